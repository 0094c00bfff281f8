// The state of one run of a plan. Operators that are compiled for a machine can run again after `endRun`.

import type { Limits } from '../../protocol/limits.ts';
import { Arena, ArenaSink } from '../construction/arena.ts';
import { ContentWriter } from '../construction/content-writer.ts';
import { fail, type QueryError, type Span } from '../errors.ts';
import { type Item, NodeItem, type Sequence } from '../items/sequence.ts';
import type { NodeFocus } from '../joins/steps.ts';
import type { OptimisedProgram } from '../plan/optimise.ts';
import { type JoinStrategy, PlanReport } from '../plan/plan-report.ts';
import type { Rewrite } from '../plan/rewrites/names.ts';
import type { DocumentStore } from '../trees/document-store.ts';
import type { NodeResults } from '../trees/node-results.ts';
import type { NodeSet } from '../trees/node-set.ts';

/** The focus on an item that is no node. */
interface ValueFocus {
  segment: undefined;
  item: Item;
  position: number;
  size: number;
}

/** Undefined where there is no focus. */
export type Focus = NodeFocus | ValueFocus | undefined;

export function focusOn(item: Item, position: number, size: number): NodeFocus | ValueFocus {
  return item instanceof NodeItem
    ? { segment: item.segment, node: item.node, position, size }
    : { segment: undefined, item, position, size };
}

export interface Environment {
  store: DocumentStore;
  /** Where a path starts if there is no focus. Without these, such a path is an error. */
  documents: NodeSet | undefined;
  /** Milliseconds since 1970. */
  now: number;
  strategy: JoinStrategy;
  /** The server's settings, where they may differ from the defaults. */
  limits?: Limits;
}

export class Machine {
  readonly program: OptimisedProgram;
  readonly environment: Environment;
  readonly plan = new PlanReport();
  /** The variables of the function that is running, and the state of its loops, by slot. */
  locals: unknown[] = [];
  /** The expression that last started something that can fail. An error without a place is reported there. */
  at: Span | undefined;
  /** The focus that the query started with. Paths from it run as joins even if they are short, so the plan shows them. */
  outermostFocus: Focus;
  /** Errors in the values of global variables, which no `try` around a reference may catch. */
  readonly uncatchable = new WeakSet<QueryError>();
  /** Those of the `perNode` expressions, by their keys. */
  readonly sharedResults = new Map<object, () => NodeResults>();
  /** A tree that is needed while another is being built goes into the next arena. */
  private readonly arenas: Arena[] = [];
  private openTrees = 0;
  private readonly forgetters: (() => void)[] = [];

  constructor(program: OptimisedProgram, environment: Environment) {
    this.program = program;
    this.environment = environment;
  }

  uses(rewrite: Rewrite): boolean {
    return this.program.rewrites.has(rewrite);
  }

  /**
   * An operator that keeps a value or a node from one evaluation to the next must call this when it starts to. In the
   * next run the value could be wrong, and the node would keep its whole segment in memory.
   */
  atEndOfRun(forget: () => void): void {
    this.forgetters.push(forget);
  }

  /** Gives state that is made when a run first asks for it, and dropped at the end of that run. */
  perRun<State extends object>(create: () => State): () => State {
    let state: State | undefined;
    const forget = (): void => {
      state = undefined;
    };
    return () => {
      if (state === undefined) {
        state = create();
        this.atEndOfRun(forget);
      }
      return state;
    };
  }

  endRun(): void {
    for (const forget of this.forgetters) forget();
    this.forgetters.length = 0;
    this.arenas.length = 0;
    this.outermostFocus = undefined;
  }

  withLocals<Result>(locals: unknown[], work: (focus: undefined) => Result): Result {
    const outer = this.locals;
    this.locals = locals;
    try {
      return work(undefined);
    } finally {
      this.locals = outer;
    }
  }

  /** What `.` stands for. */
  contextValue(focus: Focus): Sequence {
    if (focus) return focus.segment ? new NodeItem(focus.segment, focus.node) : focus.item;
    return this.environment.documents ?? noFocus();
  }

  /** An arena in which no tree is half built. */
  get arena(): Arena {
    this.arenas[this.openTrees] ??= new Arena();
    return this.arenas[this.openTrees];
  }

  /** Gives the roots of the trees that `write` makes. */
  construct(write: (writer: ContentWriter) => void, baseUri?: string): NodeItem[] {
    const { arena } = this;
    const sink = new ArenaSink(arena);
    this.openTrees++;
    try {
      write(new ContentWriter(sink));
    } finally {
      this.openTrees--;
    }
    if (baseUri !== undefined) for (const root of sink.roots) arena.baseUris.set(root, baseUri);
    return sink.roots.map((root) => new NodeItem(arena, root));
  }
}

export function noFocus(): never {
  fail('XPDY0002', 'there is no context item here; start the path at a variable, collection() or doc()');
}

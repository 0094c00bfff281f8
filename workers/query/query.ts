// The way into XPath 1.0: parse, translate to the plan, optimise, compile, run.

import { QueryError } from './errors.ts';
import { countOf, itemAt, type NodeItem } from './items/sequence.ts';
import { Linker } from './operators/compiler.ts';
import { type Focus, Machine } from './operators/machine.ts';
import type { Operator } from './operators/operator.ts';
import { xpath1Value } from './operators/xpath1.ts';
import { PLAIN_CONTEXT } from './plan/building.ts';
import type { Expression } from './plan/expressions.ts';
import { OptimisedProgram } from './plan/optimise.ts';
import type { JoinStrategy, PlanReport } from './plan/plan-report.ts';
import { ALL_REWRITES, type Rewrites } from './plan/rewrites/names.ts';
import { parseXPath } from './syntax/parser.ts';
import { type NodeRef, stringValueOf } from './trees/data-model.ts';
import { EMPTY_STORE } from './trees/document-store.ts';
import type { NodeSet } from './trees/node-set.ts';
import { type Bindings, StaticContext } from './xpath1/static-context.ts';
import { Translator } from './xpath1/translate.ts';
import type { Atom, Value, ValueType } from './xpath1/values.ts';

const focusAt = (ref: NodeRef | undefined): Focus =>
  ref && { segment: ref.segment, node: ref.node, position: 1, size: 1 };

export class Query {
  readonly documents: NodeSet;
  readonly type: ValueType;
  /** What it was translated to. */
  readonly expression: Expression;
  private readonly context: StaticContext;
  private readonly machine: Machine;
  private readonly compiled: Operator;

  /** `documents` are the document nodes in scope. */
  constructor(
    text: string,
    bindings: Bindings,
    documents: NodeSet,
    strategy: JoinStrategy = 'AUTO',
    rewrites: Rewrites = ALL_REWRITES,
  ) {
    this.documents = documents;
    this.context = new StaticContext(text, bindings, documents);
    const { plan: body, type } = new Translator(this.context).translate(parseXPath(text));
    const program = OptimisedProgram.ofExpression(body, PLAIN_CONTEXT, rewrites);
    this.type = type;
    this.expression = body;
    this.machine = new Machine(program, { store: EMPTY_STORE, documents, now: Date.now(), strategy });
    this.compiled = new Linker(this.machine).compileBody(program.planOf(body));
  }

  get plan(): PlanReport {
    return this.machine.plan;
  }

  /** The prefixes that were given, and those that the documents had to explain. */
  get namespaces(): Bindings['namespaces'] {
    return [...this.context.namespaces];
  }

  /** From a node, or else from every document in scope. */
  evaluate(from?: NodeRef): Value {
    return xpath1Value(this.run(this.compiled.evaluate, focusAt(from)));
  }

  /** Like `evaluate`, but a node-set gives the string value of its first node, or null if it is empty. */
  atom(from: NodeRef): Atom | null {
    const { evaluate, firstString } = this.compiled;
    const quick = firstString && this.run(firstString, focusAt(from));
    if (quick !== undefined) return quick;
    const value = this.run(evaluate, focusAt(from));
    if (this.type !== 'node-set') return value as Atom;
    const first = countOf(value) > 0 ? (itemAt(value, 0) as NodeItem) : undefined;
    return first ? stringValueOf(first.segment, first.node) : null;
  }

  /** Like `evaluate`, for an expression that must give nodes, and with every step in the plan. */
  select(from?: NodeRef): NodeSet {
    if (this.type !== 'node-set') {
      this.context.fail(
        { from: 0, to: 0 },
        `expected an XPath that selects nodes, found one that gives a ${this.type}; \`evaluate\` takes those`,
      );
    }
    this.machine.outermostFocus = focusAt(from);
    return xpath1Value(this.run(this.compiled.evaluate, this.machine.outermostFocus)) as NodeSet;
  }

  /** Only a function's arguments, such as a regular expression, can be wrong by now. */
  private run<Result>(evaluate: (focus: Focus) => Result, focus: Focus): Result {
    try {
      return evaluate(focus);
    } catch (error) {
      if (error instanceof QueryError)
        this.context.fail(error.at ?? this.machine.at ?? { from: 0, to: 0 }, error.message);
      throw error;
    }
  }
}

// Axis steps from any sequence of nodes. Sets of stored nodes are joined, and single or constructed nodes walked.

import type { LevelRuns, Run } from '../../../nodes/joins/runs.ts';
import { Kind } from '../../../nodes/node-table.ts';
import type { Segment } from '../../../segment/segment.ts';
import { attempt, fail } from '../../errors.ts';
import { describeItem } from '../../items/matching.ts';
import {
  countOf,
  EMPTY,
  type Item,
  itemAt,
  itemsOf,
  NodeItem,
  reserveItems,
  type Sequence,
  sequenceOf,
} from '../../items/sequence.ts';
import { type Lifted, LiftedPath } from '../../joins/lifted-path.ts';
import { PathEvaluator } from '../../joins/paths.ts';
import { SimplePath } from '../../joins/simple-paths.ts';
import { isDownward, type Step } from '../../joins/steps.ts';
import { walkSteps } from '../../joins/walk.ts';
import { dependenciesOf } from '../../plan/dependencies.ts';
import type { Expression, ExpressionOf } from '../../plan/expressions.ts';
import { inDocumentOrder } from '../../trees/addresses.ts';
import { kindOf, rootOf, stringValueOf } from '../../trees/data-model.ts';
import { NodeSet, SegmentNodes, type SortedNodeIds } from '../../trees/node-set.ts';
import { isStored, type Tree } from '../../trees/tree.ts';
import type { Focus, Machine } from '../machine.ts';
import { type Compiler, type Evaluate, type Operator, operator } from '../operator.ts';
import { spreadPath } from './spread-path.ts';

/** More nodes than this are kept as a node-set, which makes no object for each. */
const FEW_ITEMS = 32;
/** A path from `.` may well be evaluated only a few times, where one from a variable is in a loop over it. */
const WALKS_FROM_FOCUS = 8;

export const pathEvaluatorOf = ({ environment, plan }: Machine): PathEvaluator =>
  new PathEvaluator(environment.strategy, plan);

function nodesBetween(tree: Tree, nodes: SortedNodeIds, from: number, to: number): Sequence {
  if (to - from <= 1) return to === from ? EMPTY : new NodeItem(tree, nodes[from]);
  if (to - from > FEW_ITEMS && isStored(tree))
    return new NodeSet([SegmentNodes.ofNodes(tree, Array.isArray(nodes) ? nodes : nodes.subarray(from, to))]);
  reserveItems(to - from);
  const items: NodeItem[] = [];
  for (let index = from; index < to; index++) items.push(new NodeItem(tree, nodes[index]));
  return items;
}

/** Fails with `code` unless all are nodes. */
export function nodesOf(sequence: Sequence, code: string, where: string): readonly NodeItem[] {
  const items = itemsOf(sequence);
  const other = items.findIndex((item) => !(item instanceof NodeItem));
  if (other >= 0) fail(code, `expected nodes ${where}, found ${describeItem(items[other])}`);
  return items as readonly NodeItem[];
}

export function compileRoot({ machine }: Compiler, { at }: Expression): Operator {
  return operator((focus) => {
    machine.at = at;
    if (!focus) return machine.contextValue(focus);
    if (!focus.segment)
      fail('XPTY0020', `expected a node as the context item of '/', found ${describeItem(focus.item)}`);
    const root = rootOf(focus.segment, focus.node);
    if (kindOf(focus.segment, root) !== Kind.Document)
      fail(
        'XPDY0050',
        "'/' needs a node that is in a document; start the path with './' or wrap the tree in document { }",
      );
    return new NodeItem(focus.segment, root);
  });
}

type Sideways = NonNullable<ReturnType<PathEvaluator['sideways']>>;

/** The ways to follow one path's steps, with what they remember from one evaluation to the next. */
class Follower {
  private readonly machine: Machine;
  private readonly steps: Step[];
  private readonly paths: PathEvaluator;
  readonly fromSet: (set: NodeSet) => NodeSet;
  readonly simple: SimplePath | undefined;
  private readonly lifted: (() => LiftedPath) | undefined;
  private readonly sideways: (() => Sideways) | undefined;
  private readonly showsWalks: boolean;

  constructor(compiler: Compiler, path: ExpressionOf<'path'>) {
    const { machine } = compiler;
    const steps = compiler.steps(path.steps);
    const predicates = path.steps.flatMap((step) => step.predicates);
    const isFixed = predicates.every((predicate) => dependenciesOf(predicate).variables.size === 0);
    const isFromFocus = path.operands[0].op === 'contextItem';
    this.machine = machine;
    this.steps = steps;
    this.paths = pathEvaluatorOf(machine);
    this.fromSet = spreadPath(compiler, path, (part) => this.paths.join(part, steps));
    this.simple = SimplePath.of(steps);
    this.showsWalks = !isFromFocus;
    if (isFixed && machine.uses('hoist') && this.paths.sideways(steps))
      this.sideways = machine.perRun(() => this.paths.sideways(steps) as Sideways);
    // Steps such as `*` and `node()` visit every child either way, so a join would save nothing.
    const hasName = steps.some(({ test }) => test.localName !== null);
    if (isFixed && machine.uses('liftPaths') && hasName && steps.every(isDownward)) {
      // What a predicate does for each of its nodes is reported as that predicate's work, and not step by step.
      const joins = isFromFocus ? new PathEvaluator(machine.environment.strategy) : this.paths;
      const join = (segment: Segment, origins: Run): LevelRuns | undefined =>
        attempt(() => joins.join(SegmentNodes.ofRuns(segment, [origins]), steps).asRuns());
      const testsNodes = predicates.length > 0 || steps.some(({ test }) => !test.isListed);
      this.lifted = machine.perRun(() => new LiftedPath(join, testsNodes, isFromFocus ? WALKS_FROM_FOCUS : 0));
    }
  }

  liftedFrom(tree: Tree, node: number): Lifted | undefined {
    return this.lifted && isStored(tree) ? this.lifted().from(tree, node) : undefined;
  }

  /** For one of the many evaluations in a loop. */
  fromNode(tree: Tree, node: number): Sequence {
    const lifted = this.liftedFrom(tree, node);
    if (lifted) return nodesBetween(tree, lifted.nodes, lifted.offsets[lifted.row], lifted.offsets[lifted.row + 1]);
    if (isStored(tree)) {
      const { sideways } = this;
      const beside = sideways && attempt(() => sideways()(tree, node));
      if (beside) return beside;
      if (!this.paths.isShortWalk(tree, node, this.steps)) return this.joinFrom(tree, node);
    }
    const nodes = this.simple?.nodes(tree, node) ?? walkSteps(tree, [node], this.steps);
    if (this.showsWalks && this.steps.length > 0)
      this.machine.plan.line(this.steps[this.steps.length - 1].source).ran('node scan', nodes.length);
    return nodesBetween(tree, nodes, 0, nodes.length);
  }

  joinFrom(segment: Segment, node: number): NodeSet {
    return new NodeSet([this.paths.join(SegmentNodes.ofNodes(segment, [node]), this.steps)]);
  }

  fromNodes(nodes: readonly NodeItem[]): Sequence {
    if (nodes.length > FEW_ITEMS && nodes.every(({ segment }) => isStored(segment)))
      return this.fromSet(NodeSet.ofItems(nodes));
    const results = nodes.map(({ segment, node }) => this.fromNode(segment, node));
    return sequenceOf(inDocumentOrder(results.flatMap((result) => itemsOf(result) as NodeItem[])));
  }
}

export function compilePath(compiler: Compiler, path: ExpressionOf<'path'>): Operator {
  const { machine, isInLoop } = compiler;
  const [startsAt] = path.operands;
  const start = compiler.compile(startsAt).evaluate;
  const follower = new Follower(compiler, path);
  const isRelative = startsAt.op === 'contextItem';
  /** A path that runs once is joined however short it is, so that the plan shows each step. */
  const runsOnce = (focus: Focus): boolean => !isInLoop && (!focus || focus === machine.outermostFocus);

  const from = (origin: Sequence, focus: Focus): Sequence => {
    if (origin instanceof NodeSet && (origin.size !== 1 || runsOnce(focus))) return follower.fromSet(origin);
    const only = origin instanceof NodeItem ? origin : countOf(origin) === 1 ? (itemAt(origin, 0) as Item) : undefined;
    if (!(only instanceof NodeItem)) {
      machine.at = path.at;
      return follower.fromNodes(
        isRelative
          ? nodesOf(origin, 'XPTY0020', 'as the context of a step')
          : nodesOf(origin, 'XPTY0019', "before '/'"),
      );
    }
    const { segment, node } = only;
    return runsOnce(focus) && isStored(segment) ? follower.joinFrom(segment, node) : follower.fromNode(segment, node);
  };
  const evaluate: Evaluate = (focus) =>
    isRelative && focus?.segment && !runsOnce(focus)
      ? follower.fromNode(focus.segment, focus.node)
      : from(start(focus), focus);

  const count: Evaluate<number> = (focus) => {
    const origin = start(focus);
    if (origin instanceof NodeItem && !runsOnce(focus)) {
      const lifted = follower.liftedFrom(origin.segment, origin.node);
      const known = lifted ? lifted.offsets[lifted.row + 1] - lifted.offsets[lifted.row] : undefined;
      if (known !== undefined) return known;
    }
    return countOf(from(origin, focus));
  };
  const firstString: Operator['firstString'] = (focus) => {
    if (!focus?.segment) return undefined;
    const lifted = follower.liftedFrom(focus.segment, focus.node);
    if (!lifted) return follower.simple?.string(focus.segment, focus.node);
    const offset = lifted.offsets[lifted.row];
    return offset < lifted.offsets[lifted.row + 1] ? stringValueOf(focus.segment, lifted.nodes[offset]) : null;
  };
  return operator(evaluate, {
    count,
    test: (focus) => count(focus) > 0,
    firstString: isRelative ? firstString : undefined,
  });
}

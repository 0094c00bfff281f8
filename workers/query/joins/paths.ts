// Chooses between the two ways to follow a path: joins on sets, or a walk from one node.

import type { Segment } from '../../segment/segment.ts';
import type { JoinStrategy, PlanReport } from '../plan/plan-report.ts';
import { documentNodeOf, isNamespaceNode } from '../values/data-model.ts';
import { NodeSet, SegmentNodes } from '../values/node-set.ts';
import { inResultOrder, OrderedNodes } from '../values/order.ts';
import { ByOrigin, DOCUMENT, remembering, upwardSteps } from './invariants.ts';
import { JoinEvaluator } from './join-evaluator.ts';
import { filterWindow, windowOf } from './positions.ts';
import { isSideways, SidewaysPath } from './sideways-paths.ts';
import { SHORT_WALK } from './simple-paths.ts';
import { type Focus, firstPosition, lastPosition, type Predicate, type Step } from './steps.ts';
import { walkSteps } from './walk.ts';

/** A sideways path is followed afresh this often in one parent or document, before all of it is read in advance. */
const USES_BEFORE_READING_AHEAD = 2;
const MIN_NODES_TO_READ_AHEAD = 32;

export class PathEvaluator {
  /** Set while the expression itself starts from a node, so that its steps show in the plan. */
  outermostFocus: Focus | undefined;
  private readonly documents: NodeSet;
  private readonly strategy: JoinStrategy;
  private readonly plan: PlanReport;

  constructor(documents: NodeSet, strategy: JoinStrategy, plan: PlanReport) {
    this.documents = documents;
    this.strategy = strategy;
    this.plan = plan;
  }

  /** Its value is the same throughout a document, so it is kept while the focus stays there. */
  absolute(steps: Step[]): (focus: Focus | undefined) => NodeSet {
    return remembering(DOCUMENT, (focus) => {
      if (!focus) return this.follow(this.documents, steps, focus);
      const { segment, node } = focus;
      return new NodeSet([this.join(SegmentNodes.ofNodes(segment, [documentNodeOf(segment, node)]), steps)]);
    });
  }

  relative(steps: Step[]): (focus: Focus | undefined) => NodeSet {
    const sideways = this.sideways(steps);
    return (focus) => {
      if (!focus) return this.follow(this.documents, steps, focus);
      const { segment, node } = focus;
      if (focus === this.outermostFocus) return new NodeSet([this.join(SegmentNodes.ofNodes(segment, [node]), steps)]);
      return sideways?.(focus) ?? new NodeSet([this.fromNodes(segment, [node], steps)]);
    };
  }

  private fromNodes(segment: Segment, nodes: number[], steps: Step[]): SegmentNodes {
    return nodes.length === 1 && isShortWalk(segment, nodes[0], steps)
      ? SegmentNodes.ofNodes(segment, walkSteps(segment, nodes, steps))
      : this.join(SegmentNodes.ofNodes(segment, nodes), steps);
  }

  /** For steps that go sideways, perhaps after going up. It gives undefined where they are better followed afresh. */
  private sideways(steps: Step[]): ((focus: Focus) => NodeSet | undefined) | undefined {
    const ups = steps.slice(0, upwardSteps(steps));
    const [step, ...rest] = steps.slice(ups.length);
    if (!step || !isSideways(step)) return undefined;
    const isAmongSiblings = step.direction.endsWith('sibling');
    const toCandidates: Step = { ...step, direction: isAmongSiblings ? 'child' : 'descendant', positional: [] };
    const scopes = new ByOrigin<{ uses: number; path?: SidewaysPath }>();
    return ({ segment, node: focus }) => {
      const { nodes } = segment;
      const [node, another] = walkSteps(segment, [focus], ups);
      if (node === undefined || another !== undefined || isNamespaceNode(node) || nodes.parent(node) < 0) return;
      if (isAmongSiblings && nodes.isInTag(node)) return;
      const top = isAmongSiblings ? nodes.parent(node) : documentNodeOf(segment, node);
      if (nodes.end(top) - top < MIN_NODES_TO_READ_AHEAD) return;
      const scope = scopes.get(segment, top, () => ({ uses: 0 }));
      if (++scope.uses <= USES_BEFORE_READING_AHEAD) return;
      scope.path ??= new SidewaysPath(
        segment,
        step,
        Int32Array.from(this.fromNodes(segment, [top], [toCandidates]).inOrder()),
        (reached) => this.fromNodes(segment, reached, rest).inOrder(),
      );
      return scope.path.from(node);
    };
  }

  follow(set: NodeSet, steps: Step[], focus: Focus | undefined): NodeSet {
    const isInner = focus !== undefined && focus !== this.outermostFocus;
    return new NodeSet(
      set.parts.map((part) => {
        const { segment } = part;
        const isWalked = isInner && part.size === 1 && isShortWalk(segment, part.first, steps);
        return isWalked
          ? SegmentNodes.ofNodes(segment, walkSteps(segment, [part.first], steps))
          : this.join(part, steps);
      }),
    );
  }

  /** A predicate on a whole expression, where positions count through all documents. */
  filter(set: NodeSet, predicate: Predicate): NodeSet {
    if (predicate.condition) return new NodeSet(set.parts.map((part) => this.filterPart(part, predicate)));
    const { size } = set;
    const { range } = predicate;
    const kept = range
      ? slice(set, firstPosition(range, size), lastPosition(range, size))
      : filterWindow(windowOf(inResultOrder(set)), [predicate], (_, ref, position) =>
          predicate.holds({ ...ref, position, size }),
        );
    const line = this.plan.line(predicate.source);
    line.operators.add('position');
    line.matches += kept.length;
    return NodeSet.of(kept);
  }

  private filterPart(part: SegmentNodes, predicate: Predicate): SegmentNodes {
    const { segment } = part;
    const runs = part.asRuns();
    if (runs) return SegmentNodes.ofRuns(segment, this.selector(segment).conditions.filter(runs, predicate));
    return SegmentNodes.ofNodes(
      segment,
      [...part.inOrder()].filter((node) => predicate.holds({ segment, node, position: 1, size: 1 })),
    );
  }

  /** Joins up to the first namespace node, and walks from there. */
  private join(part: SegmentNodes, steps: Step[]): SegmentNodes {
    if (steps.length === 0) return part;
    const { segment } = part;
    const runs = part.asRuns();
    const namespaceStep = runs ? steps.findIndex((step) => step.direction === 'namespace') : 0;
    const joinedSteps = namespaceStep < 0 ? steps : steps.slice(0, namespaceStep);
    const joined = runs ? SegmentNodes.ofRuns(segment, this.selector(segment).select(runs, joinedSteps)) : part;
    return steps.slice(joinedSteps.length).reduce((context, step) => {
      const nodes = walkSteps(segment, context.inOrder(), [step]);
      const line = this.plan.line(step.source);
      line.operators.add('node scan');
      line.matches += nodes.length;
      return SegmentNodes.ofNodes(segment, nodes);
    }, joined);
  }

  private selector(segment: Segment): JoinEvaluator {
    return new JoinEvaluator(segment, this.strategy, this.plan);
  }
}

/** Judged by the first step that leaves the neighbourhood: a walk that could be long goes to the lists. */
function isShortWalk({ nodes }: Segment, origin: number, steps: Step[]): boolean {
  if (isNamespaceNode(origin)) return true;
  let around = origin;
  for (const { direction, positional, test } of steps) {
    const stopsEarly = positional[0]?.range?.last.fromEnd === false && direction !== 'descendant';
    if (direction === 'parent' || direction.endsWith('sibling')) around = Math.max(0, nodes.parent(around));
    if (direction === 'following' || direction === 'preceding') return stopsEarly && !test.localName;
    const goesThrough = direction === 'child' || direction.startsWith('descendant') || direction.endsWith('sibling');
    if (goesThrough && !stopsEarly && test.isListed && nodes.end(around) - around > SHORT_WALK) return false;
  }
  return true;
}

/** The nodes at these positions, reached from the nearer end. */
function slice(set: NodeSet, first: number, last: number): ReturnType<OrderedNodes['take']> {
  if (first > last) return [];
  const ordered = new OrderedNodes(set);
  const fromEnd = set.size - first + 1;
  return fromEnd < last ? ordered.take(fromEnd, true).slice(0, last - first + 1) : ordered.take(last).slice(first - 1);
}

// Follows steps and applies predicates within stored segments, and judges when a walk from one node is quicker.

import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import { type JoinStrategy, PlanReport } from '../plan/plan-report.ts';
import { documentNodeOf, isNamespaceNode } from '../trees/data-model.ts';
import { NodeSet, SegmentNodes } from '../trees/node-set.ts';
import { ByOrigin, upwardSteps } from './invariants.ts';
import { JoinEvaluator } from './join-evaluator.ts';
import { isSideways, SidewaysPath } from './sideways-paths.ts';
import { SHORT_WALK } from './simple-paths.ts';
import type { Predicate, Step } from './steps.ts';
import { walkSteps } from './walk.ts';

/** A sideways path is followed afresh this often in one parent or document, before all of it is read in advance. */
const USES_BEFORE_READING_AHEAD = 1;
const MIN_NODES_TO_READ_AHEAD = 32;

export class PathEvaluator {
  private readonly strategy: JoinStrategy;
  private readonly plan: PlanReport;

  /** Without a `plan`, its work is reported nowhere. */
  constructor(strategy: JoinStrategy, plan = new PlanReport()) {
    this.strategy = strategy;
    this.plan = plan;
  }

  /**
   * For steps that go sideways, perhaps after going up, and whose predicates read no variable.
   * The function gives undefined where they are better followed afresh.
   */
  sideways(steps: Step[]): ((segment: Segment, node: number) => NodeSet | undefined) | undefined {
    const ups = steps.slice(0, upwardSteps(steps));
    const [step, ...rest] = steps.slice(ups.length);
    if (!step || !isSideways(step)) return undefined;
    const isAmongSiblings = step.direction.endsWith('sibling');
    const toCandidates: Step = { ...step, direction: isAmongSiblings ? 'child' : 'descendant', positional: [] };
    const scopes = new ByOrigin<{ uses: number; path?: SidewaysPath }>();
    return (segment, focus) => {
      const { nodes } = segment;
      const [node, another] = walkSteps(segment, [focus], ups);
      if (node === undefined || another !== undefined || isNamespaceNode(node) || nodes.parent(node) < 0) return;
      if (isAmongSiblings && nodes.isInTag(node)) return;
      const top = isAmongSiblings ? nodes.parent(node) : documentNodeOf(segment, node);
      if (nodes.end(top) - top < MIN_NODES_TO_READ_AHEAD) return;
      const scope = scopes.get(segment, top, () => ({ uses: 0 }));
      if (++scope.uses <= USES_BEFORE_READING_AHEAD) return;
      // Reading ahead may fail on a node that no evaluation reaches. It then stays off for this parent.
      const { uses } = scope;
      scope.uses = Number.NEGATIVE_INFINITY;
      scope.path ??= new SidewaysPath(
        segment,
        step,
        Int32Array.from(this.fromNodes(segment, [top], [toCandidates]).inOrder()),
        (reached) => this.fromNodes(segment, reached, rest).inOrder(),
      );
      const result = scope.path.from(node);
      scope.uses = uses;
      return result;
    };
  }

  private fromNodes(segment: Segment, nodes: number[], steps: Step[]): SegmentNodes {
    return nodes.length === 1 && this.isShortWalk(segment, nodes[0], steps)
      ? SegmentNodes.ofNodes(segment, walkSteps(segment, nodes, steps))
      : this.join(SegmentNodes.ofNodes(segment, nodes), steps);
  }

  /** For a predicate that does not depend on position. */
  filter(set: NodeSet, predicate: Predicate): NodeSet {
    return new NodeSet(set.parts.map((part) => this.filterPart(part, predicate)));
  }

  private filterPart(part: SegmentNodes, predicate: Predicate): SegmentNodes {
    const { segment } = part;
    const runs = part.asRuns();
    if (runs) return SegmentNodes.ofRuns(segment, this.evaluatorOf(segment).conditions.filter(runs, predicate));
    return SegmentNodes.ofNodes(
      segment,
      [...part.inOrder()].filter((node) => predicate.holds({ segment, node, position: 1, size: 1 })),
    );
  }

  /** Joins up to the first namespace node, and walks from there. */
  join(part: SegmentNodes, steps: Step[]): SegmentNodes {
    if (steps.length === 0) return part;
    const { segment } = part;
    const runs = part.asRuns();
    const namespaceStep = runs ? steps.findIndex((step) => step.direction === 'namespace') : 0;
    const joinedSteps = namespaceStep < 0 ? steps : steps.slice(0, namespaceStep);
    const joined = runs ? SegmentNodes.ofRuns(segment, this.evaluatorOf(segment).select(runs, joinedSteps)) : part;
    return steps.slice(joinedSteps.length).reduce((context, step) => {
      const nodes = walkSteps(segment, context.inOrder(), [step]);
      this.plan.line(step.source).ran('node scan', nodes.length);
      return SegmentNodes.ofNodes(segment, nodes);
    }, joined);
  }

  private evaluatorOf(segment: Segment): JoinEvaluator {
    return new JoinEvaluator(segment, this.strategy, this.plan);
  }

  /** Judged by the first step that leaves the neighbourhood: a walk that could be long goes to the lists. */
  isShortWalk({ nodes }: Segment, origin: number, steps: Step[]): boolean {
    if (isNamespaceNode(origin)) return true;
    let around = origin;
    for (const { direction, positional, test } of steps) {
      const stopsEarly = positional[0]?.range?.last.fromEnd === false && direction !== 'descendant';
      const isAmongSiblings = direction === 'following-sibling' || direction === 'preceding-sibling';
      if (direction === 'parent' || isAmongSiblings) around = Math.max(0, nodes.parent(around));
      if (direction === 'following' || direction === 'preceding') return stopsEarly && !test.localName;
      if (direction === 'child' && test.kind === Kind.Attribute) continue;
      const goesThrough =
        direction === 'child' || direction === 'descendant' || direction === 'descendant-or-self' || isAmongSiblings;
      if (goesThrough && !stopsEarly && test.isListed && nodes.end(around) - around > SHORT_WALK) return false;
    }
    return true;
  }
}

// Paths that go along a sibling axis, `following` or `preceding`, evaluated from many nodes in turn.
//
// Following such a path afresh from each of n nodes takes n² steps. But order the axis's candidates from its far end,
// and what it reaches from any node is a prefix of that one list. So the list is read once for a parent or a document,
// and each node's result is a prefix, whose size, first node and values are known without going through it.

import { spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import type { Segment } from '../../segment/segment.ts';
import { type NodeRef, stringValueOf } from '../trees/data-model.ts';
import { NodeSet, SegmentNodes, type SortedNodeIds, sortedDistinct } from '../trees/node-set.ts';
import { ValueSummary } from '../trees/value-summary.ts';
import { chooseFromNode } from './positions.ts';
import type { Step } from './steps.ts';

/** Follows the steps that come after the sideways one. */
type Follow = (nodes: number[]) => SortedNodeIds;

export const isSideways = ({ direction }: Step): boolean =>
  direction.startsWith('following') || direction.startsWith('preceding');

/** One sideways step and the steps after it, within one parent or document. */
export class SidewaysPath {
  private readonly segment: Segment;
  private readonly step: Step;
  private readonly follow: Follow;
  /** The nodes that pass the step's test and filters, in document order. */
  private readonly candidates: Int32Array;
  private readonly isForwards: boolean;
  private fromFarEnd: Int32Array | undefined;
  /** The distinct nodes that the first candidates from the far end lead to. */
  private readonly results: number[] = [];
  private readonly seen = new Set<number>();
  /** For each number of candidates, from none: how many results they lead to. */
  private readonly resultCounts = [0];
  /** For each result: the first in document order of it and those before it. */
  private readonly firsts: number[] = [];
  private isAscending = true;
  private readonly values = new ValueSummary();

  constructor(segment: Segment, step: Step, candidates: Int32Array, follow: Follow) {
    this.segment = segment;
    this.step = step;
    this.candidates = candidates;
    this.follow = follow;
    this.isForwards = step.direction.startsWith('following');
  }

  from(node: number): NodeSet {
    const { segment, step } = this;
    if (step.positional.length > 0) {
      const chosen = sortedDistinct(chooseFromNode(segment, step, node, this.candidates));
      return new NodeSet([SegmentNodes.ofNodes(segment, [...this.follow(chosen)])]);
    }
    const ordered = this.ordered();
    const { nodes } = segment;
    const end = nodes.end(node);
    const reached = firstIndex(0, ordered.length, (index) =>
      this.isForwards ? ordered[index] <= end : nodes.end(ordered[index]) >= node,
    );
    while (this.resultCounts.length <= reached) this.addResultsOf(ordered[this.resultCounts.length - 1]);
    return new Prefix(this, this.resultCounts[reached]);
  }

  partOf(count: number): SegmentNodes {
    spend(count);
    return SegmentNodes.ofNodes(this.segment, sortedDistinct(this.results.slice(0, count)));
  }

  firstOf(count: number): NodeRef | undefined {
    return count === 0 ? undefined : { segment: this.segment, node: this.firsts[count - 1] };
  }

  valuesOf(count: number): ValueSummary {
    const { values, segment, results } = this;
    while (values.size < count) values.add(stringValueOf(segment, results[values.size]));
    return values;
  }

  sumOf(count: number): number | undefined {
    return this.valuesOf(count).sum(count, this.isAscending);
  }

  /** A node precedes another if it ends before that one starts, so the backward axes are ordered by end. */
  private ordered(): Int32Array {
    const { nodes } = this.segment;
    this.fromFarEnd ??= this.isForwards
      ? this.candidates.toReversed()
      : this.candidates.toSorted((a, b) => nodes.end(a) - nodes.end(b));
    return this.fromFarEnd;
  }

  private addResultsOf(candidate: number): void {
    const { results, firsts, seen } = this;
    for (const node of this.follow([candidate])) {
      spend(1);
      if (seen.has(node)) continue;
      seen.add(node);
      if (node < (results.at(-1) ?? node)) this.isAscending = false;
      results.push(node);
      firsts.push(Math.min(node, firsts.at(-1) ?? node));
    }
    this.resultCounts.push(results.length);
  }
}

/** The first results of a sideways path. They are copied only if something needs the nodes themselves. */
class Prefix extends NodeSet {
  private readonly path: SidewaysPath;
  private readonly count: number;
  private copied: SegmentNodes[] | undefined;

  constructor(path: SidewaysPath, count: number) {
    super([]);
    this.path = path;
    this.count = count;
  }

  override get parts(): SegmentNodes[] {
    this.copied ??= this.count === 0 ? [] : [this.path.partOf(this.count)];
    return this.copied;
  }

  override get size(): number {
    return this.count;
  }

  override get first(): NodeRef | undefined {
    return this.path.firstOf(this.count);
  }

  override get isWorthSummarising(): boolean {
    return true;
  }

  override get hasSharedSummary(): boolean {
    return true;
  }

  override get summary(): ValueSummary {
    return this.path.valuesOf(this.count);
  }

  override get knownSum(): number | undefined {
    return this.path.sumOf(this.count);
  }
}

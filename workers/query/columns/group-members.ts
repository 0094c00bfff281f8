import { DeferredNodes } from '../items/deferred-nodes.ts';
import type { Sequence } from '../items/sequence.ts';
import { NodeSet, type SegmentNodes } from '../trees/node-set.ts';
import { type Aggregate, aggregateColumn, type GroupResults } from './aggregating.ts';
import type { ColumnSource } from './column-source.ts';
import type { Grouping } from './grouping.ts';

/** What has been worked out for all groups at once, when the first of them was asked. */
type Results = Map<ColumnSource, GroupResults>;

/** The nodes of one group. They are listed only if something needs more of them than a count or an aggregate. */
export class GroupMembers extends NodeSet {
  private readonly grouping: Grouping;
  private readonly group: number;
  private readonly results: Results;
  private listed: SegmentNodes[] | undefined;

  private constructor(grouping: Grouping, group: number, results: Results) {
    super([]);
    this.grouping = grouping;
    this.group = group;
    this.results = results;
  }

  static reader(grouping: Grouping): (group: number) => Sequence {
    const results: Results = new Map();
    return (group) =>
      grouping.withRepeats.has(group)
        ? new DeferredNodes(grouping.sizes[group], () => grouping.nodesOf(group))
        : new GroupMembers(grouping, group, results);
  }

  override get parts(): SegmentNodes[] {
    this.listed ??= NodeSet.ofItems(this.grouping.nodesOf(this.group)).parts;
    return this.listed;
  }

  override get size(): number {
    return this.grouping.sizes[this.group];
  }

  /**
   * Undefined if it has to be worked out node by node. A source is only ever asked for one aggregate. Unless `isByMember`,
   * the values come from a path, and so in document order, which is the members' own order only if none is inside another.
   */
  aggregate(source: ColumnSource, aggregate: Aggregate, isByMember: boolean): Sequence | undefined {
    if (!isByMember && this.grouping.batches.mayNest) return undefined;
    let results = this.results.get(source);
    if (!results) {
      results = aggregateColumn(this.grouping, source, aggregate);
      this.results.set(source, results);
    }
    return results(this.group);
  }
}

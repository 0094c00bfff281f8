// A node-set in result order: documents by URI, whichever segment holds them, then nodes in document order.
// It is merged lazily from either end, so a page costs what it holds and not what the set holds.

import { spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import type { Segment } from '../../segment/segment.ts';
import type { NodeRef } from './data-model.ts';
import { type NodeSet, type SortedNodeIds, uriOf } from './node-set.ts';

interface NodeRange {
  nodes: SortedNodeIds;
  from: number;
  to: number;
}

/** What is left of one segment's nodes. */
class Lane {
  readonly segment: Segment;
  stretches: NodeRange[];

  constructor(segment: Segment, sequences: SortedNodeIds[]) {
    this.segment = segment;
    this.stretches = sequences.map((nodes) => ({ nodes, from: 0, to: nodes.length }));
  }

  /** The stretch that holds the next node, if there is one. */
  leading(backwards: boolean): NodeRange | undefined {
    let best: NodeRange | undefined;
    for (const stretch of this.stretches) {
      if (stretch.from >= stretch.to) continue;
      if (!best || nextOf(stretch, backwards) > nextOf(best, backwards) === backwards) best = stretch;
    }
    return best;
  }

  /** Where `ref` stands, or would stand, among this segment's positions. */
  placeOf(ref: NodeRef): number {
    if (ref.segment === this.segment) return ref.node;
    const uri = uriOf(ref);
    const ordinal = this.segment.documents.seek((other) => compareCodePoints(other, uri) >= 0);
    // A quarter short of the document's start is no node's number.
    return (this.segment.documentNodes.starts[ordinal] ?? this.segment.manifest.nodeCount) - 0.25;
  }
}

const nextOf = ({ nodes, from, to }: NodeRange, backwards: boolean): number => nodes[backwards ? to - 1 : from];

export class OrderedNodes {
  private readonly lanes: Lane[];

  constructor(set: NodeSet) {
    this.lanes = set.parts.map((part) => new Lane(part.segment, part.sequences));
  }

  get size(): number {
    let size = 0;
    for (const lane of this.lanes) for (const { from, to } of lane.stretches) size += Math.max(0, to - from);
    return size;
  }

  keepAfter(ref: NodeRef): void {
    for (const lane of this.lanes) {
      const place = lane.placeOf(ref);
      for (const stretch of lane.stretches) {
        stretch.from = firstIndex(stretch.from, stretch.to, (index) => stretch.nodes[index] > place);
      }
    }
  }

  keepBefore(ref: NodeRef): void {
    for (const lane of this.lanes) {
      const place = lane.placeOf(ref);
      for (const stretch of lane.stretches) {
        stretch.to = firstIndex(stretch.from, stretch.to, (index) => stretch.nodes[index] >= place);
      }
    }
  }

  /** Removes up to `count` nodes from one end, and returns them in result order. */
  take(count: number, backwards = false): NodeRef[] {
    const taken: NodeRef[] = [];
    const head = (lane: Lane): { lane: Lane; ordinal: number; uri: string }[] => {
      const stretch = lane.leading(backwards);
      if (!stretch) return [];
      const ordinal = lane.segment.documentOf(nextOf(stretch, backwards));
      return [{ lane, ordinal, uri: this.lanes.length > 1 ? lane.segment.documents.at(ordinal).uri : '' }];
    };
    const heads = count > 0 ? this.lanes.flatMap(head) : [];
    while (taken.length < count && heads.length > 0) {
      let best = 0;
      for (let index = 1; index < heads.length; index++) {
        if (compareCodePoints(heads[index].uri, heads[best].uri) > 0 === backwards) best = index;
      }
      const { lane, ordinal } = heads[best];
      const { starts, ends } = lane.segment.documentNodes;
      for (let stretch = lane.leading(backwards); stretch && taken.length < count; stretch = lane.leading(backwards)) {
        const node = nextOf(stretch, backwards);
        if (heads.length > 1 && (node < starts[ordinal] || node >= ends[ordinal] + 1)) break;
        spend(1);
        taken.push({ segment: lane.segment, node });
        if (backwards) stretch.to--;
        else stretch.from++;
      }
      if (taken.length < count) heads.splice(best, 1, ...head(lane));
    }
    return backwards ? taken.reverse() : taken;
  }
}

export function inResultOrder(set: NodeSet): NodeRef[] {
  return new OrderedNodes(set).take(set.size);
}

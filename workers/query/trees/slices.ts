// The nodes of several segments in result order: documents by collection and URI, whichever segment holds them.

import { spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import type { Segment } from '../../segment/segment.ts';
import { collectionOf } from './addresses.ts';

/** A stretch of one segment's ascending nodes, with no node of another segment between them in result order. */
export interface Slice {
  segment: Segment;
  nodes: ArrayLike<number>;
  from: number;
  to: number;
  /** Which of the given lists it is from. */
  list: number;
  /** How many nodes all earlier slices have. */
  offset: number;
}

interface Lane {
  segment: Segment;
  nodes: ArrayLike<number>;
  list: number;
  next: number;
  collection: string;
  /** That of the next node's document. */
  uri: string;
}

const uriAt = ({ segment, nodes }: Pick<Lane, 'segment' | 'nodes'>, index: number): string =>
  segment.documents.at(segment.documentOf(nodes[index])).uri;

const compareLanes = (a: Lane, b: Lane): number =>
  compareCodePoints(a.collection, b.collection) || compareCodePoints(a.uri, b.uri);

/** No list is empty, and no two are of one segment. The cost follows the number of slices, not of nodes. */
export function slicesOf(lists: { segment: Segment; nodes: ArrayLike<number> }[]): Slice[] {
  if (lists.length === 1) {
    const [{ segment, nodes }] = lists;
    return [{ segment, nodes, from: 0, to: nodes.length, list: 0, offset: 0 }];
  }
  // The lane that comes next is last.
  const lanes = lists
    .map(
      (one, list): Lane => ({
        segment: one.segment,
        nodes: one.nodes,
        list,
        next: 0,
        collection: collectionOf(one.segment),
        uri: uriAt(one, 0),
      }),
    )
    .sort((a, b) => compareLanes(b, a));
  const slices: Slice[] = [];
  let offset = 0;
  for (let lane = lanes.pop(); lane; lane = lanes.pop()) {
    spend(8);
    const { segment, nodes, list, next: from } = lane;
    const rival = lanes.at(-1);
    const to = rival?.collection === lane.collection ? endBefore(lane, rival.uri) : nodes.length;
    slices.push({ segment, nodes, from, to, list, offset });
    offset += to - from;
    if (to === nodes.length) continue;
    const moved = Object.assign(lane, { next: to, uri: uriAt(lane, to) });
    lanes.splice(
      firstIndex(0, lanes.length, (index) => compareLanes(lanes[index], moved) < 0),
      0,
      moved,
    );
  }
  return slices;
}

/** The index of the lane's first node in a document after `uri`. It gallops, since that may be near or far. */
function endBefore(lane: Lane, uri: string): number {
  const { segment, nodes } = lane;
  if (compareCodePoints(segment.documents.lastUri, uri) < 0) return nodes.length;
  const isPast = (index: number): boolean => compareCodePoints(uriAt(lane, index), uri) > 0;
  let [low, stride] = [lane.next + 1, 1];
  for (; low + stride <= nodes.length && !isPast(low + stride - 1); stride *= 2) low += stride;
  return firstIndex(low, Math.min(low + stride - 1, nodes.length), isPast);
}

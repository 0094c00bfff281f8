// A node-set cut into batches, each of which lies in one posting list, and so in the columns that belong to that list.

import { spend } from '../../budget/task-budget.ts';
import { gallop } from '../../nodes/binary-search.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { Segment } from '../../segment/segment.ts';
import { listHolding } from '../joins/lifted-path.ts';
import type { NodeSet } from '../trees/node-set.ts';

/** An edited document with fewer nodes in a list than this gets columns of its own, and does not use its base's. */
const MIN_ROWS_FROM_BASE = 256;

/** The rows of a list's columns that hold a batch's nodes. */
export interface Place {
  segment: Segment;
  list: ListEntry;
  /** Undefined if the batch is the whole list. */
  rows: Int32Array | undefined;
}

export interface Batch {
  segment: Segment;
  /** Ascending. */
  nodes: Int32Array;
  /** Its segment is the base of `segment` for nodes of an edited document that no edit has touched. */
  place: Place | undefined;
}

const isSameArray = (a: Int32Array, b: Int32Array): boolean =>
  a.length === b.length && a.buffer === b.buffer && a.byteOffset === b.byteOffset;

/** Undefined unless all the nodes are in one list. */
function placeOf(segment: Segment, nodes: Int32Array): Place | undefined {
  const list = listHolding(segment, nodes[0]);
  if (!list || list.count < nodes.length) return undefined;
  const { starts } = segment.postings.run(list);
  if (isSameArray(starts, nodes)) return { segment, list, rows: undefined };
  const rows = new Int32Array(nodes.length);
  spend(nodes.length >>> 2);
  for (let index = 0, row = 0; index < nodes.length; index++) {
    if (starts[row] !== nodes[index]) row = gallop(starts, nodes[index], row);
    if (starts[row] !== nodes[index]) return undefined;
    rows[index] = row++;
  }
  return { segment, list, rows: nodes.length === list.count ? undefined : rows };
}

/** For ascending nodes of one level. */
export function batchesOfRun(segment: Segment, nodes: Int32Array): Batch[] {
  const place = placeOf(segment, nodes);
  const split = place && place.list.count >= MIN_ROWS_FROM_BASE ? segment.untouched?.(nodes) : undefined;
  if (!split || split.nodes.length === 0) return [{ segment, nodes, place }];
  const untouched = { segment, nodes: split.nodes, place: placeOf(split.base, split.inBase) };
  return split.others.length === 0 ? [untouched] : [untouched, { segment, nodes: split.others, place: undefined }];
}

/** Some consecutive nodes of a batch, with no other node of the set between them in result order. */
export interface Stretch {
  batch: number;
  from: number;
  to: number;
}

export class Batches {
  readonly all: Batch[];
  readonly size: number;
  /** Whether some node may lie inside another. */
  readonly mayNest: boolean;
  private readonly set: NodeSet;
  /** For each part of the set, the indexes of its batches. */
  private readonly byPart: number[][];
  private stretches: Stretch[] | undefined;

  private constructor(set: NodeSet, byPart: Batch[][]) {
    let count = 0;
    this.set = set;
    this.size = set.size;
    this.mayNest = set.parts.some((part) => (part.asRuns()?.length ?? 0) > 1);
    this.all = byPart.flat();
    this.byPart = byPart.map((batches) => batches.map(() => count++));
  }

  /** Undefined if the set has namespace nodes. */
  static of(set: NodeSet): Batches | undefined {
    const byPart = set.parts.map((part) => part.asRuns()?.flatMap(({ starts }) => batchesOfRun(part.segment, starts)));
    return byPart.includes(undefined) ? undefined : new Batches(set, byPart as Batch[][]);
  }

  get inResultOrder(): Stretch[] {
    if (this.stretches) return this.stretches;
    const stretches: Stretch[] = [];
    const taken = this.all.map(() => 0);
    for (const { list, nodes, from, to } of this.set.slices) {
      const own = this.byPart[list];
      if (own.length === 1) stretches.push({ batch: own[0], from, to });
      else this.interleave(own, nodes[to - 1], taken, stretches);
    }
    this.stretches = stretches;
    return stretches;
  }

  /** Adds the nodes of one segment's batches, up to `last`, in document order. */
  private interleave(own: number[], last: number, taken: number[], stretches: Stretch[]): void {
    const nextOf = (batch: number): number => this.all[batch].nodes[taken[batch]] ?? Number.POSITIVE_INFINITY;
    for (;;) {
      spend(own.length);
      const batch = own.reduce((best, other) => (nextOf(other) < nextOf(best) ? other : best));
      if (nextOf(batch) > last) return;
      const bound = own.reduce((least, other) => (other === batch ? least : Math.min(least, nextOf(other))), last + 1);
      const from = taken[batch];
      taken[batch] = gallop(this.all[batch].nodes, bound, from);
      stretches.push({ batch, from, to: taken[batch] });
    }
  }
}

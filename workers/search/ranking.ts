// Ranks the nodes of any node-set, called units, by BM25. The statistics come from those units alone, so a score does
// not depend on how documents are spread over segments.

import { spend } from '../budget/task-budget.ts';
import type { Ranked, SearchResult } from '../query/trees/document-store.ts';
import type { NodeRef } from '../query/values/data-model.ts';
import { NodeSet } from '../query/values/node-set.ts';
import { OrderedNodes } from '../query/values/order.ts';
import type { Segment } from '../segment/segment.ts';
import { type Counts, countIn } from './counts.ts';
import type { SearchText } from './search-text.ts';

const K1 = 1.2;
const B = 0.75;
/** Scoring a unit costs a small part of what visiting a node does. */
const UNITS_PER_WORK = 8;

/** The weight of a phrase that `holding` of `size` units contain. */
export const bm25Weight = (size: number, holding: number): number =>
  Math.log(1 + (size - holding + 0.5) / (holding + 0.5));

/** What a phrase adds to the score of a unit of this length. */
export const bm25Term = (weight: number, frequency: number, length: number, averageLength: number): number =>
  (weight * frequency * (K1 + 1)) / (frequency + K1 * (1 - B + (B * length) / averageLength));

/** The matching units of one run. */
interface Scored {
  segment: Segment;
  units: Int32Array;
  scores: Float64Array;
}

/** The best `count` hits and the total number of hits. */
export function rank(units: NodeSet, search: SearchText, count: number): { totalCount: number; best: Ranked[] } {
  const { totalCount, best } = scoreAll(units, search);
  return { totalCount, best: best(count) };
}

/** Scores every unit, but puts in order only as many hits as are asked for. */
export function scoreAll(units: NodeSet, search: SearchText): Omit<SearchResult, 'snippetOf'> {
  spend(units.size / UNITS_PER_WORK);
  const counted = units.parts.flatMap((part) => countIn(part, search));
  const averageLength = total(counted, ({ totalLength }) => totalLength) / units.size;
  const weights = search.phrases.map((_, phrase) => {
    const holding = total(counted, ({ frequencies }) => countNonZero(frequencies[phrase]));
    return bm25Weight(units.size, holding);
  });
  const scored = counted.map((counts) => score(counts, search, weights, averageLength));
  return { totalCount: total(scored, ({ scores }) => scores.length), best: (count) => bestOf(scored, count) };
}

const total = <Item>(items: Item[], amountOf: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + amountOf(item), 0);

function countNonZero(values: Int32Array): number {
  let count = 0;
  for (let index = 0; index < values.length; index++) if (values[index] !== 0) count++;
  return count;
}

/** Scores the units that match the search, and drops the others. It overwrites `units`. */
function score(
  { segment, units, lengths, frequencies }: Counts,
  { groups, wanted }: SearchText,
  weights: number[],
  averageLength: number,
): Scored {
  const scores = new Float64Array(units.length);
  for (const phrase of wanted) addScores(scores, frequencies[phrase], lengths, weights[phrase], averageLength);
  const satisfied = new Uint8Array(units.length);
  for (const [index, group] of groups.entries())
    for (const { phrase, isExcluded } of group) applyClause(satisfied, index, frequencies[phrase], isExcluded);
  let count = 0;
  for (let unit = 0; unit < units.length; unit++) {
    if (satisfied[unit] !== groups.length) continue;
    units[count] = units[unit];
    scores[count++] = scores[unit];
  }
  return { segment, units: units.subarray(0, count), scores: scores.subarray(0, count) };
}

function addScores(
  scores: Float64Array,
  frequencies: Int32Array,
  lengths: Int32Array,
  weight: number,
  averageLength: number,
): void {
  for (let unit = 0; unit < scores.length; unit++) {
    const frequency = frequencies[unit];
    if (frequency > 0) scores[unit] += bm25Term(weight, frequency, lengths[unit], averageLength);
  }
}

/** Applies one clause of `group`. `satisfied[unit]` is how many groups, from the first on, the unit has satisfied. */
function applyClause(satisfied: Uint8Array, group: number, frequencies: Int32Array, isExcluded: boolean): void {
  for (let unit = 0; unit < satisfied.length; unit++) {
    if ((frequencies[unit] === 0) === isExcluded && satisfied[unit] === group) satisfied[unit]++;
  }
}

/**
 * The lowest of the `count` highest scores, found with a min-heap. Most scores cost only one comparison with its top.
 */
function thresholdOf(scored: Scored[], count: number): number {
  const heap = new Float64Array(
    Math.min(
      count,
      total(scored, ({ scores }) => scores.length),
    ),
  ).fill(-1);
  if (heap.length === 0) return Number.POSITIVE_INFINITY;
  for (const { scores } of scored) {
    for (let index = 0; index < scores.length; index++) {
      if (scores[index] <= heap[0]) continue;
      let slot = 0;
      for (let child = 1; child < heap.length; child = 2 * slot + 1) {
        if (child + 1 < heap.length && heap[child + 1] < heap[child]) child++;
        if (heap[child] >= scores[index]) break;
        heap[slot] = heap[child];
        slot = child;
      }
      heap[slot] = scores[index];
    }
  }
  return heap[0];
}

function bestOf(scored: Scored[], count: number): Ranked[] {
  const threshold = thresholdOf(scored, count);
  const tied = new Map<number, NodeRef[]>();
  for (const { segment, units, scores } of scored) {
    // A run is in result order, so of its units that tie at the threshold only the first `count` can be needed.
    for (let index = 0, ties = 0; index < scores.length; index++) {
      if (scores[index] < threshold || (scores[index] === threshold && ++ties > count)) continue;
      const ref = { segment, node: units[index] };
      if (!tied.get(scores[index])?.push(ref)) tied.set(scores[index], [ref]);
    }
  }
  const best: Ranked[] = [];
  for (const [score, refs] of [...tied].sort(([a], [b]) => b - a)) {
    for (const ref of new OrderedNodes(NodeSet.of(refs)).take(count - best.length)) best.push({ ...ref, score });
  }
  return best;
}

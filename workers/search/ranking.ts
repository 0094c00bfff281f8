// Ranks the nodes of any node-set, called units, by BM25. The statistics come from those units alone, so a score does
// not depend on how documents are spread over segments.

import { spend } from '../budget/task-budget.ts';
import type { NodeRef } from '../query/trees/data-model.ts';
import type { Ranked } from '../query/trees/document-store.ts';
import { NodeSet } from '../query/trees/node-set.ts';
import { OrderedNodes } from '../query/trees/order.ts';
import { bm25Term, bm25Weight, highest } from './bm25.ts';
import type { Boosts } from './boosts.ts';
import { type Counts, countIn } from './counts.ts';
import { addNearness, type Scored, type Statistics } from './nearness.ts';
import type { SearchText } from './search-text.ts';

/** Scoring a unit costs a small part of what visiting a node does. */
const UNITS_PER_WORK = 8;

const NO_SCORES = new Float64Array(0);

export const countOf = (hits: Scored[]): number => total(hits, ({ units }) => units.length);

/** The units that match, with their scores, run by run. */
export function scoreAll(units: NodeSet, search: SearchText, boosts?: Boosts): Scored[] {
  spend(units.size / UNITS_PER_WORK);
  const counted = units.parts.flatMap((part) => countIn(part, search));
  const averageLength = total(counted, ({ totalLength }) => totalLength) / units.size;
  const weights = search.phrases.map((_, phrase) => {
    const holding = total(counted, ({ frequencies }) => countNonZero(frequencies[phrase]));
    return bm25Weight(units.size, holding);
  });
  const scored = counted.map((counts) => score(counts, search, { weights, averageLength }, boosts));
  addNearness(scored, search, { weights, averageLength });
  return scored;
}

/** The units that match, without scores. */
export function findHits(units: NodeSet, search: SearchText): Scored[] {
  return units.parts
    .flatMap((part) => countIn(part, search))
    .map((counts) => {
      const hits = matchingIndexes(counts, search);
      for (let hit = 0; hit < hits.length; hit++) hits[hit] = counts.units[hits[hit]];
      return { segment: counts.segment, units: hits, scores: NO_SCORES };
    });
}

const total = <Item>(items: Item[], amountOf: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + amountOf(item), 0);

function countNonZero(values: Float64Array): number {
  let count = 0;
  for (let index = 0; index < values.length; index++) if (values[index] !== 0) count++;
  return count;
}

/** Indexes into `counts.units`. */
function matchingIndexes({ units, frequencies }: Counts, { groups }: SearchText): Int32Array {
  const satisfied = new Int32Array(units.length);
  for (const [index, group] of groups.entries())
    for (const { phrase, isExcluded } of group) applyClause(satisfied, index, frequencies[phrase], isExcluded);
  let count = 0;
  for (let unit = 0; unit < satisfied.length; unit++) if (satisfied[unit] === groups.length) satisfied[count++] = unit;
  return satisfied.subarray(0, count);
}

function score(counts: Counts, search: SearchText, statistics: Statistics, boosts: Boosts | undefined): Scored {
  const { segment, units, lengths, frequencies, occurrences } = counts;
  // If the search is one word or phrase that every unit here has, there is nothing to filter.
  if (search.groups.flat().length === 1 && search.wanted.length === 1 && !boosts && !frequencies[0].includes(0)) {
    const [scores] = frequencies;
    const {
      weights: [weight],
      averageLength,
    } = statistics;
    for (let hit = 0; hit < scores.length; hit++)
      scores[hit] = bm25Term(weight, scores[hit], lengths[hit], averageLength);
    return { segment, units, scores };
  }
  const hits = matchingIndexes(counts, search);
  if (boosts) for (const index of hits) boosts.apply(segment, units[index], index, occurrences, frequencies);
  const scores = new Float64Array(hits.length);
  for (const phrase of search.wanted)
    addScores(scores, hits, frequencies[phrase], lengths, statistics.weights[phrase], statistics.averageLength);
  for (let hit = 0; hit < hits.length; hit++) hits[hit] = units[hits[hit]];
  return { segment, units: hits, scores };
}

function addScores(
  scores: Float64Array,
  hits: Int32Array,
  frequencies: Float64Array,
  lengths: Int32Array,
  weight: number,
  averageLength: number,
): void {
  for (let hit = 0; hit < scores.length; hit++) {
    const frequency = frequencies[hits[hit]];
    if (frequency > 0) scores[hit] += bm25Term(weight, frequency, lengths[hits[hit]], averageLength);
  }
}

/** Applies one clause of `group`. `satisfied[unit]` is how many groups, from the first on, the unit has satisfied. */
function applyClause(satisfied: Int32Array, group: number, frequencies: Float64Array, isExcluded: boolean): void {
  for (let unit = 0; unit < satisfied.length; unit++) {
    if ((frequencies[unit] === 0) === isExcluded && satisfied[unit] === group) satisfied[unit]++;
  }
}

/** The best `count` hits, best first. */
export function bestOf(scored: Scored[], count: number): Ranked[] {
  const threshold = highest(
    scored.map(({ scores }) => scores),
    count,
  );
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

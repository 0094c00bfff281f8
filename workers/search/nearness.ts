// Raises the scores of hits in which neighbouring words of the search lie close together. It follows Rasolofo and
// Savoy's term proximity scoring: each close pair counts as 1/d² occurrences of a further term, at a distance of d words.

import { spend } from '../budget/task-budget.ts';
import { gallop } from '../nodes/binary-search.ts';
import type { Segment } from '../segment/segment.ts';
import { bm25Term, highest } from './bm25.ts';
import { occurrencesInIndex, startsWithin } from './occurrences.ts';
import type { SearchText } from './search-text.ts';
import { isUnindexed } from './spans.ts';

/** Only the best so many hits, and those that tie with the last of them, are looked at. The others stay below them. */
const HITS_RAISED = 100;
const MAX_DISTANCE = 5;
/** A pair's weight, as a share of that of its commoner word. */
const PAIR_WEIGHT = 0.5;
/** How many occurrences of the rarer word are looked at in one hit. This bounds the cost of common words in a book. */
const MAX_OCCURRENCES = 200;

/** Hits in one segment, with a score for each. */
export interface Scored {
  segment: Segment;
  units: Int32Array;
  scores: Float64Array;
}

export interface Statistics {
  /** By phrase. */
  weights: number[];
  averageLength: number;
}

export function addNearness(scored: Scored[], { phrases, wanted }: SearchText, statistics: Statistics): void {
  if (wanted.length < 2) return;
  const { weights, averageLength } = statistics;
  const threshold = highest(
    scored.map(({ scores }) => scores),
    HITS_RAISED,
  );
  for (const { segment, units, scores } of scored) {
    const { tokenOffsets, nodes } = segment;
    const occurrences = wanted.map((phrase) => occurrencesInIndex(segment, phrases[phrase]));
    for (let hit = 0; hit < scores.length; hit++) {
      if (scores[hit] < threshold || isUnindexed(segment, units[hit])) continue;
      spend(wanted.length);
      const first = tokenOffsets.before(units[hit]);
      const end = tokenOffsets.before(nodes.end(units[hit]) + 1);
      let left = startsWithin(occurrences[0], first, end);
      for (let at = 1; at < wanted.length; at++) {
        const right = startsWithin(occurrences[at], first, end);
        const [one, other] = [wanted[at - 1], wanted[at]];
        const frequency =
          left.length <= right.length
            ? closeness(left, phrases[one].length, right, phrases[other].length)
            : closeness(right, phrases[other].length, left, phrases[one].length);
        const weight = PAIR_WEIGHT * Math.min(weights[one], weights[other]);
        if (frequency > 0) scores[hit] += bm25Term(weight, frequency, end - first, averageLength);
        left = right;
      }
    }
  }
}

function closeness(rare: Int32Array, rareLength: number, common: Int32Array, commonLength: number): number {
  let sum = 0;
  for (let index = 0, from = 0; index < Math.min(rare.length, MAX_OCCURRENCES); index++) {
    const start = rare[index];
    from = gallop(common, start - commonLength + 1 - MAX_DISTANCE, from);
    for (let at = from; at < common.length && common[at] < start + rareLength + MAX_DISTANCE; at++) {
      const distance = common[at] > start ? common[at] - start - rareLength + 1 : start - common[at] - commonLength + 1;
      if (distance > 0) sum += 1 / distance ** 2;
    }
  }
  return sum;
}

// Joins the word index with the search units (the nodes being ranked), to count each unit's tokens and how often it
// contains each phrase.

import { gallop } from '../nodes/binary-search.ts';
import { mergeAll, mergeAscending, type Run } from '../nodes/joins/runs.ts';
import { isNamespaceNode } from '../query/trees/data-model.ts';
import { levelRunsOf, type SegmentNodes } from '../query/trees/node-set.ts';
import type { Segment } from '../segment/segment.ts';
import { tokensOf } from '../segment/text/tokens.ts';
import { type Occurrences, occurrencesInIndex } from './occurrences.ts';
import { frequencyInTokens } from './phrase-matching.ts';
import type { SearchText } from './search-text.ts';
import { type Hits, hitsOf, spansOf } from './spans.ts';

/**
 * The units of one run that might match, with the counts that BM25 needs. Units left out contain none of the phrases.
 */
export interface Counts {
  segment: Segment;
  units: Int32Array;
  lengths: Int32Array;
  /** How often each phrase occurs in each unit, by the occurrences' weights: `frequencies[phrase][unit]`. */
  frequencies: Float64Array[];
  /** By phrase, in the whole segment. */
  occurrences: Occurrences[][];
  /** The number of tokens in all of the run's units, including those left out. */
  totalLength: number;
}

const NO_UNITS = new Int32Array(0);

export function countIn(part: SegmentNodes, search: SearchText): Counts[] {
  const { segment } = part;
  const runs =
    part.asRuns() ??
    levelRunsOf(
      segment,
      [...part.inOrder()].filter((node) => !isNamespaceNode(node)),
    );
  const occurrences = search.phrases.map((phrase) => occurrencesInIndex(segment, phrase));
  return runs.map((run) => countInRun(segment, run, search, occurrences));
}

function countInRun(segment: Segment, run: Run, { phrases, groups }: SearchText, occurrences: Occurrences[][]): Counts {
  const spans = spansOf(segment, run);
  const hits = occurrences.map((lists) =>
    lists.map(({ starts, length, weight }) => ({ ...hitsOf(starts, length, spans), weight })),
  );
  const indexes = hits.flat().map((own) => own.indexes);
  const needsEveryUnit =
    spans.unindexed.length > 0 ||
    groups.every((group) => group.some(({ isExcluded }) => isExcluded)) ||
    // Merging many long lists would cost more than looking at every unit.
    indexes.reduce((sum, { length }) => sum + length, 0) * Math.log2(indexes.length) > run.starts.length;
  const chosen = needsEveryUnit ? undefined : mergeAll(indexes.length > 0 ? indexes : [NO_UNITS], mergeAscending);
  const size = (chosen ?? run.starts).length;
  const counts = {
    segment,
    occurrences,
    units: chosen ? gather(run.starts, chosen) : run.starts,
    lengths: chosen ? gather(spans.lengths, chosen) : spans.lengths.slice(),
    frequencies: hits.map((lists) => {
      const sums = new Float64Array(size);
      for (const own of lists) addFrequencies(sums, own, own.weight, chosen);
      return sums;
    }),
    totalLength: spans.totalLength,
  };
  for (const unit of spans.unindexed) {
    const tokens = tokensOf(Buffer.from(segment.values.string(run.starts[unit])));
    counts.lengths[unit] = tokens.length;
    counts.totalLength += tokens.length;
    for (const [index, phrase] of phrases.entries())
      counts.frequencies[index][unit] = frequencyInTokens(tokens, phrase);
  }
  return counts;
}

function gather(values: Int32Array, indexes: Int32Array): Int32Array {
  const gathered = new Int32Array(indexes.length);
  for (let at = 0; at < indexes.length; at++) gathered[at] = values[indexes[at]];
  return gathered;
}

/** `sums` has an entry for each of the `chosen` indexes, which include every hit's, or else one for every unit. */
function addFrequencies(sums: Float64Array, { indexes, frequencies }: Hits, weight: number, chosen?: Int32Array): void {
  if (!chosen) for (let hit = 0; hit < indexes.length; hit++) sums[indexes[hit]] += weight * frequencies[hit];
  else if (chosen.length === indexes.length)
    for (let at = 0; at < sums.length; at++) sums[at] += weight * frequencies[at];
  else {
    for (let hit = 0, at = 0; hit < indexes.length; hit++, at++) {
      if (chosen[at] !== indexes[hit]) at = gallop(chosen, indexes[hit], at);
      sums[at] += weight * frequencies[hit];
    }
  }
}

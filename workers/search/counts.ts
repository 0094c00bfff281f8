// Joins the word index with the search units (the nodes being ranked), to count each unit's tokens and how often it
// contains each phrase.

import { gallop } from '../nodes/binary-search.ts';
import { mergeAll, mergeAscending, type Run } from '../nodes/joins/runs.ts';
import { isNamespaceNode } from '../query/values/data-model.ts';
import { levelRunsOf, type SegmentNodes } from '../query/values/node-set.ts';
import type { Segment } from '../segment/segment.ts';
import { tokensOf } from '../segment/text/tokeniser.ts';
import { occurrencesInIndex, occurrencesInTokens } from './occurrences.ts';
import type { SearchText } from './search-text.ts';
import { type Hits, hitsOf, spansOf } from './spans.ts';

/**
 * The units of one run that might match, with the counts that BM25 needs. Units left out contain none of the phrases.
 */
export interface Counts {
  segment: Segment;
  units: Int32Array;
  lengths: Int32Array;
  /** How often each phrase occurs in each unit: `frequencies[phrase][unit]`. */
  frequencies: Int32Array[];
  /** The number of tokens in all of the run's units, including those left out. */
  totalLength: number;
}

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

function countInRun(segment: Segment, run: Run, { phrases, groups }: SearchText, occurrences: Int32Array[]): Counts {
  const spans = spansOf(segment, run);
  const hits = phrases.map((phrase, index) => hitsOf(occurrences[index], phrase.length, spans));
  const needsEveryUnit =
    spans.unindexed.length > 0 || groups.every((group) => group.some(({ isExcluded }) => isExcluded));
  const chosen = needsEveryUnit
    ? run.starts.map((_, index) => index)
    : mergeAll(
        hits.map(({ indexes }) => indexes),
        mergeAscending,
      );
  const counts = {
    segment,
    units: gather(run.starts, chosen),
    lengths: gather(spans.lengths, chosen),
    frequencies: hits.map((own) => scatter(own, chosen)),
    totalLength: spans.totalLength,
  };
  for (const unit of spans.unindexed) {
    const tokens = tokensOf(Buffer.from(segment.values.string(run.starts[unit])));
    counts.lengths[unit] = tokens.length;
    counts.totalLength += tokens.length;
    for (const [index, phrase] of phrases.entries())
      counts.frequencies[index][unit] = occurrencesInTokens(tokens, phrase).length;
  }
  return counts;
}

function gather(values: Int32Array, indexes: Int32Array): Int32Array {
  const gathered = new Int32Array(indexes.length);
  for (let at = 0; at < indexes.length; at++) gathered[at] = values[indexes[at]];
  return gathered;
}

/** The frequency for each of the `chosen` indexes, or 0 where there is no hit. `chosen` includes every hit's index. */
function scatter({ indexes, frequencies }: Hits, chosen: Int32Array): Int32Array {
  if (indexes.length === chosen.length) return frequencies;
  const scattered = new Int32Array(chosen.length);
  for (let hit = 0, at = 0; hit < indexes.length; hit++) {
    at = gallop(chosen, indexes[hit], at);
    scattered[at] = frequencies[hit];
  }
  return scattered;
}

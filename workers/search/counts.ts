// Joins the word index with a set of units: how long each is, and how often it holds each phrase.

import { Kind } from '../labels/node-table.ts';
import { mergeAll, mergeAscending, type Run } from '../labels/runs.ts';
import { gallop } from '../labels/seek.ts';
import type { Segment } from '../segment/segment.ts';
import { isNamespaceNode } from '../xpath/data-model.ts';
import { type Part, selectionOf } from '../xpath/node-set.ts';
import { occurrencesInIndex, occurrencesInTokens } from './occurrences.ts';
import type { SearchText } from './search-text.ts';
import { tokensOf } from './tokeniser.ts';

/** The units of one run that might match, with what BM25 needs of each. The others hold no phrase. */
export interface Counts {
  segment: Segment;
  units: Int32Array;
  lengths: Int32Array;
  /** By phrase, then by unit. */
  frequencies: Int32Array[];
  /** Of all the run's units. */
  totalLength: number;
}

/** The range of tokens of each unit of a run. */
interface Spans {
  firsts: Int32Array;
  lengths: Int32Array;
  totalLength: number;
  /** The indexes of the units that `isUnindexed`. */
  unindexed: number[];
}

/** The indexes of the units that hold a phrase, and how often each does. */
interface Hits {
  indexes: Int32Array;
  frequencies: Int32Array;
}

/** A stored list is the same array in every query, so its spans are worked out once, whatever is searched for. */
const spansByList = new WeakMap<Int32Array, Spans>();

/** Attributes, comments and instructions are no part of the indexed text. */
export function isUnindexed({ nodes }: Segment, node: number): boolean {
  return nodes.kind(node) > Kind.Element && nodes.kind(node) !== Kind.Text;
}

export function countIn(part: Part, search: SearchText): Counts[] {
  const { segment } = part;
  const runs =
    part.asRuns() ??
    selectionOf(
      segment,
      [...part.inOrder()].filter((node) => !isNamespaceNode(node)),
    );
  const occurrences = search.phrases.map((phrase) => occurrencesInIndex(segment, phrase));
  return runs.map((run) => countInRun(segment, run, search, occurrences));
}

function countInRun(segment: Segment, run: Run, { phrases, groups }: SearchText, occurrences: Int32Array[]): Counts {
  const spans = spansByList.get(run.starts) ?? spansOf(segment, run);
  spansByList.set(run.starts, spans);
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

function spansOf(segment: Segment, { starts, ends }: Run): Spans {
  const { tokenOffsets } = segment;
  const firsts = new Int32Array(starts.length);
  const lengths = new Int32Array(starts.length);
  const unindexed: number[] = [];
  let totalLength = 0;
  for (let unit = 0; unit < starts.length; unit++) {
    firsts[unit] = tokenOffsets.before(starts[unit]);
    lengths[unit] = tokenOffsets.before(ends[unit] + 1) - firsts[unit];
    totalLength += lengths[unit];
    if (starts[unit] === ends[unit] && lengths[unit] === 0 && isUnindexed(segment, starts[unit])) unindexed.push(unit);
  }
  return { firsts, lengths, totalLength, unindexed };
}

/** A phrase counts for a unit only if all of it lies inside. */
function hitsOf(occurrences: Int32Array, phraseLength: number, { firsts, lengths }: Spans): Hits {
  const indexes = new Int32Array(Math.min(occurrences.length, firsts.length));
  const frequencies = new Int32Array(indexes.length);
  let count = 0;
  for (let at = 0, unit = 0; at < occurrences.length && unit < firsts.length; unit++) {
    unit = Math.max(unit, gallop(firsts, occurrences[at] + 1, unit) - 1);
    const from = gallop(occurrences, firsts[unit], at);
    at = gallop(occurrences, firsts[unit] + lengths[unit] - phraseLength + 1, from);
    if (at === from) continue;
    indexes[count] = unit;
    frequencies[count++] = at - from;
  }
  return { indexes: indexes.subarray(0, count), frequencies: frequencies.subarray(0, count) };
}

function gather(values: Int32Array, indexes: Int32Array): Int32Array {
  const gathered = new Int32Array(indexes.length);
  for (let at = 0; at < indexes.length; at++) gathered[at] = values[indexes[at]];
  return gathered;
}

/** The frequency for each of the `chosen` indexes, which include the hits' own. */
function scatter({ indexes, frequencies }: Hits, chosen: Int32Array): Int32Array {
  if (indexes.length === chosen.length) return frequencies;
  const scattered = new Int32Array(chosen.length);
  for (let hit = 0, at = 0; hit < indexes.length; hit++) {
    at = gallop(chosen, indexes[hit], at);
    scattered[at] = frequencies[hit];
  }
  return scattered;
}

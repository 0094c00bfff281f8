// Maps between search units (the nodes being ranked) and token ordinals: which range of tokens each unit of a run
// covers, and which unit contains a given token.

import { gallop, lowerBound } from '../nodes/binary-search.ts';
import type { Run } from '../nodes/joins/runs.ts';
import { Kind } from '../nodes/node-table.ts';
import type { Segment } from '../segment/segment.ts';
import { isIgnored } from '../segment/text/node-text.ts';

export interface Spans {
  /** The ordinal of each unit's first token, followed by a sentinel that is larger than any ordinal. */
  firsts: Int32Array;
  lengths: Int32Array;
  totalLength: number;
  /** The indexes of the units for which `isUnindexed` is true. */
  unindexed: number[];
  /**
   * A look-up table from token to unit: entry i is the last unit that starts at or before `firsts[0] + (i << shift)`.
   */
  directory: Int32Array;
  shift: number;
}

/** The indexes of the units that contain a phrase, and how often each contains it. */
export interface Hits {
  indexes: Int32Array;
  frequencies: Int32Array;
}

const PAST_ALL = 2 ** 31 - 1;

/** Caches spans by posting list. A stored list is the same array in every query, so all searches share its spans. */
const spansByList = new WeakMap<Int32Array, Spans>();

/** Whether the word index leaves this node out, as it does attributes, comments and the `ignoredElements`. */
export function isUnindexed(segment: Segment, node: number): boolean {
  const kind = segment.nodes.kind(node);
  return (kind > Kind.Element && kind !== Kind.Text) || isIgnored(segment, segment.wordRules, node);
}

export function spansOf(segment: Segment, run: Run): Spans {
  const spans = spansByList.get(run.starts) ?? measure(segment, run);
  spansByList.set(run.starts, spans);
  return spans;
}

function measure(segment: Segment, { starts, ends }: Run): Spans {
  const { tokenOffsets } = segment;
  const firsts = new Int32Array(starts.length + 1).fill(PAST_ALL, starts.length);
  const lengths = new Int32Array(starts.length);
  const unindexed: number[] = [];
  let totalLength = 0;
  for (let unit = 0; unit < starts.length; unit++) {
    firsts[unit] = tokenOffsets.before(starts[unit]);
    lengths[unit] = tokenOffsets.before(ends[unit] + 1) - firsts[unit];
    totalLength += lengths[unit];
    if (lengths[unit] === 0 && isUnindexed(segment, starts[unit])) unindexed.push(unit);
  }
  return { firsts, lengths, totalLength, unindexed, ...directoryOf(firsts, lengths) };
}

/** Builds `Spans.directory`, with `shift` chosen to give about one or two entries for each unit. */
function directoryOf(firsts: Int32Array, lengths: Int32Array): Pick<Spans, 'directory' | 'shift'> {
  const last = lengths.length - 1;
  const tokens = firsts[last] + lengths[last] - firsts[0];
  const shift = Math.max(0, 31 - Math.clz32(tokens / lengths.length));
  const directory = new Int32Array((tokens >> shift) + 1);
  for (let entry = 0, unit = 0; entry < directory.length; entry++) {
    while (firsts[unit + 1] <= firsts[0] + (entry << shift)) unit++;
    directory[entry] = unit;
  }
  return { directory, shift };
}

/** Counts a phrase's occurrences in each unit. An occurrence counts only if all of it lies inside the unit. */
export function hitsOf(
  occurrences: Int32Array,
  phraseLength: number,
  { firsts, lengths, directory, shift }: Spans,
): Hits {
  const origin = firsts[0];
  const from = lowerBound(occurrences, origin);
  const to = lowerBound(occurrences, firsts[lengths.length - 1] + lengths[lengths.length - 1], from);
  const indexes = new Int32Array(Math.min(to - from, lengths.length));
  const frequencies = new Int32Array(indexes.length);
  let count = 0;
  for (let at = from, unit = 0, previous = -1; at < to; at++) {
    const token = occurrences[at];
    unit = Math.max(unit, directory[(token - origin) >> shift]);
    while (firsts[unit + 1] <= token) unit++;
    if (token + phraseLength > firsts[unit] + lengths[unit]) {
      // Skip to the next unit's first token, since units may be far apart.
      at = gallop(occurrences, firsts[unit + 1], at + 1) - 1;
      continue;
    }
    if (unit !== previous) indexes[count++] = unit;
    previous = unit;
    frequencies[count - 1]++;
  }
  return { indexes: indexes.subarray(0, count), frequencies: frequencies.subarray(0, count) };
}

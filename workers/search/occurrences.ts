// Finds where a phrase starts, either in a segment's word index or in an array of tokens.

import { areSimilarInSize, exceeds, gallop } from '../nodes/binary-search.ts';
import { IntList } from '../nodes/int-list.ts';
import type { Segment } from '../segment/segment.ts';
import type { Token } from '../segment/text/tokeniser.ts';
import type { Phrase, Term } from './search-text.ts';

/** Kept as long as the parsed search is, since a query may run one search on each of many nodes. */
const foundByPhrase = new WeakMap<Phrase, Map<Segment, Int32Array>>();

/** The ordinals of the tokens at which the phrase starts in the segment, ascending. They must not be changed. */
export function occurrencesInIndex(segment: Segment, phrase: Phrase): Int32Array {
  const bySegment = foundByPhrase.get(phrase) ?? new Map<Segment, Int32Array>();
  const found = bySegment.get(segment) ?? readOccurrences(segment, phrase);
  foundByPhrase.set(phrase, bySegment.set(segment, found));
  return found;
}

function readOccurrences(segment: Segment, { terms }: Phrase): Int32Array {
  const lists = terms.map((term) => ({ offset: term.offset, tokens: tokensOfTerm(segment, term) }));
  if (lists.length === 1) return lists[0].tokens;
  const [rarest, ...others] = lists.sort((a, b) => a.tokens.length - b.tokens.length);
  const starts = new Int32Array(rarest.tokens);
  let count = starts.length;
  for (const { offset, tokens } of others)
    count = keepFollowed(starts.subarray(0, count), offset - rarest.offset, tokens);
  for (let index = 0; index < count; index++) starts[index] -= rarest.offset;
  return starts.subarray(0, count);
}

/**
 * Keeps each entry of `own` for which `entry + distance` is in `tokens`. Moves them to the front and returns their
 * count.
 */
function keepFollowed(own: Int32Array, distance: number, tokens: Int32Array): number {
  let kept = 0;
  if (areSimilarInSize(own.length, tokens.length)) {
    for (let index = 0, at = 0; index < own.length && at < tokens.length; ) {
      const token = own[index];
      const isAhead = exceeds(token + distance, tokens[at]);
      const isBehind = exceeds(tokens[at], token + distance);
      own[kept] = token;
      kept += (isAhead | isBehind) ^ 1;
      index += isAhead ^ 1;
      at += isBehind ^ 1;
    }
    return kept;
  }
  for (let index = 0, at = 0; index < own.length && at < tokens.length; index++) {
    at = gallop(tokens, own[index] + distance, at);
    if (at < tokens.length && tokens[at] === own[index] + distance) own[kept++] = own[index];
  }
  return kept;
}

function tokensOfTerm({ terms }: Segment, { bytes, isPrefix }: Term): Int32Array {
  if (!isPrefix) return terms.get(bytes);
  const lists = terms.withPrefix(bytes);
  if (lists.length === 1) return lists[0];
  const all = new IntList();
  for (const list of lists) all.append(list);
  return all.view().sort();
}

/** The indexes in `tokens` at which the phrase starts, ascending. */
export function occurrencesInTokens(tokens: Token[], { terms, length }: Phrase): number[] {
  const wanted = terms.map((term) => ({ ...term, text: term.bytes.toString('latin1') }));
  const starts: number[] = [];
  for (let start = 0; start + length <= tokens.length; start++) {
    const isHere = wanted.every(({ text, offset, isPrefix }) =>
      isPrefix ? tokens[start + offset].term.startsWith(text) : tokens[start + offset].term === text,
    );
    if (isHere) starts.push(start);
  }
  return starts;
}

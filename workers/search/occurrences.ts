// Where phrases start: in the word index, or in tokens at hand.

import { IntList } from '../labels/int-list.ts';
import { gallop } from '../labels/seek.ts';
import type { Segment } from '../segment/segment.ts';
import type { Phrase, Term } from './search-text.ts';
import type { Token } from './tokeniser.ts';

/** Ascending token ordinals. */
export function occurrencesInIndex(segment: Segment, { terms }: Phrase): Int32Array {
  const lists = terms.map((term) => ({ offset: term.offset, tokens: tokensOfTerm(segment, term) }));
  if (lists.length === 1) return lists[0].tokens;
  const [rarest, ...others] = lists.sort((a, b) => a.tokens.length - b.tokens.length);
  let starts: Int32Array = rarest.tokens.map((token) => token - rarest.offset);
  for (const { offset, tokens } of others) {
    let kept = 0;
    for (let index = 0, at = 0; index < starts.length && at < tokens.length; index++) {
      at = gallop(tokens, starts[index] + offset, at);
      if (at < tokens.length && tokens[at] === starts[index] + offset) starts[kept++] = starts[index];
    }
    starts = starts.subarray(0, kept);
  }
  return starts;
}

function tokensOfTerm({ terms }: Segment, { bytes, isPrefix }: Term): Int32Array {
  if (!isPrefix) return terms.get(bytes);
  const lists = terms.withPrefix(bytes);
  if (lists.length === 1) return lists[0];
  const all = new IntList();
  for (const list of lists) all.append(list);
  return all.view().sort();
}

/** Ascending indexes into `tokens`. */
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

// Matches a phrase at one place. Both the phrase and the text may have words that can be read whole or in parts, so
// there can be several ways through them.

import { spend } from '../budget/task-budget.ts';
import { MAX_JOINED_TOKENS } from '../segment/text/tokeniser.ts';
import type { Token } from '../segment/text/tokens.ts';
import { weightOf } from './forms.ts';
import type { Phrase, Term } from './search-text.ts';

/** How many tokens a match covers, and what it counts for. */
export interface Extent {
  length: number;
  weight: number;
}

/** The ways in which a term matches the text that starts at a token. */
type ExtentsAt = (term: Term, token: number) => Extent[];

const ANY_TOKEN: Extent[] = [{ length: 1, weight: 1 }];
const NO_EXTENTS: Extent[] = [];

/** The first way that is found, which is token by token if that is possible. */
export function matchAt({ terms, length }: Phrase, start: number, extentsAt: ExtentsAt): Extent | undefined {
  /** The places from which there is no way on. Without it, a phrase of many joined words would take exponential time. */
  let deadEnds: Set<number> | undefined;
  const follow = (offset: number, token: number, weight: number): Extent | undefined => {
    if (offset === length) return { length: token - start, weight };
    const place = (token - start) * length + offset;
    if (deadEnds?.has(place)) return undefined;
    spend(terms.length);
    const own = terms.filter((term) => term.offset === offset);
    // The last character of a run in a script without spaces has no term.
    for (const term of own.length > 0 ? own : [undefined]) {
      for (const extent of term ? extentsAt(term, token) : ANY_TOKEN) {
        const found = follow(offset + (term?.tokens ?? 1), token + extent.length, Math.min(weight, extent.weight));
        if (found) return found;
      }
    }
    if (offset > 0) deadEnds = (deadEnds ?? new Set<number>()).add(place);
    return undefined;
  };
  return follow(0, start, 1);
}

/** Where the phrase occurs in an array of tokens. `start` is an index into that array. */
export function occurrencesInTokens(tokens: Token[], phrase: Phrase): (Extent & { start: number })[] {
  const extentsAt: ExtentsAt = (term, token) => {
    let extents = NO_EXTENTS;
    const plain = token < tokens.length ? weightOf(term, tokens[token].term) : 0;
    if (plain > 0) extents = [{ length: 1, weight: plain }];
    for (let length = 1; length <= MAX_JOINED_TOKENS && token + length <= tokens.length; length++) {
      const { joined } = tokens[token + length - 1];
      const weight = joined?.tokens === length ? weightOf(term, joined.term) : 0;
      if (weight > 0) extents = [...extents, { length, weight }];
    }
    return extents;
  };
  const firstTerms = phrase.terms.filter(({ offset }) => offset === 0);
  const hasJoined = tokens.some(({ joined }) => joined !== undefined);
  const found: (Extent & { start: number })[] = [];
  for (let start = 0; start < tokens.length; start++) {
    // This rules out nearly every token at once.
    if (!hasJoined && firstTerms.length === 1 && weightOf(firstTerms[0], tokens[start].term) === 0) continue;
    const extent = firstTerms.some((term) => extentsAt(term, start).length > 0) && matchAt(phrase, start, extentsAt);
    if (extent && start + extent.length <= tokens.length) found.push({ ...extent, start });
  }
  return found;
}

/** How often the phrase occurs, with each occurrence counting as much as its weight. */
export const frequencyInTokens = (tokens: Token[], phrase: Phrase): number =>
  occurrencesInTokens(tokens, phrase).reduce((sum, { weight }) => sum + weight, 0);

// Parses the search text that a user types: words, "phrases", OR, -word and prefix*. OR binds tighter than the implied
// AND.

import { THREAD_LIMITS } from '../budget/thread-limits.ts';
import { XylemError } from '../protocol/errors.ts';
import { PAIR_MARK, type Token, tokensOf } from '../segment/text/tokeniser.ts';

export interface Term {
  bytes: Buffer;
  /** The term's position in its phrase, in tokens. */
  offset: number;
  isPrefix: boolean;
}

/** A sequence of terms. A single word is a phrase of one term. */
export interface Phrase {
  terms: Term[];
  /** The phrase's length in tokens. */
  length: number;
}

export interface Clause {
  /** An index into `phrases`. */
  phrase: number;
  isExcluded: boolean;
}

export interface SearchText {
  phrases: Phrase[];
  /** The search as an AND of ORs: a node matches if it satisfies at least one clause of every group. */
  groups: Clause[][];
  /** Indexes of the phrases that are not excluded. Only these add to a score and are marked in snippets. */
  wanted: number[];
}

const PIECE = /(-?)(?:["“”„]([^"“”„]*)["“”„]?(\*?)|([^\s"“”„]+))/g;

export function parseSearchText(text: string): SearchText {
  const { maxSearchLength, maxSearchTerms } = THREAD_LIMITS;
  if (text.length > maxSearchLength)
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `a search can have at most ${maxSearchLength} characters (--max-search-length)`,
    );
  const phrases: Phrase[] = [];
  const indexOf = new Map<string, number>();
  const groups: Clause[][] = [];
  const pieces = [...text.matchAll(PIECE)];
  let joinsGroup = false;
  for (const [at, [piece, minus, quoted, star, word]] of pieces.entries()) {
    // At the start or the end of the text, OR is an ordinary word.
    if (piece === 'OR' && groups.length > 0 && at < pieces.length - 1) {
      joinsGroup = true;
      continue;
    }
    const phrase = phraseOf(word ?? quoted + star);
    if (phrase.length === 0) continue;
    const key = JSON.stringify(phrase);
    if (!indexOf.has(key)) indexOf.set(key, phrases.push(phrase) - 1);
    if (!joinsGroup) groups.push([]);
    groups[groups.length - 1].push({ phrase: indexOf.get(key) ?? 0, isExcluded: minus === '-' });
    joinsGroup = false;
  }
  if (phrases.length === 0)
    throw new XylemError('BAD_USER_INPUT', 'the search text holds no word; punctuation and symbols are not indexed');
  if (phrases.length > maxSearchTerms)
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `a search can have at most ${maxSearchTerms} words and phrases (--max-search-terms)`,
    );
  const wanted = new Set(groups.flat().flatMap(({ phrase, isExcluded }) => (isExcluded ? [] : phrase)));
  return { phrases, groups, wanted: [...wanted] };
}

function phraseOf(text: string): Phrase {
  const bytes = Buffer.from(text);
  const tokens = tokensOf(bytes);
  const isPair = (token: Token | undefined): boolean =>
    token?.term.slice(0, -1).includes(String.fromCharCode(PAIR_MARK)) ?? false;
  const terms = tokens.flatMap((token, offset) => {
    const isLoneCharacter = token.term.charCodeAt(token.term.length - 1) === PAIR_MARK;
    // Scripts without spaces are indexed as overlapping pairs of characters. The phrase's last character needs no term
    // of its own, because the pair before it covers it and any character may follow it in the document.
    if (isLoneCharacter && isPair(tokens[offset - 1])) return [];
    const isStarred = bytes[token.to] === '*'.charCodeAt(0) && !isPair(token);
    return { bytes: Buffer.from(token.term, 'latin1'), offset, isPrefix: isLoneCharacter || isStarred };
  });
  return { terms, length: tokens.length };
}

// Parses the search text that a user types: words, "phrases", OR, -word and prefix*. OR binds tighter than the implied
// AND.

import { THREAD_LIMITS } from '../budget/thread-limits.ts';
import { XylemError } from '../protocol/errors.ts';
import { MAX_TYPOS, type SearchOptions } from '../protocol/search-options.ts';
import { TOKENISER } from '../segment/format/word-rules.ts';
import { PAIR_MARK } from '../segment/text/tokeniser.ts';
import { type Token, tokensOf, type Word } from '../segment/text/tokens.ts';
import { type Language, languageFor } from './languages.ts';
import { allowedEdits, LevenshteinAutomaton } from './typos.ts';

export interface Term {
  /** Its UTF-8 bytes, as a Latin-1 string. */
  text: string;
  /** The term's position in its phrase, and how many of the phrase's tokens it stands for. */
  offset: number;
  tokens: number;
  isPrefix: boolean;
  /** `start` is what all the words with its stem start with. */
  stemming?: { language: Language; start: string };
  typos?: LevenshteinAutomaton;
}

/** A sequence of terms. A single word is a phrase of one term. A word such as "Qur'an" has a term for its whole too. */
export interface Phrase {
  terms: Term[];
  /** The phrase's length in tokens. */
  length: number;
  /** The same text as another version of the tokeniser reads it, for a segment that was indexed with that version. */
  asReadBy(tokeniser: number): Phrase;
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

interface Piece {
  phrase: Phrase;
  isExcluded: boolean;
  isStopWord: boolean;
}

const PIECE = /(-?)(?:["“”„]([^"“”„]*)["“”„]?(\*?)|([^\s"“”„]+))/g;

export function parseSearchText(text: string, options: SearchOptions = {}): SearchText {
  const { maxSearchTerms } = THREAD_LIMITS;
  let written = piecesOf(text, options);
  if (written.length === 0)
    throw new XylemError('BAD_USER_INPUT', 'the search text holds no word; punctuation and symbols are not indexed');
  // A search for nothing but stop words, such as `to be or not to be`, keeps them.
  if (written.flat().some(({ isExcluded, isStopWord }) => !isExcluded && !isStopWord))
    written = written.map((group) => group.filter(({ isStopWord }) => !isStopWord)).filter(({ length }) => length > 0);
  if (options.match === 'ANY') {
    const isExclusion = (group: Piece[]): boolean => group.every(({ isExcluded }) => isExcluded);
    const alternatives = written.filter((group) => !isExclusion(group)).flat();
    written = [...(alternatives.length > 0 ? [alternatives] : []), ...written.filter(isExclusion)];
  }
  const phrases: Phrase[] = [];
  const indexOf = new Map<string, number>();
  const groups = written.map((group) =>
    group.map(({ phrase, isExcluded }) => {
      const key = JSON.stringify(phrase.terms.map((term) => [term.text, term.offset, term.isPrefix, !term.typos]));
      if (!indexOf.has(key)) indexOf.set(key, phrases.push(phrase) - 1);
      return { phrase: indexOf.get(key) ?? 0, isExcluded };
    }),
  );
  if (phrases.length > maxSearchTerms)
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `a search can have at most ${maxSearchTerms} words and phrases (--max-search-terms)`,
    );
  const wanted = new Set(groups.flat().flatMap(({ phrase, isExcluded }) => (isExcluded ? [] : phrase)));
  return { phrases, groups, wanted: [...wanted] };
}

/** A search for one term of the word index, exactly. */
export function searchForTerm(term: Pick<Term, 'text'> & Partial<Term>): SearchText {
  const phrase: Phrase = {
    terms: [{ offset: 0, tokens: 1, isPrefix: false, ...term }],
    length: 1,
    asReadBy: () => phrase,
  };
  return { phrases: [phrase], groups: [[{ phrase: 0, isExcluded: false }]], wanted: [0] };
}

export function checkSearchLength(text: string): void {
  const { maxSearchLength } = THREAD_LIMITS;
  if (text.length > maxSearchLength)
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `a search can have at most ${maxSearchLength} characters (--max-search-length)`,
    );
}

/** In groups, whose pieces are joined by OR. */
function piecesOf(text: string, { language: tag, typos = 0 }: SearchOptions): Piece[][] {
  checkSearchLength(text);
  if (!Number.isInteger(typos) || typos < 0 || typos > MAX_TYPOS)
    throw new XylemError('BAD_USER_INPUT', `expected 0 to ${MAX_TYPOS} as \`typos\`, found ${typos}`);
  const language = languageFor(tag);
  const groups: Piece[][] = [];
  const matches = [...text.matchAll(PIECE)];
  let joinsGroup = false;
  for (const [at, [whole, minus, quoted, star, word]] of matches.entries()) {
    // At the start or the end of the text, OR is an ordinary word.
    if (whole === 'OR' && groups.length > 0 && at < matches.length - 1) {
      joinsGroup = true;
      continue;
    }
    const isExcluded = minus === '-';
    const isLoose = word !== undefined && !isExcluded;
    const written = word === undefined ? quoted + star : withoutClitics(word, language);
    const phrase = phraseOf(written, language, isLoose ? typos : 0, TOKENISER);
    if (phrase.length === 0) continue;
    const [first] = phrase.terms;
    const isStopWord = isLoose && phrase.length === 1 && !first.isPrefix && language?.isStopWord(first.text) === true;
    if (!joinsGroup) groups.push([]);
    groups[groups.length - 1].push({ phrase, isExcluded, isStopWord });
    joinsGroup = false;
  }
  return groups;
}

/** Outside quotes, "king's" is a form of "king", and "l'homme" of "homme". */
function withoutClitics(word: string, language: Language | undefined): string {
  if (language?.name === 'english') return word.replace(/(?<=\p{L})['’ʼ]s(?=\P{L}*$)/iu, '');
  const elides = language && ['french', 'italian', 'catalan'].includes(language.name);
  return elides ? word.replace(/^(?:[cdjlmnst]|qu|un|(?:a|da|de|ne|su)ll)['’ʼ](?=\p{L})/iu, '') : word;
}

function phraseOf(text: string, language: Language | undefined, typos: number, tokeniser: number): Phrase {
  const bytes = Buffer.from(text);
  const tokens = tokensOf(bytes, tokeniser);
  const isPair = (token: Word | undefined): boolean =>
    token?.term.slice(0, -1).includes(String.fromCharCode(PAIR_MARK)) ?? false;
  const isLoneCharacter = ({ term }: Word): boolean => term.charCodeAt(term.length - 1) === PAIR_MARK;
  const termFor = (word: Word, offset: number, covered: number): Term => {
    const isPrefix = isLoneCharacter(word) || (bytes[word.to] === '*'.charCodeAt(0) && !isPair(word));
    const term: Term = { text: word.term, offset, tokens: covered, isPrefix };
    if (isPrefix || isPair(word)) return term;
    if (language) term.stemming = { language, start: language.commonStart(word.term) };
    const edits = covered === tokens.length ? allowedEdits(word.term, typos) : 0;
    if (edits > 0) term.typos = new LevenshteinAutomaton(word.term, edits);
    return term;
  };
  const terms = tokens.flatMap((token: Token, offset) => {
    // Scripts without spaces are indexed as overlapping pairs of characters. The phrase's last character needs no term
    // of its own, because the pair before it covers it and any character may follow it in the document.
    if (isLoneCharacter(token) && isPair(tokens[offset - 1])) return [];
    const { joined } = token;
    const whole = joined ? [termFor(joined, offset + 1 - joined.tokens, joined.tokens)] : [];
    // Whoever types "m²" does not want every "m".
    return joined?.tokens === 1 ? whole : [termFor(token, offset, 1), ...whole];
  });
  let other: Phrase | undefined;
  const phrase: Phrase = {
    terms,
    length: tokens.length,
    asReadBy(version) {
      if (version === tokeniser) return phrase;
      other ??= phraseOf(text, language, typos, version);
      return other;
    },
  };
  return phrase;
}

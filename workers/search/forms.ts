// The words that one term of a search matches: itself, those that start with it, those that share its stem, and those
// that it may be a misspelling of.

import { LRUCache } from 'lru-cache';
import { spend } from '../budget/task-budget.ts';
import type { Segment } from '../segment/segment.ts';
import { JOIN_MARK } from '../segment/text/tokeniser.ts';
import { readKey } from '../segment/text/tokens.ts';
import type { Term } from './search-text.ts';

/** What an occurrence counts for, if it is not of the word as it was typed. A second edit halves TYPO_WEIGHT. */
const STEM_WEIGHT = 0.75;
const TYPO_WEIGHT = 0.25;
const MAX_FORMS_KEPT = 10_000;
/** In units of the task's budget. */
const WORK_PER_KEY = 10;

export interface Form {
  term: string;
  /** For a joined term, how many tokens it covers. Otherwise 0. */
  tokens: number;
  weight: number;
  postings: Int32Array;
}

/** What an occurrence of `word` counts for. It is 0 if the term does not match it. */
export function weightOf({ text, isPrefix, stemming, typos }: Term, word: string): number {
  if (isPrefix ? word.startsWith(text) : word === text) return 1;
  if (stemming && word.startsWith(stemming.start) && stemming.language.shareStem(text, word)) return STEM_WEIGHT;
  const edits = typos?.distanceTo(word);
  return edits ? TYPO_WEIGHT / edits : 0;
}

export function formsIn(segment: Segment, term: Term): Form[] {
  const { text, isPrefix, stemming, typos } = term;
  const { terms, derived } = segment;
  if (!isPrefix && !stemming && !typos)
    return formsAmong(segment, term, [text, ...keysStarting(terms, text + String.fromCharCode(JOIN_MARK))]);
  // Finding these takes a pass over part of the dictionary, which is the same in every search.
  const kept =
    (derived.get('word forms') as LRUCache<string, Form[]> | undefined) ??
    new LRUCache<string, Form[]>({ maxSize: MAX_FORMS_KEPT, sizeCalculation: (forms) => forms.length + 1 });
  derived.set('word forms', kept);
  const key = `${text} ${isPrefix} ${stemming?.language.name} ${typos?.maxEdits}`;
  let forms = kept.get(key);
  if (!forms) {
    const alike = isPrefix || stemming ? keysStarting(terms, stemming?.start ?? text) : [];
    forms = formsAmong(segment, term, typos ? [...new Set([...alike, ...typos.keysIn(terms)])] : alike);
    kept.set(key, forms);
  }
  return forms;
}

function formsAmong({ terms }: Segment, term: Term, keys: string[]): Form[] {
  const forms: Form[] = [];
  for (const key of keys) {
    const { term: word, tokens } = readKey(key);
    const weight = weightOf(term, word);
    const postings = weight > 0 ? terms.get(Buffer.from(key, 'latin1')) : undefined;
    if (postings?.length) forms.push({ term: word, tokens, weight, postings });
  }
  return forms;
}

function keysStarting(terms: Segment['terms'], prefix: string): string[] {
  const keys: string[] = [];
  for (let key = terms.keyFrom(prefix); key?.startsWith(prefix); key = terms.keyFrom(`${key}\0`)) {
    spend(WORK_PER_KEY);
    keys.push(key);
  }
  return keys;
}

// Finds where a phrase occurs in a segment's word index.

import { spend } from '../budget/task-budget.ts';
import { areSimilarInSize, exceeds, gallop, lowerBound } from '../nodes/binary-search.ts';
import { IntList } from '../nodes/int-list.ts';
import { mergeAll, mergeAscending } from '../nodes/joins/runs.ts';
import type { Segment } from '../segment/segment.ts';
import { MAX_JOINED_TOKENS } from '../segment/text/tokeniser.ts';
import { type Form, formsIn } from './forms.ts';
import { type Extent, matchAt } from './phrase-matching.ts';
import type { Phrase, Term } from './search-text.ts';

/** The places where a phrase occurs with one length and one weight. */
export interface Occurrences extends Extent {
  /** The ordinals of the tokens at which it starts, ascending. They must not be changed. */
  starts: Int32Array;
}

/** Above this many lists, sorting their entries is quicker than merging them. */
const MAX_LISTS_MERGED = 32;
/** In units of the task's budget. */
const WORK_PER_ATTEMPT = 10;

/** Kept as long as the parsed search is, since a query may run one search on each of many nodes. */
const foundByPhrase = new WeakMap<Phrase, Map<Segment, Occurrences[]>>();

/** No list is empty, and no place is in two of them. */
export function occurrencesInIndex(segment: Segment, phrase: Phrase): Occurrences[] {
  const bySegment = foundByPhrase.get(phrase) ?? new Map<Segment, Occurrences[]>();
  const found = bySegment.get(segment) ?? readOccurrences(segment, phrase.asReadBy(segment.wordRules.tokeniser));
  foundByPhrase.set(phrase, bySegment.set(segment, found));
  return found;
}

/** Where those occurrences start that lie wholly among the tokens from `first` up to `end`, ascending. */
export function startsWithin(occurrences: Occurrences[], first: number, end: number): Int32Array {
  return union(occurrences.map((one) => one.starts.subarray(...rangeWithin(one, first, end))));
}

/** The same, with each occurrence counting as much as its weight. */
export function frequencyWithin(occurrences: Occurrences[], first: number, end: number): number {
  let frequency = 0;
  for (const one of occurrences) {
    const [from, to] = rangeWithin(one, first, end);
    frequency += one.weight * (to - from);
  }
  return frequency;
}

function rangeWithin({ starts, length }: Occurrences, first: number, end: number): [from: number, to: number] {
  const from = lowerBound(starts, first);
  return [from, gallop(starts, end - length + 1, from)];
}

/** A term's occurrences as single tokens, and as joined terms. */
interface TermOccurrences {
  term: Term;
  plain: Occurrences[];
  joined: Occurrences[];
}

function readOccurrences(segment: Segment, phrase: Phrase): Occurrences[] {
  if (phrase.length === 0) return [];
  const byTerm = phrase.terms.map((term) => {
    const forms = formsIn(segment, term);
    const [plain, joined] = [false, true].map((isJoined) =>
      grouped(forms.filter(({ tokens }) => tokens > 0 === isJoined)),
    );
    return { term, plain, joined };
  });
  const single = byTerm.filter(({ term }) => term.tokens === 1);
  const usual = tokenByToken(single, phrase.length).filter(({ starts }) => starts.length > 0);
  return [...usual, ...withJoinedTerms(phrase, byTerm, usual)];
}

function grouped(forms: Form[]): Occurrences[] {
  const groups = new Map<number, Form[]>();
  for (const form of forms) {
    // A weight is at most 1, so this number tells both it and the length.
    const key = form.tokens + form.weight;
    if (!groups.get(key)?.push(form)) groups.set(key, [form]);
  }
  return [...groups.values()].map((group) => {
    const [{ tokens, weight }] = group;
    const lasts = union(group.map(({ postings }) => postings));
    return { starts: tokens > 1 ? lasts.map((last) => last + 1 - tokens) : lasts, length: tokens || 1, weight };
  });
}

function union(lists: Int32Array[]): Int32Array {
  if (lists.length > 0 && lists.length <= MAX_LISTS_MERGED) return mergeAll(lists, mergeAscending);
  const all = new IntList();
  for (const list of lists) all.append(list);
  spend(all.length);
  return all.view().sort();
}

/** The usual case, in which each term matches one token. */
function tokenByToken(byTerm: TermOccurrences[], length: number): Occurrences[] {
  if (byTerm.length === 1) return byTerm[0].plain.map((one) => ({ ...one, length }));
  const startsAtWeight = (least: number): Int32Array =>
    consecutive(
      byTerm.map(({ term, plain }) => ({
        offset: term.offset,
        tokens: union(plain.filter(({ weight }) => weight >= least).map(({ starts }) => starts)),
      })),
    );
  const exact = { starts: startsAtWeight(1), length, weight: 1 };
  const weight = Math.min(...byTerm.flatMap(({ plain }) => plain.map((one) => one.weight)));
  if (weight >= 1) return [exact];
  return [exact, { starts: startsAtWeight(weight).filter((start) => !holds(exact, start)), length, weight }];
}

function consecutive(lists: { offset: number; tokens: Int32Array }[]): Int32Array {
  const [rarest, ...others] = lists.sort((a, b) => a.tokens.length - b.tokens.length);
  const starts = new Int32Array(rarest.tokens);
  let count = starts.length;
  for (const { offset, tokens } of others)
    count = keepFollowed(starts.subarray(0, count), offset - rarest.offset, tokens);
  for (let index = 0; index < count; index++) starts[index] -= rarest.offset;
  return starts.subarray(0, count);
}

const holds = ({ starts }: Occurrences, start: number): boolean => starts[lowerBound(starts, start)] === start;

/**
 * The occurrences in which the search or the text has a word in parts that the other has whole. They are rare, so the
 * phrase is simply tried at each place from which it could reach such a word.
 */
function withJoinedTerms(phrase: Phrase, byTerm: TermOccurrences[], usual: Occurrences[]): Occurrences[] {
  const candidates = new Set<number>();
  for (const { term, plain, joined } of byTerm) {
    for (const { starts } of term.tokens > 1 ? [...plain, ...joined] : joined) {
      spend(starts.length * (term.offset * MAX_JOINED_TOKENS + 1) * WORK_PER_ATTEMPT);
      for (const start of starts)
        for (let back = Math.min(1, term.offset); back <= term.offset * MAX_JOINED_TOKENS; back++)
          candidates.add(start - back);
    }
  }
  if (candidates.size === 0) return [];
  const all = new Map(byTerm.map(({ term, plain, joined }) => [term, [...plain, ...joined]]));
  const extentsAt = (term: Term, token: number): Extent[] => all.get(term)?.filter((one) => holds(one, token)) ?? [];
  const found = new Map<number, Extent & { starts: number[] }>();
  for (const start of Int32Array.from(candidates).sort()) {
    const extent = usual.some((one) => holds(one, start)) ? undefined : matchAt(phrase, start, extentsAt);
    if (!extent) continue;
    const key = extent.length + extent.weight;
    if (!found.get(key)?.starts.push(start)) found.set(key, { ...extent, starts: [start] });
  }
  return [...found.values()].map((one) => ({ ...one, starts: Int32Array.from(one.starts) }));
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

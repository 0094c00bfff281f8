// Completes a word, and corrects a search that found nothing. Only words that occur in the search's own units are
// offered, so nothing shows through from deleted documents, or from nodes that the search does not cover.

import { spend } from '../budget/task-budget.ts';
import { MAX_TYPOS, type SearchOptions } from '../protocol/search-options.ts';
import type { NodeSet } from '../query/trees/node-set.ts';
import { PAIR_MARK } from '../segment/text/tokeniser.ts';
import { textOf, tokensOf } from '../segment/text/tokens.ts';
import { formsIn } from './forms.ts';
import { languageFor } from './languages.ts';
import { countOf, findHits } from './ranking.ts';
import { checkSearchLength, parseSearchText, searchForTerm, type Term } from './search-text.ts';
import { Snippets } from './snippets.ts';
import { allowedEdits, LevenshteinAutomaton } from './typos.ts';

export interface Completion {
  word: string;
  /** How many units have it. */
  count: number;
}

/** In units of the task's budget, for each segment. */
const WORK_PER_CANDIDATE = 50;

/** The commonest words that start with the last word of `prefix`. */
export function complete(units: NodeSet, prefix: string, first: number): Completion[] {
  checkSearchLength(prefix);
  const last = tokensOf(Buffer.from(prefix)).at(-1);
  if (!last || first === 0) return [];
  const best = bestForms(units, { text: (last.joined ?? last).term, offset: 0, tokens: 1, isPrefix: true }, first);
  return best.map(({ term, count }) => ({ word: spellingOf(units, term), count }));
}

/** The text with each word that no unit has replaced by the nearest that some have. Null unless that finds something. */
export function correct(units: NodeSet, text: string, options: SearchOptions): string | null {
  const language = languageFor(options.language);
  // The first alternative passes over what is excluded, and the words that end in a star.
  const corrected = text.replace(
    /(?<!\S)-(?:"[^"]*"?|\S+)|(?<!\S)\S+\*|([\p{L}\p{M}\p{N}]+)/gu,
    (whole, word?: string) => {
      const tokens = word === undefined || word === 'OR' ? [] : tokensOf(Buffer.from(word));
      if (tokens.length !== 1 || language?.isStopWord(tokens[0].term)) return whole;
      const [{ term }] = tokens;
      const edits = allowedEdits(term, MAX_TYPOS);
      if (edits === 0 || countOf(findHits(units, parseSearchText(whole, { language: options.language }))) > 0)
        return whole;
      const typos = new LevenshteinAutomaton(term, edits);
      const [nearest] = bestForms(units, { text: term, offset: 0, tokens: 1, isPrefix: false, typos }, 1);
      return nearest ? spellingOf(units, nearest.term) : whole;
    },
  );
  return corrected !== text && countOf(findHits(units, parseSearchText(corrected, options))) > 0 ? corrected : null;
}

interface Candidate {
  term: string;
  weight: number;
  count: number;
}

const byMerit = (a: Candidate, b: Candidate): number =>
  b.weight - a.weight || b.count - a.count || (a.term < b.term ? -1 : 1);

/** The words that a term matches: the closest first, and then those that most units have. */
function bestForms(units: NodeSet, wanted: Term, first: number): Candidate[] {
  // A word is in no more units of one level than it has occurrences. So most candidates never need to be counted.
  const bounds = new Map<string, Candidate>();
  for (const part of units.parts) {
    const levels = part.asRuns()?.length ?? part.size;
    for (const { term, weight, postings } of formsIn(part.segment, wanted)) {
      const count = (bounds.get(term)?.count ?? 0) + Math.min(postings.length * levels, part.size);
      bounds.set(term, { term, weight, count });
    }
  }
  let best: Candidate[] = [];
  for (const bound of [...bounds.values()].sort(byMerit)) {
    if (best.length === first && byMerit(best[first - 1], bound) < 0) break;
    spend(units.parts.length * WORK_PER_CANDIDATE + best.length);
    const count = countOf(findHits(units, searchForTerm({ text: bound.term })));
    if (count > 0) best = [...best, { ...bound, count }].sort(byMerit).slice(0, first);
  }
  return best;
}

/** A term has lost its accents and letter forms, so this reads how one of the units spells it. */
function spellingOf(units: NodeSet, term: string): string {
  const plain = textOf(term).replaceAll(String.fromCharCode(PAIR_MARK), '').normalize('NFC');
  const search = searchForTerm({ text: term });
  const hit = findHits(units, search).find((run) => run.units.length > 0);
  const written = hit && new Snippets(hit.segment, search).of(hit.units[0]).find(({ matched }) => matched)?.text;
  const tokens = written === undefined || /[\s\u00ad-]/.test(written) ? [] : tokensOf(Buffer.from(written));
  const last = tokens.at(-1);
  return written && (last?.joined ?? last)?.term === term ? written.toLowerCase() : plain;
}

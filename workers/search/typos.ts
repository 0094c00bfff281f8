// Finds the terms that are within a few edits of a word. An edit adds, drops or changes a letter, or swaps two
// neighbours. A Levenshtein automaton is run over the sorted terms, and skips every range of them that cannot match.

import { spend } from '../budget/task-budget.ts';
import type { Segment } from '../segment/segment.ts';
import { PAIR_MARK } from '../segment/text/tokeniser.ts';
import { readKey, termOf, textOf } from '../segment/text/tokens.ts';

/** Greater than any byte of UTF-8, so a term followed by it comes after all the terms that start with that term. */
const PAST_ALL = '\xff';
/** In units of the task's budget. */
const WORK_PER_SEEK = 20;

/** How many edits a word may have: none in a number or a very short word, where an edit gives an unrelated one. */
export function allowedEdits(term: string, typos: number): number {
  if (typos === 0 || /\d/.test(term) || term.includes(String.fromCharCode(PAIR_MARK))) return 0;
  return Math.min(typos, ([...textOf(term)].length - 1) >> 1);
}

/** Its state after some letters is their row in the table of edit distances to each prefix of the word. */
export class LevenshteinAutomaton {
  readonly maxEdits: number;
  private readonly word: string[];
  /** The word's distinct letters, as terms, in order. */
  private readonly alphabet: string[];
  private letters: string[] = [];
  private readonly rows: number[][];

  constructor(term: string, maxEdits: number) {
    this.word = lettersOf(term);
    this.maxEdits = maxEdits;
    this.alphabet = [...new Set(this.word)].sort();
    this.rows = [Array.from({ length: this.word.length + 1 }, (_, index) => index)];
  }

  /** Undefined if it is more than `maxEdits`. */
  distanceTo(term: string): number | undefined {
    const letters = lettersOf(term);
    if (Math.abs(letters.length - this.word.length) > this.maxEdits) return undefined;
    return this.read(letters) === letters.length ? this.distance : undefined;
  }

  /** The keys of the word index whose terms it accepts. */
  keysIn(terms: Segment['terms']): string[] {
    const found: string[] = [];
    for (let key = terms.keyFrom(''); key !== undefined; ) {
      spend(WORK_PER_SEEK);
      const letters = lettersOf(readKey(key).term);
      const accepted = this.read(letters);
      if (accepted === letters.length) {
        if (this.distance !== undefined) found.push(key);
        key = terms.keyFrom(`${key}\0`);
      } else {
        // A letter fails only once all edits are used up, and from then on only the word's own letters can follow.
        const next = this.alphabet.find((letter) => letter > letters[accepted] && this.rowAfter(letter));
        key = terms.keyFrom(this.letters.join('') + (next ?? PAST_ALL));
      }
    }
    return found;
  }

  private get distance(): number | undefined {
    const distance = this.rows[this.letters.length][this.word.length];
    return distance <= this.maxEdits ? distance : undefined;
  }

  /** Reads letters while a match is still possible, and returns how many. It reuses the rows of the previous term. */
  private read(letters: string[]): number {
    let shared = 0;
    while (shared < this.letters.length && this.letters[shared] === letters[shared]) shared++;
    this.letters.length = shared;
    while (this.letters.length < letters.length) {
      const letter = letters[this.letters.length];
      const row = this.rowAfter(letter);
      if (!row) break;
      this.rows[this.letters.push(letter)] = row;
    }
    return this.letters.length;
  }

  /** Undefined if no term that goes on with this letter can match. */
  private rowAfter(letter: string): number[] | undefined {
    const { word, letters, rows } = this;
    const depth = letters.length;
    const above = rows[depth];
    const row = [depth + 1];
    let least = depth + 1;
    for (let at = 0; at < word.length; at++) {
      let edits = Math.min(row[at] + 1, above[at + 1] + 1, above[at] + (word[at] === letter ? 0 : 1));
      if (depth > 0 && at > 0 && word[at - 1] === letter && word[at] === letters[depth - 1])
        edits = Math.min(edits, rows[depth - 1][at - 1] + 1);
      row.push(edits);
      least = Math.min(least, edits);
    }
    return least <= this.maxEdits ? row : undefined;
  }
}

function lettersOf(term: string): string[] {
  const text = textOf(term);
  return text === term ? term.split('') : [...text].map(termOf);
}

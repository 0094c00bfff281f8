// Sort keys for `fn:collation-key`. Intl compares strings but does not give out its weights, so they are worked out by
// sorting every character once. As in UCA, a key is the letters' weights, then the accents', and then those of case.
//
// Letters that a language sorts as one, such as Czech "ch", are weighed one by one. Keys of words that hold them are
// equal when the words are, but may not sort as they do.

import { LRUCache } from 'lru-cache';
import { reserve, spend } from '../../../../budget/task-budget.ts';
import { firstIndex } from '../../../../nodes/binary-search.ts';
import { Strength, type UcaParameters } from './parameters.ts';

export type Compare = (a: string, b: string) => number;

/** Sorts after every letter, so a text starts with `start` if it lies between `start` and `start + LAST_LETTER`. */
export const LAST_LETTER = '\uffff';
/** It has no weight, and keeps its neighbours from being read as one letter. */
const GRAPHEME_JOINER = '\u034f';
/** The most letters that one character stands for: U+FDFA, an Arabic phrase. */
const LONGEST_EXPANSION = 18;
/** Sets a ligature's weights apart from those of any single letter. */
const LIGATURE_OFFSET = 0x1000;
const BYTES_PER_WEIGHT = 3;

export function comparer(
  { language, caseFirst, isNumeric }: UcaParameters,
  sensitivity: Intl.CollatorOptions['sensitivity'],
): Compare {
  return new Intl.Collator(language, { sensitivity, caseFirst, numeric: isNumeric, ignorePunctuation: false }).compare;
}

interface Weights {
  letters: number[];
  accents: number[];
  variants: number[];
}

class WeightTable {
  private readonly compareLetters: Compare;
  private readonly compareAccents: Compare;
  private readonly compareVariants: Compare;
  private readonly characters: string[] = [];
  /** One character for each weight of a letter. Ligatures such as "ß" are spelled with these. */
  private readonly alphabet: string[] = [];
  private readonly known = new LRUCache<string, Weights>({ max: 4096 });

  constructor(parameters: UcaParameters) {
    const byCharacter = { ...parameters, isNumeric: false };
    this.compareLetters = comparer(byCharacter, 'base');
    this.compareAccents = comparer(byCharacter, 'accent');
    this.compareVariants = comparer(byCharacter, 'variant');
    const unassigned = /[\p{Cn}\p{Co}\p{Cs}]/u;
    for (let code = 0; code < 0x40000; code++) {
      const character = String.fromCodePoint(code);
      if (!unassigned.test(character)) this.characters.push(character);
    }
    this.characters.sort((a, b) => {
      spend(1);
      return this.compareVariants(a, b);
    });
    let last = '';
    for (const character of this.characters) {
      spend(1);
      if (this.compareLetters(character, last && last + LAST_LETTER) <= 0) continue;
      this.alphabet.push(character);
      last = character;
    }
  }

  weigh(character: string): Weights {
    let weights = this.known.get(character);
    if (!weights) {
      weights = this.workOut(character);
      this.known.set(character, weights);
    }
    return weights;
  }

  private workOut(character: string): Weights {
    const { alphabet, compareLetters, compareAccents, compareVariants } = this;
    const letters: number[] = [];
    let spelling = '';
    spend(100);
    while (compareLetters(spelling, character) !== 0) {
      // A character outside the table, such as one for private use, sorts last and by its code.
      if (letters.length > LONGEST_EXPANSION)
        return { letters: [alphabet.length + 1 + (character.codePointAt(0) ?? 0)], accents: [1], variants: [1] };
      const isPast = (index: number): boolean => compareLetters(spelling + alphabet[index], character) > 0;
      const weight = firstIndex(1, alphabet.length, isPast);
      letters.push(weight);
      spelling += alphabet[weight - 1] + GRAPHEME_JOINER;
    }
    if (compareVariants(character, '') === 0) return { letters, accents: [], variants: [] };
    const accent = this.rank(character, compareLetters, compareAccents);
    const variant = this.rank(character, compareAccents, compareVariants);
    if (letters.length <= 1) return { letters, accents: [accent], variants: [variant] };
    const [accents, variants] = [letters.map(() => 1), letters.map(() => 1)];
    if (compareAccents(spelling, character) !== 0) accents[0] = LIGATURE_OFFSET + accent;
    if (compareVariants(spelling, character) !== 0) variants[0] = LIGATURE_OFFSET + variant;
    return { letters, accents, variants };
  }

  /** The character's place by `finer`, from 1, among those that are equal to it by `coarser`. */
  private rank(character: string, coarser: Compare, finer: Compare): number {
    const { characters } = this;
    let index = firstIndex(0, characters.length, (other) => coarser(characters[other], character) >= 0);
    let rank = 1;
    for (; index < characters.length - 1 && finer(characters[index], character) < 0; index++)
      if (finer(characters[index], characters[index + 1]) !== 0) rank++;
    return rank;
  }
}

const tables = new LRUCache<string, WeightTable>({ max: 2 });

function tableFor(parameters: UcaParameters): WeightTable {
  const key = `${parameters.language} ${parameters.caseFirst}`;
  const table = tables.get(key) ?? new WeightTable(parameters);
  tables.set(key, table);
  return table;
}

function weightsOf(text: string, parameters: UcaParameters): Weights {
  const table = tableFor(parameters);
  const all: Weights = { letters: [], accents: [], variants: [] };
  const add = (character: string): void => {
    spend(1);
    const { letters, accents, variants } = table.weigh(character);
    all.letters.push(...letters);
    all.accents.push(...accents);
    all.variants.push(...variants);
  };
  for (const [character, digits] of text.matchAll(parameters.isNumeric ? /(?=[0-9])0*([0-9]+)|./gsu : /./gsu)) {
    if (digits === undefined) add(character);
    else {
      // A number stands where zero does, and a longer one is larger.
      add('0');
      all.letters.push(digits.length);
      for (const digit of digits) add(digit);
    }
  }
  return all;
}

export function sortKeyOf(text: string, parameters: UcaParameters): Buffer {
  const { strength, variable, caseFirst } = parameters;
  reserve(text.length * 64);
  const composed = text.normalize('NFC');
  const counted = variable ? composed.replace(variable, '') : composed;
  const { letters, accents, variants } = weightsOf(counted, parameters);
  const levels = [letters];
  if (strength >= Strength.secondary) levels.push(parameters.isBackwards ? accents.reverse() : accents);
  if (parameters.hasCaseLevel) {
    const isFirst = (letter: string): boolean => (letter !== letter.toLowerCase()) === (caseFirst === 'upper');
    levels.push(Array.from(counted.normalize('NFKD').match(/\p{L}/gu) ?? [], (letter) => (isFirst(letter) ? 1 : 2)));
  }
  if (strength >= Strength.tertiary) levels.push(variants);
  if (strength >= Strength.quaternary && parameters.isShifted) levels.push(weightsOf(composed, parameters).letters);
  if (strength === Strength.identical)
    levels.push(Array.from(text.normalize('NFD'), (character) => character.codePointAt(0) ?? 0));
  // Zero ends each level, so that a text sorts before any that it starts.
  const weights = levels.flatMap((level) => [...level, 0]);
  const key = Buffer.alloc(weights.length * BYTES_PER_WEIGHT);
  for (const [index, weight] of weights.entries())
    key.writeUIntBE(Math.min(weight, 0xffffff), index * BYTES_PER_WEIGHT, BYTES_PER_WEIGHT);
  return key;
}

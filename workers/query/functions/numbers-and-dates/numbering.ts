// Format tokens, which say how to write a whole number: https://www.w3.org/TR/xpath-functions-31/#func-format-integer

import { reserveText } from '../../../budget/task-budget.ts';
import { quoted } from '../../../datatypes/value.ts';
import { fail } from '../../errors.ts';
import { charged } from '../../items/numeric/decimal.ts';
import { type DigitLayout, intervalOf, writeDigits, zeroOf } from './digits.ts';
import { cardinalWords, MAX_IN_WORDS, ordinalWords } from './english.ts';
import type { Language } from './languages.ts';

/** A token such as `001` or `#,##0`. */
export interface DigitPattern extends DigitLayout {
  mandatoryDigits: number;
  /** The mandatory and the optional ones. */
  digitSigns: number;
}

/** Letters, numerals or words. It gives undefined for a number that it cannot write. */
export type SymbolSequence = (value: bigint, isOrdinal: boolean) => string | undefined;

export type Numbering = DigitPattern | SymbolSequence;

export const PLAIN_DIGITS: DigitPattern = { zero: 0x30, separators: new Map(), mandatoryDigits: 1, digitSigns: 1 };

/** Undefined if the token has no digit. In a fraction the optional digits come last. `code` is the error to raise. */
export function parseDigitPattern(token: string, code: string, isFraction = false): DigitPattern | undefined {
  const [firstDigit] = token.match(/\p{Nd}/u) ?? [];
  if (firstDigit === undefined) return undefined;
  const refuse = (fault: string): never => fail(code, `the digit pattern ${quoted(token)} ${fault}`);
  const zero = zeroOf(firstDigit) as number;
  const separators = new Map<number, string>();
  let mandatoryDigits = 0;
  let digitSigns = 0;
  for (const character of isFraction ? [...token] : [...token].reverse()) {
    const offset = (character.codePointAt(0) as number) - zero;
    if (character === '#') digitSigns++;
    else if (offset >= 0 && offset <= 9) {
      if (digitSigns++ > mandatoryDigits++) refuse(`has # ${isFraction ? 'before' : 'after'} a digit`);
    } else if (/[\p{N}\p{L}]/u.test(character)) refuse(`mixes '${firstDigit}' with '${character}'`);
    else if (separators.has(digitSigns)) refuse('has two separators in a row');
    else separators.set(digitSigns, character);
  }
  if (separators.has(0) || separators.has(digitSigns)) refuse('starts or ends with a separator');
  return { zero, separators, interval: intervalOf(separators, digitSigns), mandatoryDigits, digitSigns };
}

/** Letters and numerals are for counting, so larger numbers are written in digits. */
const MAX_IN_LETTERS = BigInt(Number.MAX_SAFE_INTEGER);
const MAX_IN_NUMERALS = 9999n;

/** a, b, … z, aa, ab and so on. */
function alphabetic(letters: string): SymbolSequence {
  return (value) => {
    if (value === 0n || value > MAX_IN_LETTERS) return undefined;
    let text = '';
    for (let rest = Number(value); rest > 0; rest = Math.floor((rest - 1) / letters.length))
      text = letters[(rest - 1) % letters.length] + text;
    return text;
  };
}

/** A digit in terms of the numerals for one, five and ten of its place. */
const ROMAN_DIGITS = ['', '0', '00', '000', '01', '1', '10', '100', '1000', '02'];

function roman(value: bigint): string | undefined {
  if (value === 0n || value > MAX_IN_NUMERALS) return undefined;
  const digitAt = (size: bigint, numerals: string): string =>
    ROMAN_DIGITS[Number((value / size) % 10n)].replace(/\d/g, (index) => numerals[Number(index)]);
  return 'm'.repeat(Number(value / 1000n)) + digitAt(100n, 'cdm') + digitAt(10n, 'xlc') + digitAt(1n, 'ivx');
}

function kanji(value: bigint): string | undefined {
  if (value > MAX_IN_NUMERALS) return undefined;
  if (value === 0n) return '〇';
  const places = [...`${value}`.padStart(4, '0')].map((digit, place) => {
    const numeral = digit === '1' && place < 3 ? '' : '〇一二三四五六七八九'[Number(digit)];
    return digit === '0' ? '' : numeral + '千百十'.charAt(place);
  });
  return places.join('');
}

/** One character for each number. A run is the first number, the last, and the code point of the first. */
function enclosed(...runs: [from: number, to: number, code: number][]): SymbolSequence {
  return (value) => {
    const run = runs.find(([from, to]) => value >= from && value <= to);
    return run && String.fromCodePoint(run[2] + Number(value) - run[0]);
  };
}

const words: SymbolSequence = (value, isOrdinal) =>
  value > MAX_IN_WORDS ? undefined : isOrdinal ? ordinalWords(value) : cardinalWords(value);

const titleWords: SymbolSequence = (value, isOrdinal) =>
  words(value, isOrdinal)?.replace(/\b(?!and\b)[a-z]/g, (initial) => initial.toUpperCase());

const inUpperCase =
  (sequence: SymbolSequence): SymbolSequence =>
  (value, isOrdinal) =>
    sequence(value, isOrdinal)?.toUpperCase();

const latin = alphabetic('abcdefghijklmnopqrstuvwxyz');
const greek = alphabetic('αβγδεζηθικλμνξοπρστυφχψω');

const SYMBOL_SEQUENCES = new Map<string, SymbolSequence>([
  ['a', latin],
  ['A', inUpperCase(latin)],
  ['α', greek],
  ['Α', inUpperCase(greek)],
  ['i', roman],
  ['I', inUpperCase(roman)],
  ['w', words],
  ['W', inUpperCase(words)],
  ['Ww', titleWords],
  ['一', kanji],
  ['①', enclosed([0, 0, 0x24ea], [1, 20, 0x2460], [21, 35, 0x3251], [36, 50, 0x32b1])],
  ['⑴', enclosed([1, 20, 0x2474])],
  ['⒈', enclosed([0, 0, 0x1f100], [1, 20, 0x2488])],
]);

export const isInWords = (token: string): boolean => token === 'w' || token === 'W' || token === 'Ww';

/** Undefined for a token that is not supported. `code` is the error for a malformed digit pattern. */
export const parseNumbering = (token: string, code: string): Numbering | undefined =>
  SYMBOL_SEQUENCES.get(token) ?? parseDigitPattern(token, code);

/** The value is not negative. `ordinalIn` asks for an ordinal number in that language. */
export function writeNumber(value: bigint, numbering: Numbering, ordinalIn?: Language): string {
  if (typeof numbering === 'function')
    return numbering(value, ordinalIn !== undefined) ?? writeNumber(value, PLAIN_DIGITS, ordinalIn);
  reserveText(numbering.mandatoryDigits);
  const digits = charged(value).toString().padStart(numbering.mandatoryDigits, '0');
  return writeDigits(digits, numbering) + (ordinalIn?.ordinalSuffix(value) ?? '');
}

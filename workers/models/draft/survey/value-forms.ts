// The forms that a value can be written in, and the type that fits a set of them.

import type { ByteRange } from '../../../segment/text/text.ts';
import type { ScalarType } from '../../format/model.ts';
import { readMoment } from '../../format/moments.ts';

/** A `padded` number, such as 007 or +1, would not be written the same again. A `wide` integer does not fit `Int`. */
export const FORMS = [
  'empty',
  'boolean',
  'integer',
  'wide',
  'decimal',
  'float',
  'padded',
  'date',
  'dateTime',
  'other',
] as const;
export type Form = (typeof FORMS)[number];

const MAX_TYPED_LENGTH = 64;
/** Any integer of up to nine digits fits `Int`. */
const MAX_SAFE_DIGITS = 9;
const [ZERO, NINE, POINT, LOWER_F, LOWER_T] = Buffer.from('09.ft');

export const isSpace = (byte: number): boolean => byte <= 0x20;
const isDigit = (byte: number): boolean => byte >= ZERO && byte <= NINE;

/** Most values are words or short numbers, which are told apart without making a string. */
export function formOf({ bytes, from, to }: ByteRange): Form {
  while (from < to && isSpace(bytes[from])) from++;
  while (from < to && isSpace(bytes[to - 1])) to--;
  if (from === to) return 'empty';
  const first = bytes[from];
  if (to - from > MAX_TYPED_LENGTH || (first > NINE && first !== LOWER_F && first !== LOWER_T)) return 'other';
  let at = from;
  while (at < to && isDigit(bytes[at])) at++;
  if (at > from && (first !== ZERO || at === from + 1)) {
    if (at === to && at - from <= MAX_SAFE_DIGITS) return 'integer';
    if (at < to - 1 && bytes[at] === POINT) {
      at++;
      while (at < to && isDigit(bytes[at])) at++;
      if (at === to) return 'decimal';
    }
  }
  return formOfText(bytes.toString('latin1', from, to));
}

function formOfText(text: string): Form {
  if (/^\d{4}-\d\d-\d\d(?:Z|[+-]\d\d:\d\d)?$/.test(text)) return readMoment(text, 'Date') ? 'date' : 'other';
  if (/^\d{4}-\d\d-\d\dT/.test(text)) return readMoment(text, 'DateTime') ? 'dateTime' : 'other';
  if (text === 'true' || text === 'false') return 'boolean';
  if (/^[+-]?\d+$/.test(text) && (Number(text) | 0) !== Number(text)) return /^-?[1-9]/.test(text) ? 'wide' : 'other';
  if (/^(?:0|-?[1-9]\d*)$/.test(text)) return 'integer';
  if (/^-?(?:0|[1-9]\d*)\.\d+$/.test(text)) return 'decimal';
  // Without a point or a sign, 12E3 is more often a code than a number.
  if (/^-?\d(?:\.\d+[eE][+-]?|[eE][+-])\d+$/.test(text) && Number.isFinite(Number(text))) return 'float';
  return /^[+-]?\d+$/.test(text) ? 'padded' : 'other';
}

/** From the narrowest. */
const FITS: [ScalarType, Form[]][] = [
  ['Boolean', ['boolean']],
  ['Int', ['integer']],
  ['Decimal', ['integer', 'wide', 'decimal']],
  ['Float', ['integer', 'decimal', 'float']],
  ['Date', ['date']],
  ['DateTime', ['dateTime']],
];

/** To any type but text, an empty value is a missing one. */
export function typeThatFits(written: Form[]): ScalarType {
  const forms = written.filter((form) => form !== 'empty');
  if (forms.length === 0) return 'String';
  return FITS.find(([, fitting]) => forms.every((form) => fitting.includes(form)))?.[0] ?? 'String';
}

export const fitsInt = (forms: Form[]): boolean => !forms.includes('wide') && !forms.includes('other');

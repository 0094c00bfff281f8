// The primitive types: https://www.w3.org/TR/xmlschema-2/#built-in-primitive-datatypes

import { expandedName } from '../nodes/expanded-names.ts';
import { isQualifiedName } from '../xml/characters.ts';
import {
  compareDurations,
  compareMoments,
  type Duration,
  instantOf,
  MOMENT_FORMATS,
  type Moment,
  momentParser,
  parseDuration,
} from './calendar.ts';
import { compareDecimals, type Decimal, parseDecimal } from './decimal.ts';

/** The namespace of a prefix, where the empty prefix asks for the default. */
export type PrefixResolver = (prefix: string) => string | undefined;

export interface Primitive<Parsed = unknown> {
  /** Completes "'x' is not …". */
  noun: string;
  parse(text: string, resolve: PrefixResolver): Parsed | undefined;
  /** The same for equal values, and only for them. */
  canonical(value: Parsed): string;
  /** NaN for values that have no order. */
  compare?(a: Parsed, b: Parsed): number;
  length?(value: Parsed): number;
  lengthUnit?: string;
}

const FLOATING = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|-?INF|NaN)$/;
const INTEGER = /^[+-]?\d+$/;
const LANGUAGE = /^[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*$/;
const HEX = /^[0-9a-fA-F]*$/;
const BASE64 = /^[A-Za-z0-9+/]*(?:[AEIMQUYcgkosw048]=|[AQgw]==)?$/;
const SCHEME = /^[A-Za-z][A-Za-z0-9+.-]*:/;
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

export function resolveQName(text: string, resolve: PrefixResolver): string | undefined {
  if (!isQualifiedName(text)) return undefined;
  const colon = text.indexOf(':');
  const namespace = colon < 0 ? (resolve('') ?? '') : resolve(text.slice(0, colon));
  return namespace === undefined ? undefined : expandedName(namespace, text.slice(colon + 1));
}

export const parseBoolean = (text: string): boolean | undefined => BOOLEANS.get(text);
export const isInteger = (text: string): boolean => INTEGER.test(text);
export const isLanguageTag = (text: string): boolean => LANGUAGE.test(text);

function characterCount(text: string): number {
  let count = text.length;
  for (let index = 0; index < text.length; index++) if ((text.charCodeAt(index) & 0xfc00) === 0xdc00) count--;
  return count;
}

/** Characters that a URI cannot hold count as escaped, so only its structure can be wrong. */
function isUri(text: string): boolean {
  if (/%(?![0-9a-fA-F]{2})/.test(text) || text.indexOf('#') !== text.lastIndexOf('#')) return false;
  return !/^[^/?#:]*:/.test(text) || SCHEME.test(text);
}

const textual = (noun: string, isValid: (text: string) => boolean): Primitive<string> => ({
  noun,
  parse: (text) => (isValid(text) ? text : undefined),
  canonical: String,
  length: characterCount,
  lengthUnit: 'character',
});

const floating = (noun: string, round: (value: number) => number): Primitive<number> => ({
  noun,
  parse: (text) => (FLOATING.test(text) ? round(Number(text.replace('INF', 'Infinity'))) : undefined),
  canonical: String,
  compare: (a, b) => (a === b || Object.is(a, b) ? 0 : a - b),
});

const moment = (noun: string, format: string): Primitive<Moment> => ({
  noun,
  parse: momentParser(format),
  canonical: (value) => `${instantOf(value)}.${value.fraction}${value.zone === undefined ? '' : 'Z'}`,
  compare: compareMoments,
});

const qualified = (noun: string): Primitive<string> => ({ noun, parse: resolveQName, canonical: String });

const decimal: Primitive<Decimal> = {
  noun: 'a decimal number',
  parse: parseDecimal,
  canonical: ({ isNegative, whole, fraction }) => `${isNegative ? '-' : ''}${whole}.${fraction}`,
  compare: compareDecimals,
};

const duration: Primitive<Duration> = {
  noun: 'a duration',
  parse: parseDuration,
  canonical: ({ isNegative, months, seconds, fraction }) => `${isNegative ? '-' : ''}${months}M${seconds}.${fraction}`,
  compare: compareDurations,
};

const hexBinary: Primitive<string> = {
  noun: 'hexadecimal data',
  parse: (text) => (text.length % 2 === 0 && HEX.test(text) ? text : undefined),
  canonical: (digits) => digits.toUpperCase(),
  length: (digits) => digits.length / 2,
  lengthUnit: 'byte',
};

const base64Binary: Primitive<string> = {
  noun: 'base64 data',
  parse(text) {
    const digits = text.replaceAll(' ', '');
    return digits.length % 4 === 0 && BASE64.test(digits) ? digits : undefined;
  },
  canonical: String,
  length: (digits) => Buffer.byteLength(digits, 'base64'),
  lengthUnit: 'byte',
};

export const PRIMITIVES: Record<string, Primitive> = {
  string: textual('a string', () => true),
  boolean: { noun: 'a boolean (true, false, 1 or 0)', parse: parseBoolean, canonical: String },
  decimal,
  float: floating('a float', Math.fround),
  double: floating('a double', Number),
  duration,
  dateTime: moment('a dateTime', MOMENT_FORMATS.dateTime),
  date: moment('a date', MOMENT_FORMATS.date),
  time: moment('a time', MOMENT_FORMATS.time),
  gYearMonth: moment('a year and month', MOMENT_FORMATS.gYearMonth),
  gYear: moment('a year', MOMENT_FORMATS.gYear),
  gMonthDay: moment('a month and day (--MM-DD)', MOMENT_FORMATS.gMonthDay),
  gDay: moment('a day (---DD)', MOMENT_FORMATS.gDay),
  gMonth: moment('a month (--MM)', MOMENT_FORMATS.gMonth),
  hexBinary,
  base64Binary,
  anyURI: textual('a URI', isUri),
  QName: qualified('a qualified name with a declared prefix'),
  NOTATION: qualified('the name of a notation'),
};

// The fast paths and hash tables for atomic values, each against a slower way to the same answer.

import { expect, it } from 'vitest';
import { seeded } from '../../../../bench/random.js';
import { dateOfDayNumber, dayNumberOf, weekdayOf } from '../../../../workers/query/items/calendar/days.ts';
import { stringOf } from '../../../../workers/query/items/canonical.ts';
import { cast } from '../../../../workers/query/items/casting.ts';
import { CODEPOINT } from '../../../../workers/query/items/collations/collation.ts';
import { areSameValue } from '../../../../workers/query/items/comparison.ts';
import { mapKey, ValueTable } from '../../../../workers/query/items/keys.ts';
import { calculate } from '../../../../workers/query/items/numeric/arithmetic.ts';
import { Decimal } from '../../../../workers/query/items/numeric/decimal.ts';
import { parseDouble } from '../../../../workers/query/items/numeric/numbers.ts';

const { below, pick } = seeded(7);
const digits = (count) => Array.from({ length: count }, () => below(10)).join('');
const decimalText = () => `${pick(['', '-', '+'])}${digits(1 + below(12))}.${digits(below(12))}`;

function outcomeOf(compute) {
  try {
    return stringOf(compute());
  } catch (error) {
    return error.code;
  }
}

it('reads numbers as JavaScript does, and only those that XML Schema allows', () => {
  for (let round = 0; round < 2000; round++) {
    const text = decimalText();
    expect(parseDouble(text)).toBe(Number(text));
    expect(Decimal.parse(text).toNumber()).toBe(Number(text) + 0);
  }
  for (const text of ['', '.', '-', '+.', '1.2.3', '0x10', '1e', 'Infinity', '+INF', '\u00a01', '1 2'])
    expect(parseDouble(text), text).toBeUndefined();
});

it('prints doubles and floats so that they read back the same', () => {
  for (let round = 0; round < 1000; round++)
    for (const type of ['double', 'float']) {
      const value = cast(`${decimalText()}e${below(90) - 50}`, type);
      expect(cast(stringOf(value), type)).toEqual(value);
    }
});

it('splits a decimal exactly into its quotient and remainder', () => {
  for (let round = 0; round < 1000; round++) {
    const [a, b] = [Decimal.parse(decimalText()), Decimal.parse(`${decimalText()}1`)];
    const whole = calculate('*', calculate('idiv', a, b), b);
    expect(stringOf(calculate('+', whole, calculate('mod', a, b)))).toBe(stringOf(a));
  }
});

it('counts days as JavaScript does, and without a gap before year 1', () => {
  for (let round = 0; round < 2000; round++) {
    const dayNumber = below(3_000_000) - 719_162;
    const date = new Date(dayNumber * 86_400_000);
    const expected = { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
    expect(dateOfDayNumber(dayNumber)).toEqual(expected);
    expect(weekdayOf(dayNumber)).toBe(date.getUTCDay() || 7);
    const { year, month, day } = dateOfDayNumber(dayNumber - 1_500_000);
    expect(dayNumberOf(year, month, day)).toBe(dayNumber - 1_500_000);
  }
  expect(dayNumberOf(1, 1, 1) - dayNumberOf(-1, 12, 31)).toBe(1);
});

it('reads a date in its usual form as it reads any other', () => {
  const upTo = (limit) => `${below(limit + 1)}`.padStart(2, '0');
  for (let round = 0; round < 2000; round++) {
    const date = `${pick(['0000', '1900', '2000', '2023'])}-${upTo(13)}-${pick([upTo(32), '29', '31'])}`;
    const dateTime = `${date}T${upTo(25)}:${pick(['00', upTo(60)])}:${pick(['00', upTo(60)])}`;
    expect(outcomeOf(() => cast(`${date}Z`, 'date'))).toBe(outcomeOf(() => cast(`${date}+00:00`, 'date')));
    expect(outcomeOf(() => cast(dateTime, 'dateTime'))).toBe(outcomeOf(() => cast(`${dateTime}.0`, 'dateTime')));
  }
});

const VALUES = Object.entries({
  double: ['1', '0.1', '0.5', '-0', 'NaN', '16777217', '1e30'],
  float: ['1', '0.1', '0.5', 'NaN', '16777216'],
  decimal: ['1.0', '0.1', '0.5', '0.10000000000000000001', '0'],
  integer: ['1', '0', '16777217', '1000000000000000019884624838656', '1000000000000000019884624838657'],
  short: ['1'],
  string: ['1', 'a', 'A', 'true'],
  untypedAtomic: ['a'],
  anyURI: ['A'],
  boolean: ['true'],
  date: ['2001-01-01', '2001-01-01Z'],
  dateTime: ['2001-01-01T00:00:00Z', '2001-01-01T01:00:00.0+01:00'],
  duration: ['P1Y', 'PT0S'],
  yearMonthDuration: ['P12M', 'P0M'],
  hexBinary: ['61'],
  base64Binary: ['YQ=='],
}).flatMap(([type, texts]) => texts.map((text) => cast(text, type)));

const WITHOUT_KEYS = { compare: (a, b) => CODEPOINT.compare(a.toLowerCase(), b.toLowerCase()) };

it.each([CODEPOINT, WITHOUT_KEYS])('finds in a table just the values that equal one of its keys', (collation) => {
  for (let round = 0; round < 200; round++) {
    const table = new ValueTable(collation);
    const keys = [];
    for (let step = 0; step < 25; step++) {
      const value = pick(VALUES);
      const equal = keys.filter((key) => areSameValue(key, value, collation));
      if (equal.length > 0) expect(equal).toContainEqual(table.get(value));
      else {
        expect(table.get(value)).toBeUndefined();
        table.set(value, value);
        keys.push(value);
      }
    }
  }
});

it.each([
  ['0.5', 'decimal', '0.5', 'float', true],
  ['0.1', 'decimal', '0.1', 'double', false],
  ['1.50', 'decimal', '1.5', 'decimal', true],
  ['NaN', 'float', 'NaN', 'double', true],
  ['1000000000000000019884624838656', 'integer', '1e30', 'double', true],
  ['9007199254740993', 'integer', '9007199254740992', 'integer', false],
  ['1', 'string', '1', 'integer', false],
  ['\0NaN', 'string', 'NaN', 'double', false],
  ['a', 'anyURI', 'a', 'untypedAtomic', true],
  ['2001-01-01', 'date', '2001-01-01Z', 'date', false],
  ['12:00:00Z', 'time', '13:00:00+01:00', 'time', true],
])('knows whether %s as xs:%s and %s as xs:%s are one key of a map', (a, typeOfA, b, typeOfB, isSame) => {
  expect(mapKey(cast(a, typeOfA)) === mapKey(cast(b, typeOfB))).toBe(isSame);
});

it.each([3n, Decimal.parse('0.1')])('ends repeated squares with an error', (start) => {
  const squareForever = () => {
    for (let value = start; ; ) value = calculate('*', value, value);
  };
  expect(outcomeOf(squareForever)).toBe('FOAR0002');
});

it.each([
  ['integer', 'FOCA0003'],
  ['decimal', 'FOCA0001'],
  ['date', 'XPDY0130'],
  ['duration', 'XPDY0130'],
  ['NCName', 'XPDY0130'],
])('refuses a million digits as xs:%s', (type, code) => {
  expect(outcomeOf(() => cast('7'.repeat(1_000_000), type))).toBe(code);
});

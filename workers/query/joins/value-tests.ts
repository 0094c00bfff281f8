// Tests of a node's value that run on its UTF-8, so that a pass over many nodes makes no string for any.

import { type ByteRange, equalsBytes, hasBytesAt } from '../../segment/text/text.ts';
import { isSpace } from '../../xml/characters.ts';
import type { Comparison } from '../syntax/syntax.ts';
import { compareAtoms, toNumber } from '../xpath1/values.ts';

/** Undefined if it cannot tell from the bytes. */
export type ValueTest = (value: ByteRange) => boolean | undefined;

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
/** So many digits are an exact double, and so is such a power of ten. Their quotient is then rounded correctly. */
const MAX_EXACT_DIGITS = 15;
/** From here on, Node's own search makes up for the cost of calling it. */
const LONG_VALUE_BYTES = 256;

const TEXT_TESTS = new Map<string, (wanted: Buffer) => ValueTest>([
  ['=', (wanted) => (value) => equalsBytes(value, wanted)],
  ['!=', (wanted) => (value) => !equalsBytes(value, wanted)],
  ['contains', (wanted) => (value) => contains(value, wanted)],
  [
    'starts-with',
    (wanted) =>
      ({ bytes, from, to }) =>
        to - from >= wanted.length && hasBytesAt(bytes, from, wanted),
  ],
  [
    'ends-with',
    (wanted) =>
      ({ bytes, from, to }) =>
        to - from >= wanted.length && hasBytesAt(bytes, to - wanted.length, wanted),
  ],
]);

const NUMBER_TESTS: Record<Comparison, (limit: number) => ValueTest> = {
  '=': (limit) => (value) => numberIn(value) === limit,
  '!=': (limit) => (value) => numberIn(value) !== limit,
  '<': (limit) => (value) => numberIn(value) < limit,
  '<=': (limit) => (value) => numberIn(value) <= limit,
  '>': (limit) => (value) => numberIn(value) > limit,
  '>=': (limit) => (value) => numberIn(value) >= limit,
};

/** For the function or operator `name`, with the value on its left. Half a surrogate pair has no UTF-8. */
export function textTest(name: string, constant: string): ValueTest | undefined {
  return constant.isWellFormed() ? TEXT_TESTS.get(name)?.(Buffer.from(constant)) : undefined;
}

export function comparisonTest(operator: Comparison, constant: string | number): ValueTest | undefined {
  const isOfText = typeof constant === 'string' && (operator === '=' || operator === '!=');
  return isOfText ? textTest(operator, constant) : NUMBER_TESTS[operator](toNumber(constant));
}

/** For XPath 3.1, where a value that is no plain number may still be one, such as 1e3, or else is an error. */
export function strictNumberTest(operator: Comparison, limit: number): ValueTest {
  return (value) => {
    const number = numberIn(value);
    return Number.isNaN(number) ? undefined : compareAtoms(operator, number, limit);
  };
}

function contains({ bytes, from, to }: ByteRange, wanted: Buffer): boolean {
  if (to - from >= LONG_VALUE_BYTES || wanted.length === 0) return bytes.subarray(from, to).includes(wanted);
  const first = wanted[0];
  for (let at = from, last = to - wanted.length; at <= last; at++) {
    if (bytes[at] === first && hasBytesAt(bytes, at, wanted)) return true;
  }
  return false;
}

/** XPath's `number()`. */
export function numberIn({ bytes, from, to }: ByteRange): number {
  let at = from;
  let end = to;
  while (at < end && isSpace(bytes[at])) at++;
  while (at < end && isSpace(bytes[end - 1])) end--;
  const isNegative = at < end && bytes[at] === MINUS;
  if (isNegative) at++;
  let digits = 0;
  let whole = 0;
  let divisor = 0;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      whole = whole * 10 + digit;
      divisor *= 10;
      digits++;
    } else if (bytes[at] === POINT && divisor === 0) divisor = 1;
    else return Number.NaN;
  }
  if (digits === 0) return Number.NaN;
  if (digits > MAX_EXACT_DIGITS) return toNumber(bytes.toString('latin1', from, to));
  return (isNegative ? -whole : whole) / (divisor || 1);
}

// The four numeric types, and promotion between them: https://www.w3.org/TR/xpath-31/#promotion

import { spend } from '../../../budget/task-budget.ts';
import { PRIMITIVES } from '../../../datatypes/primitives.ts';
import { isSpace } from '../../../xml/characters.ts';
import { type Atomic, Float, type Numeric } from '../atomic.ts';
import { Decimal, DOUBLE_POWERS_OF_TEN } from './decimal.ts';

const [PLUS, MINUS, POINT, ZERO] = [0x2b, 0x2d, 0x2e, 0x30];
/** Any whole number with so many digits is exact as a double. */
const EXACT_DIGITS = 15;
/** So many digits tell any two floats apart. */
const FLOAT_DIGITS = 9;

/** False for a `Tagged` integer. */
export const isNumeric = (value: unknown): value is Numeric =>
  typeof value === 'number' || typeof value === 'bigint' || value instanceof Decimal || value instanceof Float;

export const isNaNValue = (value: Atomic): boolean => Number.isNaN(value instanceof Float ? value.value : value);

export function toDouble(value: Numeric): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return Number(value);
  return value instanceof Float ? value.value : value.toNumber();
}

/** Without the white space of XML at either end. `String.trim` would also remove other spaces. */
export function trimSpace(text: string): string {
  // Each parser of a lexical form starts here, so this pays for reading the text.
  spend(text.length >>> 4);
  let from = 0;
  let to = text.length;
  while (from < to && isSpace(text.charCodeAt(from))) from++;
  while (to > from && isSpace(text.charCodeAt(to - 1))) to--;
  return to - from === text.length ? text : text.slice(from, to);
}

/** Reads the lexical form of xs:double, which may have space around it. */
export function parseDouble(text: string): number | undefined {
  return parseShortDecimal(text) ?? (PRIMITIVES.double.parse(trimSpace(text), () => undefined) as number | undefined);
}

/** The usual case, such as -12.50, in one pass. Undefined for any other text, whether it is a number or not. */
function parseShortDecimal(text: string): number | undefined {
  const { length } = text;
  if (length === 0 || length > EXACT_DIGITS) return undefined;
  const first = text.charCodeAt(0);
  const start = first === MINUS || first === PLUS ? 1 : 0;
  let whole = 0;
  let point = -1;
  for (let index = start; index < length; index++) {
    const digit = text.charCodeAt(index) - ZERO;
    if (digit >= 0 && digit <= 9) whole = whole * 10 + digit;
    else if (digit === POINT - ZERO && point < 0) point = index;
    else return undefined;
  }
  if (length - start === (point < 0 ? 0 : 1)) return undefined;
  const size = point < 0 ? whole : whole / DOUBLE_POWERS_OF_TEN[length - 1 - point];
  return first === MINUS ? -size : size;
}

/** The double with the fewest digits that rounds to this float: 0.1, where the float's own value is 0.10000000149… */
export function shortestOfFloat({ value }: Float): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  // Two digits are always printed, so the second may as well be right: 1.4E-45, though 1.0E-45 is the same float.
  for (let digits = 2; digits < FLOAT_DIGITS; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(FLOAT_DIGITS));
}

/** A double or float counts as the decimal that it prints as, not as its exact value. Undefined if it is not finite. */
export function toShortestDecimal(value: Numeric): Decimal | undefined {
  if (typeof value === 'bigint' || value instanceof Decimal) return Decimal.of(value);
  const double = value instanceof Float ? shortestOfFloat(value) : value;
  return Number.isFinite(double) ? Decimal.shortest(double) : undefined;
}

/** Compares after promotion to a common type. Gives -1, 0 or 1, or NaN if either is NaN. */
export function compareNumbers(a: Numeric, b: Numeric): number {
  if (typeof a === 'number' || typeof b === 'number') return compareDoubles(toDouble(a), toDouble(b));
  if (typeof a === 'bigint' && typeof b === 'bigint') return a < b ? -1 : a > b ? 1 : 0;
  if (a instanceof Float || b instanceof Float)
    return compareDoubles(Math.fround(toDouble(a)), Math.fround(toDouble(b)));
  return Decimal.of(a).compare(Decimal.of(b));
}

const compareDoubles = (a: number, b: number): number => (a < b ? -1 : a > b ? 1 : a === b ? 0 : Number.NaN);

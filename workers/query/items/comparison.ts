// Comparisons of two atomic values: https://www.w3.org/TR/xpath-31/#id-comparisons

import { fail } from '../errors.ts';
import type { Comparison } from '../syntax/syntax.ts';
import { type Atomic, Binary, QName, Tagged, typeOf, Untyped } from './atomic.ts';
import { DateTime } from './calendar/date-time.ts';
import { Duration } from './calendar/duration.ts';
import { describeValue } from './canonical.ts';
import { cast, doubleOfText } from './casting.ts';
import { CODEPOINT, type Collation } from './collations/collation.ts';
import { compareNumbers, isNaNValue, isNumeric } from './numeric/numbers.ts';

/** Untyped values and URIs compare as strings, and derived types as their base. */
export const comparableOf = (value: Atomic): Exclude<Atomic, Untyped | Tagged> =>
  value instanceof Untyped || value instanceof Tagged ? value.value : value;

/**
 * Negative, zero or positive, and NaN if either is NaN. Undefined if the types cannot be compared. Unless `needsOrder`
 * is set, the result only tells whether they are equal, which more types can tell.
 */
export function differenceOf(
  left: Atomic,
  right: Atomic,
  collation: Collation,
  needsOrder: boolean,
): number | undefined {
  const a = comparableOf(left);
  const b = comparableOf(right);
  if (typeof a === 'string') {
    if (typeof b !== 'string') return undefined;
    return needsOrder || collation !== CODEPOINT ? collation.compare(a, b) : a === b ? 0 : 1;
  }
  if (isNumeric(a)) return isNumeric(b) ? compareNumbers(a, b) : undefined;
  if (typeof a === 'boolean') return typeof b === 'boolean' ? Number(a) - Number(b) : undefined;
  if (a instanceof DateTime) {
    if (!(b instanceof DateTime) || a.primitiveType !== b.primitiveType) return undefined;
    const isOrdered = a.primitiveType === 'dateTime' || a.type === 'date' || a.type === 'time';
    return needsOrder && !isOrdered ? undefined : a.compare(b);
  }
  if (a instanceof Duration) {
    if (!(b instanceof Duration)) return undefined;
    return needsOrder && (a.type !== b.type || a.type === 'duration') ? undefined : a.compare(b);
  }
  if (a instanceof Binary) return b instanceof Binary && a.type === b.type ? a.bytes.compare(b.bytes) : undefined;
  if (needsOrder || !(b instanceof QName)) return undefined;
  return a.localName === b.localName && a.namespace === b.namespace ? 0 : 1;
}

function notComparable(a: Atomic, b: Atomic): never {
  if (typeOf(a) === typeOf(b)) fail('XPTY0004', `values of type xs:${typeOf(a)} have no order`);
  return fail('XPTY0004', `${describeValue(a)} cannot be compared with ${describeValue(b)}`);
}

function holds(operator: Comparison, a: number, b: number): boolean {
  switch (operator) {
    case '=':
      return a === b;
    case '!=':
      return a !== b;
    case '<':
      return a < b;
    case '<=':
      return a <= b;
    case '>':
      return a > b;
    case '>=':
      return a >= b;
  }
}

/** A value comparison: `eq`, `lt` and so on. */
export function compareValues(operator: Comparison, a: Atomic, b: Atomic, collation: Collation): boolean {
  if (typeof a === 'number' && typeof b === 'number') return holds(operator, a, b);
  if (typeof a === 'bigint' && typeof b === 'bigint') return holds(operator, a < b ? -1 : a > b ? 1 : 0, 0);
  const difference = differenceOf(a, b, collation, operator !== '=' && operator !== '!=');
  return holds(operator, difference ?? notComparable(a, b), 0);
}

/** One pair of a general comparison, in which an untyped value takes the type of the other. */
export function compareGenerally(
  operator: Comparison,
  a: Atomic,
  b: Atomic,
  collation: Collation,
  namespaces?: ReadonlyMap<string, string>,
): boolean {
  if (a instanceof Untyped) return compareValues(operator, typedLike(b, a, namespaces), b, collation);
  return compareValues(operator, a, b instanceof Untyped ? typedLike(a, b, namespaces) : b, collation);
}

function typedLike(model: Atomic, { value: text }: Untyped, namespaces?: ReadonlyMap<string, string>): Atomic {
  const plain = comparableOf(model);
  if (typeof plain === 'string') return typeOf(model) === 'anyURI' ? cast(text, 'anyURI') : text;
  if (isNumeric(plain)) return doubleOfText(text);
  return cast(text, plain instanceof DateTime ? plain.primitiveType : typeOf(plain), namespaces);
}

/** For sorting: negative if `a` comes first. NaN equals itself, and comes before all other numbers. */
export function orderOf(a: Atomic, b: Atomic, collation: Collation): number {
  const difference = differenceOf(a, b, collation, true) ?? notComparable(a, b);
  return Number.isNaN(difference) ? Number(isNaNValue(b)) - Number(isNaNValue(a)) : difference;
}

/** The equality of fn:distinct-values and fn:deep-equal: NaN equals itself, and values of unrelated types differ. */
export function areSameValue(a: Atomic, b: Atomic, collation: Collation): boolean {
  return a === b || differenceOf(a, b, collation, false) === 0 || (isNaNValue(a) && isNaNValue(b));
}

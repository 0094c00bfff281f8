// https://www.w3.org/TR/xpath-functions-31/#aggregate-functions

import { spend } from '../../../budget/task-budget.ts';
import { fail } from '../../errors.ts';
import { type Atomic, Float, Tagged, typeOf, Untyped, untagged } from '../../items/atomic.ts';
import { Duration } from '../../items/calendar/duration.ts';
import { describeValue } from '../../items/canonical.ts';
import { cast, doubleOfText } from '../../items/casting.ts';
import type { Collation } from '../../items/collations/collation.ts';
import { collationFor } from '../../items/collations/collations.ts';
import { differenceOf } from '../../items/comparison.ts';
import { calculate } from '../../items/numeric/arithmetic.ts';
import { isNaNValue, isNumeric } from '../../items/numeric/numbers.ts';
import { type CallContext, define, defineWithContext, type FunctionDefinition } from '../definition.ts';

const typed = (value: Atomic): Atomic => (value instanceof Untyped ? doubleOfText(value.value) : value);

/** Values can be added up if they are all of one kind. */
function kindOfTerm(value: Atomic): string {
  if (isNumeric(untagged(value))) return 'number';
  if (value instanceof Duration && value.type !== 'duration') return value.type;
  return fail('FORG0006', `expected numbers or durations to add up, but found ${describeValue(value)}`);
}

/** Adds from left to right. There is at least one value. */
export function totalOf(values: readonly Atomic[]): Atomic {
  let total = typed(values[0]);
  const kind = kindOfTerm(total);
  for (let index = 1; index < values.length; index++) {
    spend(1);
    const value = typed(values[index]);
    if (typeof total === 'number' && typeof value === 'number') total += value;
    else if (kindOfTerm(value) === kind) total = calculate('+', total, value);
    else fail('FORG0006', `${describeValue(value)} cannot be added to a total of type xs:${typeOf(total)}`);
  }
  return total;
}

/** The greatest value if `direction` is 1, and the least if it is -1. There is at least one value. */
export function extremeOf(values: readonly Atomic[], direction: 1 | -1, collation: Collation): Atomic {
  let best = typed(values[0]);
  let hasDouble = false;
  let hasFloat = false;
  let hasString = false;
  // The first is compared with itself, which shows whether its type has an order.
  for (let index = 0; index < values.length; index++) {
    spend(1);
    const value = typed(values[index]);
    if (typeof value === 'number') hasDouble = true;
    else if (value instanceof Float) hasFloat = true;
    else if (typeof untagged(value) === 'string' && typeOf(value) !== 'anyURI') hasString = true;
    const difference =
      typeof value === 'number' && typeof best === 'number' ? value - best : differenceOf(value, best, collation, true);
    if (difference === undefined) {
      const fault = index === 0 ? 'has no order' : `cannot be compared with ${describeValue(best)}`;
      fail('FORG0006', `${describeValue(value)} ${fault}`);
    }
    if (difference * direction > 0 || (Number.isNaN(difference) && isNaNValue(value))) best = value;
  }
  if (hasDouble || hasFloat) return cast(best, hasDouble ? 'double' : 'float');
  return hasString && best instanceof Tagged && best.type === 'anyURI' ? best.value : best;
}

function defineExtreme(name: string, direction: 1 | -1): FunctionDefinition {
  return defineWithContext(
    `fn:${name}($values as xs:anyAtomicType*, $collation as xs:string) as xs:anyAtomicType?`,
    (context: CallContext, values: readonly Atomic[], uri?: string) => {
      const collation = collationFor(uri ?? context.static.defaultCollation, context.static.baseUri);
      return values.length === 0 ? undefined : extremeOf(values, direction, collation);
    },
    { minArity: 1 },
  );
}

export const AGGREGATE_FUNCTIONS: FunctionDefinition[] = [
  defineWithContext(
    'fn:sum($values as xs:anyAtomicType*, $zero as xs:anyAtomicType?) as xs:anyAtomicType?',
    ({ arity }: CallContext, values: readonly Atomic[], zero: Atomic | undefined) =>
      values.length > 0 ? totalOf(values) : arity === 1 ? 0n : zero,
    { minArity: 1 },
  ),
  define('fn:avg($values as xs:anyAtomicType*) as xs:anyAtomicType?', (values: readonly Atomic[]) =>
    values.length === 0 ? undefined : calculate('div', totalOf(values), BigInt(values.length)),
  ),
  defineExtreme('min', -1),
  defineExtreme('max', 1),
];

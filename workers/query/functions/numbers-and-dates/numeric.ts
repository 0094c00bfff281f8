// Functions on one number: https://www.w3.org/TR/xpath-functions-31/#numeric-value-functions

import { type Atomic, Float, type Numeric, typeOf } from '../../items/atomic.ts';
import { comparableOf } from '../../items/comparison.ts';
import { charged, Decimal, MAX_DIGITS, type Rounding } from '../../items/numeric/decimal.ts';
import { isNumeric, parseDouble, toDouble } from '../../items/numeric/numbers.ts';
import { define, type FunctionDefinition } from '../definition.ts';

/** Beyond these, `toFixed` refuses or gives an exponent. */
const MAX_FIXED_PLACES = 100;
const MAX_FIXED_SIZE = 1e21;
/** Every double is below half of ten to this power. */
const MAX_DOUBLE_DIGITS = 310;

function abs(value: Numeric | undefined): Numeric | undefined {
  if (typeof value === 'number') return Math.abs(value);
  if (typeof value === 'bigint') return value < 0n ? charged(-value) : value;
  return value instanceof Float ? new Float(Math.abs(value.value)) : value?.abs();
}

/** It goes by the double's exact value, so 35.425e0, which is a little less than that, rounds to 35.42. */
function roundDouble(value: number, places: number, rounding: Rounding): number {
  if (places === 0) {
    if (rounding === 'half-ceiling') return Math.round(value);
    if (rounding === 'floor') return Math.floor(value);
    if (rounding === 'ceiling') return Math.ceil(value);
  }
  if (value === 0 || !Number.isFinite(value)) return value;
  if (places >= 0 && places <= MAX_FIXED_PLACES && Math.abs(value) < MAX_FIXED_SIZE) {
    // `toFixed` is exact too, and differs only in a tie. A double is one just when it has `places + 1` binary places.
    const isTie = Math.abs(value * 2 ** (places + 1)) % 2 === 1;
    if (!isTie) return Number(value.toFixed(places));
  }
  const rounded = Decimal.exactly(value).rounded(Math.max(places, -MAX_DOUBLE_DIGITS), rounding).toNumber();
  return rounded === 0 && value < 0 ? -0 : rounded;
}

function rounder(rounding: Rounding): (value: Numeric | undefined, precision?: bigint) => Numeric | undefined {
  return (value, precision) => {
    const places = precision === undefined ? 0 : Number(precision);
    if (typeof value === 'number') return roundDouble(value, places, rounding);
    if (value === undefined) return undefined;
    if (value instanceof Float) return new Float(roundDouble(value.value, places, rounding));
    if (typeof value === 'bigint' && places >= 0) return value;
    const rounded = places < -MAX_DIGITS ? Decimal.ZERO : Decimal.of(value).rounded(places, rounding);
    return typeof value === 'bigint' ? rounded.unscaled : rounded;
  };
}

function number(value: Atomic | undefined): number {
  if (value === undefined || typeOf(value) === 'anyURI') return Number.NaN;
  const plain = comparableOf(value);
  if (typeof plain === 'string') return parseDouble(plain) ?? Number.NaN;
  if (typeof plain === 'boolean') return Number(plain);
  return isNumeric(plain) ? toDouble(plain) : Number.NaN;
}

export const NUMERIC_FUNCTIONS: FunctionDefinition[] = [
  define('fn:abs($value as xs:numeric?) as xs:numeric?', abs),
  define('fn:ceiling($value as xs:numeric?) as xs:numeric?', rounder('ceiling')),
  define('fn:floor($value as xs:numeric?) as xs:numeric?', rounder('floor')),
  define('fn:round($value as xs:numeric?, $precision as xs:integer) as xs:numeric?', rounder('half-ceiling'), {
    minArity: 1,
  }),
  define(
    'fn:round-half-to-even($value as xs:numeric?, $precision as xs:integer) as xs:numeric?',
    rounder('half-even'),
    { minArity: 1 },
  ),
  define('fn:number($value as xs:anyAtomicType?) as xs:double', number, { defaultsTo: 'item' }),
];

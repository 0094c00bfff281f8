// Arithmetic on dates, times and durations: https://www.w3.org/TR/xpath-functions-31/#dateTime-arithmetic

import { fail } from '../../errors.ts';
import type { Atomic, Numeric } from '../atomic.ts';
import { Decimal } from '../numeric/decimal.ts';
import { isNaNValue, isNumeric, toShortestDecimal } from '../numeric/numbers.ts';
import { DateTime } from './date-time.ts';
import { daysInMonth, SECONDS_PER_DAY } from './days.ts';
import { Duration, durationTooLong } from './duration.ts';

/** A scaled duration is rounded to nanoseconds, unless it was finer than that already. */
const SECOND_PLACES = 9;
/** The precision of one duration divided by another, which is Saxon's. */
const RATIO_PLACES = 20;
const ONE = Decimal.of(1);

/** A plain xs:duration has no arithmetic, since a month has no fixed length. */
const isMeasurable = (value: Atomic): value is Duration => value instanceof Duration && value.type !== 'duration';

const hasArithmetic = (value: Atomic): value is DateTime =>
  value instanceof DateTime && (value.primitiveType === 'dateTime' || value.type === 'date' || value.type === 'time');

/** Undefined if the operator is not defined for these types. */
export function calculateWithTime(operator: string, left: Atomic, right: Atomic): Atomic | undefined {
  switch (operator) {
    case '+':
      return right instanceof DateTime ? add(right, left) : add(left, right);
    case '-':
      if (right instanceof Duration) return add(left, right.negated());
      if (!hasArithmetic(left) || !hasArithmetic(right) || left.primitiveType !== right.primitiveType) return undefined;
      return Duration.ofSeconds(left.instant.minus(right.instant));
    case '*':
      if (isMeasurable(left) && isNumeric(right)) return multiply(left, right);
      return isNumeric(left) && isMeasurable(right) ? multiply(right, left) : undefined;
    case 'div':
      if (!isMeasurable(left)) return undefined;
      if (isNumeric(right)) return divide(left, right);
      return right instanceof Duration && right.type === left.type ? ratio(left, right) : undefined;
    default:
      return undefined;
  }
}

function add(base: Atomic, length: Atomic): Atomic | undefined {
  if (!isMeasurable(length)) return undefined;
  if (base instanceof Duration && base.type === length.type)
    return new Duration(base.type, base.months + length.months, base.seconds.plus(length.seconds));
  if (!hasArithmetic(base)) return undefined;
  if (length.type === 'yearMonthDuration') return base.type === 'time' ? undefined : addMonths(base, length.months);
  const seconds = base.type === 'time' ? length.seconds.remainder(Decimal.of(SECONDS_PER_DAY)) : length.seconds;
  return DateTime.at(base.instant.plus(seconds), base.fields.zone).as(base.primitiveType);
}

/** A day that the new month lacks becomes its last day. */
function addMonths({ fields, primitiveType }: DateTime, count: number): DateTime {
  // Years are counted without the gap at year 0 here.
  const months = (fields.year < 0 ? fields.year + 1 : fields.year) * 12 + fields.month - 1 + count;
  const years = Math.floor(months / 12);
  const year = years > 0 ? years : years - 1;
  const month = months - years * 12 + 1;
  return new DateTime(primitiveType, { ...fields, year, month, day: Math.min(fields.day, daysInMonth(year, month)) });
}

/** Undefined if it is infinite. */
function factorOf(value: Numeric): Decimal | undefined {
  if (isNaNValue(value)) fail('FOCA0005', 'a duration cannot be multiplied or divided by NaN');
  return toShortestDecimal(value);
}

function scaled({ type, months, seconds }: Duration, multiplier: Decimal, divisor: Decimal): Duration {
  if (type === 'yearMonthDuration')
    return Duration.ofMonths(Decimal.of(months).times(multiplier).dividedBy(divisor, 0, 'half-ceiling').toNumber());
  const places = Math.max(SECOND_PLACES, seconds.normalised().scale);
  return Duration.ofSeconds(seconds.times(multiplier).dividedBy(divisor, places, 'half-even'));
}

const multiply = (length: Duration, by: Numeric): Duration => scaled(length, factorOf(by) ?? durationTooLong(), ONE);

function divide(length: Duration, by: Numeric): Duration {
  const divisor = factorOf(by);
  if (divisor?.sign === 0) fail('FODT0002', 'a duration cannot be divided by zero');
  return divisor ? scaled(length, ONE, divisor) : scaled(length, Decimal.ZERO, ONE);
}

function ratio(left: Duration, right: Duration): Decimal {
  if (right.months === 0 && right.seconds.sign === 0) fail('FOAR0001', 'division by a duration of zero');
  const lengthOf = ({ months, seconds }: Duration): Decimal => (months === 0 ? seconds : Decimal.of(months));
  return lengthOf(left).dividedBy(lengthOf(right), RATIO_PLACES, 'half-even').normalised();
}

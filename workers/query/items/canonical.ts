// The string form of each atomic value: https://www.w3.org/TR/xpath-functions-31/#casting-to-string

import { reserveText } from '../../budget/task-budget.ts';
import { quoted } from '../../datatypes/value.ts';
import { type Atomic, Binary, Float, QName, Tagged, typeOf, Untyped } from './atomic.ts';
import { DateTime } from './calendar/date-time.ts';
import { writeDateTime, writeDuration } from './calendar/lexical.ts';
import { charged, Decimal } from './numeric/decimal.ts';
import { shortestOfFloat } from './numeric/numbers.ts';

/** The cast to xs:string. */
export function stringOf(value: Atomic): string {
  if (typeof value === 'string') return value;
  if (value instanceof Untyped) return value.value;
  if (typeof value === 'number') return writeDouble(value);
  if (typeof value === 'bigint') return charged(value).toString();
  if (typeof value === 'boolean') return value ? 'true' : 'false';
  if (value instanceof Decimal) return value.toString();
  if (value instanceof Tagged) return stringOf(value.value);
  if (value instanceof DateTime) return writeDateTime(value);
  if (value instanceof Float) return writeDouble(shortestOfFloat(value));
  if (value instanceof QName) return value.prefix ? `${value.prefix}:${value.localName}` : value.localName;
  return value instanceof Binary ? writeBinary(value) : writeDuration(value);
}

/** For error messages: the type, and the start of the value. */
export const describeValue = (value: Atomic): string => `xs:${typeOf(value)} ${quoted(stringOf(value))}`;

function writeDouble(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e-6 && size < 1e6) return `${value}`;
  if (size === 0) return Object.is(value, 0) ? '0' : '-0';
  if (!Number.isFinite(value)) return value > 0 ? 'INF' : value < 0 ? '-INF' : 'NaN';
  const shortest = value.toExponential();
  const [mantissa, exponent] = (shortest.includes('.') ? shortest : value.toExponential(1)).split('e');
  return `${mantissa}E${Number(exponent)}`;
}

function writeBinary({ type, bytes }: Binary): string {
  reserveText(bytes.length * 2);
  return type === 'hexBinary' ? bytes.toString('hex').toUpperCase() : bytes.toString('base64');
}

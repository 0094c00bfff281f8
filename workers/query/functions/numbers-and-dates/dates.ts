// The parts of dates, times and durations, time zones, and the clock:
// https://www.w3.org/TR/xpath-functions-31/#dates-times

import { fail } from '../../errors.ts';
import { type Atomic, Tagged } from '../../items/atomic.ts';
import { DateTime, type DateTimeFields, MAX_ZONE_MINUTES } from '../../items/calendar/date-time.ts';
import { Duration } from '../../items/calendar/duration.ts';
import { stringOf } from '../../items/canonical.ts';
import { Decimal } from '../../items/numeric/decimal.ts';
import { type CallContext, define, defineWithContext, type FunctionDefinition } from '../definition.ts';

const durationOfZone = (zone: number): Duration => Duration.ofSeconds(Decimal.of(zone * 60));

function zoneOfDuration(duration: Duration): number {
  const zone = Math.trunc(duration.seconds.toNumber() / 60);
  if (Math.abs(zone) <= MAX_ZONE_MINUTES && durationOfZone(zone).compare(duration) === 0) return zone;
  return fail('FODT0003', `a time zone must be whole minutes from -PT14H to PT14H, but found ${stringOf(duration)}`);
}

type Component = [name: string, type: string, read: (fields: DateTimeFields) => Atomic | undefined];

const DATE_COMPONENTS: Component[] = [
  ['year', 'integer', ({ year }) => BigInt(year)],
  ['month', 'integer', ({ month }) => BigInt(month)],
  ['day', 'integer', ({ day }) => BigInt(day)],
];
const TIME_COMPONENTS: Component[] = [
  ['hours', 'integer', ({ hour }) => BigInt(hour)],
  ['minutes', 'integer', ({ minute }) => BigInt(minute)],
  ['seconds', 'decimal', ({ second }) => second],
];
const ZONE: Component = [
  'timezone',
  'dayTimeDuration',
  ({ zone }) => (zone === undefined ? zone : durationOfZone(zone)),
];

/** Without a `timezone` argument the implicit time zone applies, and an empty one removes the value's own. */
function adjust({ arity }: CallContext, value: DateTime | undefined, timezone?: Duration): DateTime | undefined {
  const zone = arity === 1 ? 0 : timezone && zoneOfDuration(timezone);
  if (value === undefined) return undefined;
  if (zone === undefined || value.fields.zone === undefined)
    return new DateTime(value.primitiveType, { ...value.fields, zone });
  return DateTime.at(value.instant, zone).as(value.primitiveType);
}

function functionsOn(type: 'dateTime' | 'date' | 'time', components: Component[]): FunctionDefinition[] {
  const currentType = type === 'dateTime' ? 'dateTimeStamp' : type;
  return [
    ...components.map(([name, result, read]) =>
      define(
        `fn:${name}-from-${type}($value as xs:${type}?) as xs:${result}?`,
        (value: DateTime | undefined) => value && read(value.fields),
      ),
    ),
    defineWithContext(
      `fn:adjust-${type}-to-timezone($value as xs:${type}?, $timezone as xs:dayTimeDuration?) as xs:${type}?`,
      adjust,
      { minArity: 1 },
    ),
    defineWithContext(`fn:current-${type}() as xs:${currentType}`, ({ now }: CallContext) =>
      DateTime.at(new Decimal(BigInt(Math.floor(now)), 3), 0).as(currentType),
    ),
  ];
}

function combine(date: DateTime | undefined, time: DateTime | undefined): DateTime | undefined {
  if (!date || !time) return undefined;
  const { year, month, day, zone = time.fields.zone } = date.fields;
  if (time.fields.zone !== undefined && time.fields.zone !== zone)
    fail('FORG0008', `the date ${stringOf(date)} and the time ${stringOf(time)} have different time zones`);
  return new DateTime('dateTime', { ...time.fields, year, month, day, zone });
}

export const DATE_FUNCTIONS: FunctionDefinition[] = [
  ...functionsOn('dateTime', [...DATE_COMPONENTS, ...TIME_COMPONENTS, ZONE]),
  ...functionsOn('date', [...DATE_COMPONENTS, ZONE]),
  ...functionsOn('time', [...TIME_COMPONENTS, ZONE]),
  ...(['years', 'months', 'days', 'hours', 'minutes', 'seconds'] as const).map((part) =>
    define(
      `fn:${part}-from-duration($value as xs:duration?) as xs:${part === 'seconds' ? 'decimal' : 'integer'}?`,
      (value: Duration | undefined) => value?.parts[part],
    ),
  ),
  define('fn:dateTime($date as xs:date?, $time as xs:time?) as xs:dateTime?', combine),
  define('fn:implicit-timezone() as xs:dayTimeDuration', () => durationOfZone(0)),
  define('fn:default-language() as xs:language', () => new Tagged('language', 'en')),
];

// Time zones in formatted dates: https://www.w3.org/TR/xpath-functions-31/#formatting-timezones

import { LRUCache } from 'lru-cache';
import { spend } from '../../../budget/task-budget.ts';
import { DateTime } from '../../items/calendar/date-time.ts';
import type { Marker } from './date-picture.ts';
import { FORMATTER_COST } from './languages.ts';
import { type DigitPattern, PLAIN_DIGITS, writeNumber } from './numbering.ts';

/** From 12 hours behind UTC to 12 hours ahead. */
const MILITARY_LETTERS = 'YXWVUTSRQPONZABCDEFGHIKLM';
const MAX_PLACE_LENGTH = 64;
/** The furthest that a JavaScript date can lie from 1970. */
const MAX_MILLISECONDS = 8.64e15;
/** One call of an `Intl` formatter, in units of work. */
const LOOK_UP_COST = 256;

/**
 * The zones by which an offset is named, each with its country. Those of the country that the call names are tried
 * first. Each needs the English of that part of the world, since `Intl` gives no other the abbreviation.
 */
const NAMED_ZONES: [country: string, zone: string, locale: string][] = [
  ['us', 'America/New_York', 'en-US'],
  ['us', 'America/Chicago', 'en-US'],
  ['us', 'America/Denver', 'en-US'],
  ['us', 'America/Los_Angeles', 'en-US'],
  ['us', 'America/Anchorage', 'en-US'],
  ['us', 'Pacific/Honolulu', 'en-US'],
  ['ca', 'America/Halifax', 'en-CA'],
  ['ca', 'America/St_Johns', 'en-CA'],
  ['de', 'Europe/Berlin', 'en-GB'],
  ['gr', 'Europe/Athens', 'en-GB'],
  ['gb', 'Europe/London', 'en-GB'],
  ['pt', 'Europe/Lisbon', 'en-GB'],
  ['za', 'Africa/Johannesburg', 'en-ZA'],
  ['in', 'Asia/Kolkata', 'en-IN'],
  ['au', 'Australia/Perth', 'en-AU'],
  ['au', 'Australia/Adelaide', 'en-AU'],
  ['au', 'Australia/Sydney', 'en-AU'],
];
const NAMING_LOCALES = [...new Set(NAMED_ZONES.map(([, , locale]) => locale))];

type NameStyle = 'short' | 'longOffset';

const formatters = new LRUCache<string, Intl.DateTimeFormat | false>({ max: 128 });

function newFormatter(timeZone: string, locale: string, timeZoneName: NameStyle): Intl.DateTimeFormat | false {
  spend(FORMATTER_COST);
  try {
    return new Intl.DateTimeFormat(locale, { timeZone, timeZoneName });
  } catch {
    // There is no such zone.
    return false;
  }
}

/** What `Intl` calls a zone at a time in milliseconds. Undefined if there is no such zone. */
function intlZoneName(zone: string, time: number, locale: string, style: NameStyle): string | undefined {
  const key = `${locale} ${style} ${zone}`;
  const formatter = formatters.get(key) ?? newFormatter(zone, locale, style);
  formatters.set(key, formatter);
  if (!formatter) return undefined;
  spend(LOOK_UP_COST);
  const parts = formatter.formatToParts(Math.max(-MAX_MILLISECONDS, Math.min(time, MAX_MILLISECONDS)));
  return parts.find(({ type }) => type === 'timeZoneName')?.value;
}

/** In minutes ahead of UTC. */
function offsetOf(zone: string, time: number): number | undefined {
  const name = intlZoneName(zone, time, 'en-US', 'longOffset');
  if (name === undefined) return undefined;
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d+):(\d+)/.exec(name) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

/** When to look a zone up for a value. An xs:time has no date, so it gets this year's standard time. */
function timeFor(value: DateTime, zone: string, now: number): number {
  if (value.type !== 'time') return value.minutes * 60_000;
  const [january, july] = [0, 6].map((month) => Date.UTC(new Date(now).getUTCFullYear(), month));
  return (offsetOf(zone, july) ?? 0) < (offsetOf(zone, january) ?? 0) ? july : january;
}

/** A place is either a country's code or the name of a zone, such as Europe/Paris. */
const mayBeZone = (place: string): boolean => place.length > 2 && place.length <= MAX_PLACE_LENGTH;

/** The value as a clock in `place` shows it, if that is a known zone and the value has a time zone. */
export function localTo(place: string, value: DateTime, now: number): DateTime {
  if (value.fields.zone === undefined || !mayBeZone(place)) return value;
  const offset = offsetOf(place, timeFor(value, place, now));
  return offset === undefined ? value : DateTime.at(value.instant, offset).as(value.type);
}

function abbreviationOf(value: DateTime, place: string, now: number): string | undefined {
  const nameIn = (zone: string, locales: string[]): string | undefined => {
    const time = timeFor(value, zone, now);
    if (offsetOf(zone, time) !== value.fields.zone) return undefined;
    for (const locale of locales) {
      const name = intlZoneName(zone, time, locale, 'short');
      if (name && /^[A-Z]+$/.test(name)) return name;
    }
    return undefined;
  };
  if (mayBeZone(place) && offsetOf(place, now) !== undefined) return nameIn(place, NAMING_LOCALES);
  if (value.fields.zone === 0) return 'GMT';
  const country = place.toLowerCase();
  for (const [, zone, locale] of [...NAMED_ZONES.filter(([own]) => own === country), ...NAMED_ZONES]) {
    const name = nameIn(zone, [locale]);
    if (name) return name;
  }
  return undefined;
}

const HOURS_AND_MINUTES: DigitPattern = {
  ...PLAIN_DIGITS,
  separators: new Map([[2, ':']]),
  mandatoryDigits: 4,
  digitSigns: 4,
};

function writeOffset(offset: number, pattern: DigitPattern, maxWidth: number): string {
  const hours = BigInt(Math.floor(Math.abs(offset) / 60));
  const minutes = BigInt(Math.abs(offset) % 60);
  const write = (value: bigint, mandatoryDigits: number): string =>
    writeNumber(value, { ...PLAIN_DIGITS, zero: pattern.zero, mandatoryDigits });
  const [[minuteDigits, separator] = [0, undefined]] = pattern.separators;
  const sign = offset < 0 ? '-' : '+';
  if (!separator && pattern.digitSigns > 2)
    return sign + write(hours * 100n + minutes, Math.max(3, pattern.mandatoryDigits));
  const hourText = sign + write(hours, pattern.mandatoryDigits - minuteDigits);
  const whole = hourText + (separator ?? ':') + write(minutes, 2);
  return minutes === 0n && (!separator || whole.length > maxWidth) ? hourText : whole;
}

export function writeZone(value: DateTime, marker: Marker, place: string, now: number): string {
  const { zone } = value.fields;
  const { component, token, numbering, isTraditional, width } = marker;
  if (zone === undefined) return token === 'Z' ? 'J' : '';
  if (zone === 0 && isTraditional) return 'Z';
  if (!numbering) {
    const name = token === 'Z' ? MILITARY_LETTERS[zone / 60 + 12] : abbreviationOf(value, place, now);
    if (name) return token === 'n' ? name.toLowerCase() : name;
  }
  const pattern = typeof numbering === 'object' ? numbering : HOURS_AND_MINUTES;
  // With no pattern of its own, a marker such as [z,2-2] asks for the hours alone where that loses nothing.
  const maxWidth = width && token === '01:01' ? width.max : Number.POSITIVE_INFINITY;
  return (component === 'z' ? 'GMT' : '') + writeOffset(zone, pattern, maxWidth);
}

// Dates, times and durations from text and back: https://www.w3.org/TR/xpath-functions-31/#casting-to-string

import { MOMENT_FORMATS, momentParser, parseDuration } from '../../../datatypes/calendar.ts';
import { Decimal, integerOfDigits } from '../numeric/decimal.ts';
import { DateTime, type DateTimeType } from './date-time.ts';
import { dateOfDayNumber, dayNumberOf, daysInMonth, SECONDS_PER_DAY } from './days.ts';
import { Duration, type DurationType } from './duration.ts';

const PARSERS = Object.fromEntries(
  Object.entries({ ...MOMENT_FORMATS, dateTimeStamp: MOMENT_FORMATS.dateTime }).map(([type, format]) => [
    type,
    momentParser(format),
  ]),
);
const USUAL_DATE = /^\d{4}-\d\d-\d\dZ?$/;
const USUAL_DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:[0-5]\d:[0-5]\dZ?$/;
const ZERO = 0x30;
const WHOLE_SECONDS = Array.from({ length: 60 }, (_, second) => Decimal.of(second));

const withFraction = (whole: bigint | number, fraction: string, code: string): Decimal =>
  new Decimal(integerOfDigits(whole + fraction, code), fraction.length);

const twoDigitsAt = (text: string, at: number): number =>
  (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO;

/** A fast path for the forms that most documents use. Undefined for any other text, whether it is valid or not. */
function readUsualForm(text: string, type: 'date' | 'dateTime'): DateTime | undefined {
  const hasTime = type === 'dateTime';
  if (!(hasTime ? USUAL_DATE_TIME : USUAL_DATE).test(text)) return undefined;
  const year = twoDigitsAt(text, 0) * 100 + twoDigitsAt(text, 2);
  const month = twoDigitsAt(text, 5);
  const day = twoDigitsAt(text, 8);
  const hour = hasTime ? twoDigitsAt(text, 11) : 0;
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month) || hour > 23) return undefined;
  const minute = hasTime ? twoDigitsAt(text, 14) : 0;
  const second = WHOLE_SECONDS[hasTime ? twoDigitsAt(text, 17) : 0];
  return new DateTime(type, { year, month, day, hour, minute, second, zone: text.endsWith('Z') ? 0 : undefined });
}

/** The text has no space around it. */
export function readDateTime(text: string, type: DateTimeType): DateTime | undefined {
  const usual = type === 'date' || type === 'dateTime' ? readUsualForm(text, type) : undefined;
  if (usual) return usual;
  const moment = PARSERS[type](text);
  if (!moment || (type === 'dateTimeStamp' && moment.zone === undefined)) return undefined;
  const { month, day, seconds, fraction } = moment;
  const value = new DateTime(type, {
    year: Number(moment.year),
    month,
    day,
    hour: Math.floor(seconds / 3600) % 24,
    minute: Math.floor(seconds / 60) % 60,
    second: fraction ? withFraction(seconds % 60, fraction, 'FODT0001') : WHOLE_SECONDS[seconds % 60],
    // Adding zero turns the -0 of -00:00 into 0.
    zone: moment.zone === undefined ? undefined : moment.zone + 0,
  });
  if (seconds < SECONDS_PER_DAY) return value;
  // 24:00:00 is the start of the next day.
  return new DateTime(type, { ...value.fields, ...dateOfDayNumber(dayNumberOf(value.fields.year, month, day) + 1) });
}

/** The text has no space around it. */
export function readDuration(text: string, type: DurationType): Duration | undefined {
  if (type === 'yearMonthDuration' && /[DT]/.test(text)) return undefined;
  if (type === 'dayTimeDuration' && /^[^T]*[YM]/.test(text)) return undefined;
  const parsed = parseDuration(text);
  if (!parsed) return undefined;
  const value = new Duration(type, Number(parsed.months), withFraction(parsed.seconds, parsed.fraction, 'FODT0002'));
  return parsed.isNegative ? value.negated() : value;
}

const twoDigits = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

const writeYear = (year: number): string => (year < 0 ? '-' : '') + `${Math.abs(year)}`.padStart(4, '0');

function writeZone(zone: number | undefined): string {
  if (zone === undefined) return '';
  if (zone === 0) return 'Z';
  const size = Math.abs(zone);
  return `${zone < 0 ? '-' : '+'}${twoDigits(Math.floor(size / 60))}:${twoDigits(size % 60)}`;
}

function writeTime({ fields: { hour, minute, second } }: DateTime): string {
  const seconds = second.toString();
  const padding = seconds.length === 1 || seconds[1] === '.' ? '0' : '';
  return `${twoDigits(hour)}:${twoDigits(minute)}:${padding}${seconds}`;
}

export function writeDateTime(value: DateTime): string {
  const { year, month, day } = value.fields;
  const zone = writeZone(value.fields.zone);
  switch (value.primitiveType) {
    case 'dateTime':
      return `${writeYear(year)}-${twoDigits(month)}-${twoDigits(day)}T${writeTime(value)}${zone}`;
    case 'date':
      return `${writeYear(year)}-${twoDigits(month)}-${twoDigits(day)}${zone}`;
    case 'time':
      return writeTime(value) + zone;
    case 'gYearMonth':
      return `${writeYear(year)}-${twoDigits(month)}${zone}`;
    case 'gYear':
      return writeYear(year) + zone;
    case 'gMonthDay':
      return `--${twoDigits(month)}-${twoDigits(day)}${zone}`;
    case 'gDay':
      return `---${twoDigits(day)}${zone}`;
    case 'gMonth':
      return `--${twoDigits(month)}${zone}`;
  }
}

export function writeDuration(value: Duration): string {
  const isNegative = value.months < 0 || value.seconds.sign < 0;
  const { years, months, days, hours, minutes, seconds } = (isNegative ? value.negated() : value).parts;
  const part = (count: bigint, unit: string): string => (count === 0n ? '' : count + unit);
  const date = part(years, 'Y') + part(months, 'M') + part(days, 'D');
  const time = part(hours, 'H') + part(minutes, 'M') + (seconds.sign === 0 ? '' : `${seconds}S`);
  if (!date && !time) return value.type === 'yearMonthDuration' ? 'P0M' : 'PT0S';
  return `${isNegative ? '-' : ''}P${date}${time && `T${time}`}`;
}

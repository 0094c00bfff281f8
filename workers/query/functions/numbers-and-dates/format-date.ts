// fn:format-dateTime, fn:format-date and fn:format-time:
// https://www.w3.org/TR/xpath-functions-31/#rules-for-datetime-formatting

import { reserveText } from '../../../budget/task-budget.ts';
import { withoutTrailingZeros } from '../../../datatypes/decimal.ts';
import { quoted } from '../../../datatypes/value.ts';
import { fail } from '../../errors.ts';
import type { DateTime, DateTimeFields } from '../../items/calendar/date-time.ts';
import { dateOfDayNumber, dayNumberOf, weekdayOf } from '../../items/calendar/days.ts';
import type { StaticContext } from '../../plan/context.ts';
import { type CallContext, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { type Component, type Marker, parseDatePicture } from './date-picture.ts';
import { writeDigits } from './digits.ts';
import { ENGLISH, type Language, languageFor } from './languages.ts';
import { parseNameArgument } from './name-argument.ts';
import { type DigitPattern, type Numbering, writeNumber } from './numbering.ts';
import { localTo, writeZone } from './time-zones.ts';

/** What a call says beside its value and picture. */
interface Conventions {
  language: Language;
  calendar: 'AD' | 'ISO';
  place: string;
  now: number;
}

/** The calendars that the specification lists. Any other name in no namespace is an error. */
const CALENDARS = new Set(
  'AD AH AME AM AP AS BE CB CE CL CS EE FE ISO JE KE KY ME MS NS OS RS SE SH SS TE VE VS'.split(' '),
);
const MISSING_COMPONENTS: Record<string, string | undefined> = { date: 'HhPmsf', time: 'YMDdFWwE' };
/** No year has more digits. */
const MAX_YEAR_DIGITS = 10;

/** Undefined for a calendar that is not supported. */
function calendarNamed(text: string | undefined, context: StaticContext): Conventions['calendar'] | undefined {
  if (!text) return 'AD';
  const name = parseNameArgument(text, context);
  if (!name || (name.namespace === '' && !CALENDARS.has(name.localName)))
    fail('FOFD1340', `expected the name of a calendar, such as AD or ISO, but found ${quoted(text)}`);
  const { namespace, localName } = name;
  return namespace === '' && (localName === 'AD' || localName === 'ISO') ? localName : undefined;
}

/** As in ISO 8601, a week starts on Monday, and belongs to the year and the month that its Thursday is in. */
function weekNumber(dayNumber: number, within: 'year' | 'month'): number {
  const thursday = dayNumber - weekdayOf(dayNumber) + 4;
  const { year, month } = dateOfDayNumber(thursday);
  return Math.floor((thursday - dayNumberOf(year, within === 'year' ? 1 : month, 1)) / 7) + 1;
}

function numberOf(component: Component, { year, month, day, hour, minute, second }: DateTimeFields): number {
  switch (component) {
    case 'Y':
      return Math.abs(year);
    case 'M':
      return month;
    case 'D':
      return day;
    case 'd':
      return dayNumberOf(year, month, day) - dayNumberOf(year, 1, 1) + 1;
    case 'F':
      return weekdayOf(dayNumberOf(year, month, day));
    case 'W':
    case 'w':
      return weekNumber(dayNumberOf(year, month, day), component === 'W' ? 'year' : 'month');
    case 'H':
      return hour;
    case 'h':
      return hour % 12 || 12;
    case 'm':
      return minute;
    default:
      return Number(second.toBigInt());
  }
}

function namesOf(component: Component, fields: DateTimeFields, { language, calendar }: Conventions): string[] {
  switch (component) {
    case 'M':
    case 'F':
      return language.namesOf(component === 'M' ? 'month' : 'weekday', numberOf(component, fields) - 1);
    case 'P':
      return language.namesOf('dayPeriod', fields.hour < 12 ? 0 : 1);
    case 'E':
      return calendar === 'ISO' ? [fields.year < 0 ? '-' : ''] : language.namesOf('era', fields.year < 0 ? 0 : 1);
    default:
      return [calendar];
  }
}

const padded = (text: string, { width }: Marker): string =>
  width ? text + ' '.repeat(Math.max(0, width.min - [...text].length)) : text;

/** Takes the longest form that fits the width, and cuts the shortest if none does. */
function writeName(forms: string[], marker: Marker): string {
  const { token, width } = marker;
  let name = forms[0];
  if (width) {
    name = forms.find((form) => [...form].length <= width.max) ?? forms[forms.length - 1];
    name = [...name].slice(0, width.max).join('');
  }
  if (token === 'N') return padded(name.toUpperCase(), marker);
  const lower = name.toLowerCase();
  return padded(token === 'n' ? lower : lower.replace(/^./u, (initial) => initial.toUpperCase()), marker);
}

/** Only a year loses digits to a maximum width, or to a pattern of two or more digits such as `01`. */
function shortenedYear(year: number, numbering: Numbering, { width }: Marker): number {
  const digits = width?.max ?? (typeof numbering === 'object' && numbering.digitSigns > 1 && numbering.digitSigns);
  return digits && digits < MAX_YEAR_DIGITS ? year % 10 ** digits : year;
}

function writeWholeNumber(value: number, numbering: Numbering, marker: Marker, language: Language): string {
  const { component, width, isOrdinal } = marker;
  const shown = BigInt(component === 'Y' ? shortenedYear(value, numbering, marker) : value);
  const ordinalIn = isOrdinal ? language : undefined;
  if (!width || typeof numbering === 'function') return padded(writeNumber(shown, numbering, ordinalIn), marker);
  const mandatoryDigits = Math.max(numbering.mandatoryDigits, width.min);
  return writeNumber(shown, { ...numbering, mandatoryDigits }, ordinalIn);
}

/** Digits that do not fit are cut off, not rounded. A pattern of a single digit sets no limit. */
function writeFraction({ second }: DateTimeFields, pattern: DigitPattern, { width }: Marker): string {
  const min = Math.max(pattern.mandatoryDigits, width?.min ?? 1);
  const max = width?.max ?? (pattern.digitSigns > 1 ? pattern.digitSigns : Number.POSITIVE_INFINITY);
  const [, digits = ''] = second.toString().split('.');
  return writeDigits(withoutTrailingZeros(digits.slice(0, Math.max(min, max))).padEnd(min, '0'), pattern, true);
}

function writeMarker(value: DateTime, marker: Marker, conventions: Conventions): string {
  const { component, numbering, width } = marker;
  if (MISSING_COMPONENTS[value.type]?.includes(component))
    fail('FOFD1350', `the picture asks for [${component}], which an xs:${value.type} does not have`);
  reserveText(width?.min ?? 0);
  if (component === 'Z' || component === 'z') return writeZone(value, marker, conventions.place, conventions.now);
  if (!numbering) return writeName(namesOf(component, value.fields, conventions), marker);
  if (component === 'f') return writeFraction(value.fields, numbering as DigitPattern, marker);
  return writeWholeNumber(numberOf(component, value.fields), numbering, marker, conventions.language);
}

function formatDateTime(
  context: CallContext,
  value: DateTime | undefined,
  picture: string,
  languageTag?: string,
  calendarName?: string,
  place = '',
): string | undefined {
  if (value === undefined) return undefined;
  const { parts, hasWords } = parseDatePicture(picture);
  const calendar = calendarNamed(calendarName, context.static);
  const asked = languageFor(languageTag);
  const language = hasWords && !asked?.isEnglish ? undefined : asked;
  const conventions = { language: language ?? ENGLISH, calendar: calendar ?? 'AD', place, now: context.now };
  const local = localTo(place, value, context.now);
  reserveText(picture.length);
  // The specification wants the result to say so where it falls back on another calendar or language.
  let text = (calendar ? '' : '[Calendar: AD]') + (language ? '' : '[Language: en]');
  for (const part of parts) text += typeof part === 'string' ? part : writeMarker(local, part, conventions);
  return text;
}

export const FORMAT_DATE_FUNCTIONS: FunctionDefinition[] = ['dateTime', 'date', 'time'].map((type) =>
  defineWithContext(
    `fn:format-${type}($value as xs:${type}?, $picture as xs:string, $language as xs:string?, $calendar as xs:string?, $place as xs:string?) as xs:string?`,
    formatDateTime,
    { arities: [2, 5] },
  ),
);

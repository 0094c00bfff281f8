// The dates of e-mail, HTTP and RSS: https://www.w3.org/TR/xpath-functions-31/#func-parse-ietf-date

import { quoted } from '../../../datatypes/value.ts';
import { fail } from '../../errors.ts';
import type { DateTime } from '../../items/calendar/date-time.ts';
import { readDateTime } from '../../items/calendar/lexical.ts';
import { collapsed } from '../../items/casting.ts';
import { define, type FunctionDefinition } from '../definition.ts';
import { MONTHS, WEEKDAYS } from './english.ts';

/** Hours behind UTC. */
const ZONES = { UT: 0, UTC: 0, GMT: 0, EST: 5, EDT: 4, CST: 6, CDT: 5, MST: 7, MDT: 6, PST: 8, PDT: 7 };
const SHORT_MONTHS = MONTHS.map((name) => name.slice(0, 3).toUpperCase());

// White space has been collapsed by the time that these are matched.
const WEEKDAY = `(?:(?:${WEEKDAYS.flatMap((name) => [name, name.slice(0, 3)]).join('|')}),? )?`;
const DAY = '(?<day>\\d\\d?)';
const MONTH = `(?<month>${SHORT_MONTHS.join('|')})`;
const YEAR = '(?<year>\\d\\d(?:\\d\\d)?)';
const GAP = '(?: | ?- ?)';
const ZONE_NAME = Object.keys(ZONES).join('|');
const OFFSET = `(?<sign>[+-])(?<zoneHours>\\d\\d?):?(?<zoneMinutes>\\d\\d)?(?: ?\\( ?(?:${ZONE_NAME}) ?\\))?`;
const TIME = `(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d(?:\\.\\d+)?))?(?: ?(?:(?<zone>${ZONE_NAME})|${OFFSET}))?`;
const DAY_FIRST = new RegExp(`^${WEEKDAY}${DAY}${GAP}${MONTH}${GAP}${YEAR} ${TIME}$`, 'i');
const MONTH_FIRST = new RegExp(`^${WEEKDAY}${MONTH}${GAP}${DAY} ${TIME} ${YEAR}$`, 'i');

const twoDigits = (value: string | number): string => `${value}`.padStart(2, '0');

/** The same date as xs:dateTime writes it. Its parts may be out of range. */
function lexicalForm(parts: Record<string, string>): string {
  const { year, month, day, hour, minute, second = '00', zone = 'UTC', sign = '-', zoneMinutes = '00' } = parts;
  const monthNumber = SHORT_MONTHS.indexOf(month.toUpperCase()) + 1;
  const zoneHours = parts.zoneHours ?? ZONES[zone.toUpperCase() as keyof typeof ZONES];
  const date = `${year.padStart(4, '19')}-${twoDigits(monthNumber)}-${twoDigits(day)}`;
  return `${date}T${twoDigits(hour)}:${minute}:${second}${sign}${twoDigits(zoneHours)}:${zoneMinutes}`;
}

function parseIetfDate(text: string | undefined): DateTime | undefined {
  if (text === undefined) return undefined;
  const date = collapsed(text);
  const parts = (DAY_FIRST.exec(date) ?? MONTH_FIRST.exec(date))?.groups;
  if (!parts) fail('FORG0010', `expected a date such as 'Wed, 06 Jun 1994 07:29:35 GMT', but found ${quoted(text)}`);
  return (
    readDateTime(lexicalForm(parts), 'dateTime') ??
    fail('FORG0010', `${quoted(text)} has a day, time or time zone that does not exist`)
  );
}

export const PARSE_IETF_DATE: FunctionDefinition = define(
  'fn:parse-ietf-date($value as xs:string?) as xs:dateTime?',
  parseIetfDate,
);

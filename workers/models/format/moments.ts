// The values of Date and DateTime fields. They are kept as strings whose code-point order is their order in time, and
// whose first characters are their year, month and day:
//
//   Date       2026-03-01                the day as it was written
//   DateTime   2026-03-01T09:30:00.25    in UTC, with no zone and no trailing zeros
//
// A year before 1 is a minus sign and the year's distance from -10000, so that it too sorts as text.

const ISO_8601 =
  /^(-?\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):([0-5]\d)(?::([0-5]\d)(\.\d{1,30})?)?)?(Z|[+-](?:0\d|1[0-4]):?[0-5]\d)?$/;
/** The commonest forms, which need no arithmetic: a day that every month has, with or without a time in UTC. */
const PLAIN = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])(?:T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)?Z?$/;
const DAY_LENGTH = 'YYYY-MM-DD'.length;
const MOMENT_LENGTH = 'YYYY-MM-DDThh:mm:ss'.length;
const YEARS = 10_000;

const twoDigits = (number: number): string => `${number}`.padStart(2, '0');
const fourDigits = (number: number): string => `${number}`.padStart(4, '0');

function dayOf(date: Date): string | undefined {
  const year = date.getUTCFullYear();
  if (Math.abs(year) >= YEARS) return undefined;
  const sortable = year < 0 ? `-${fourDigits(YEARS + year)}` : fourDigits(year);
  return `${sortable}-${twoDigits(date.getUTCMonth() + 1)}-${twoDigits(date.getUTCDate())}`;
}

/** From a date with or without a time and a zone. A missing time is midnight, and a missing zone UTC. */
export function readMoment(text: string, type: 'Date' | 'DateTime'): string | undefined {
  const length = type === 'Date' ? DAY_LENGTH : MOMENT_LENGTH;
  if (text.length >= length && PLAIN.test(text)) return text.slice(0, length);
  const parts = ISO_8601.exec(text);
  if (!parts) return undefined;
  const [, year, month, day, hour = '00', minute = '00', second = '00', written = '', zone = 'Z'] = parts;
  const fraction = written.replace(/\.?0*$/, '');
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  const isEndOfDay = `${hour}:${minute}:${second}${fraction}` === '24:00:00';
  if (date.getUTCMonth() !== Number(month) - 1 || (Number(hour) > 23 && !isEndOfDay)) return undefined;
  if (type === 'Date') return dayOf(date);
  const zoneMinutes = zone === 'Z' ? 0 : Number(zone.slice(1, 3)) * 60 + Number(zone.slice(-2));
  date.setUTCHours(Number(hour), Number(minute) - (zone[0] === '-' ? -zoneMinutes : zoneMinutes));
  const utcDay = dayOf(date);
  return utcDay && `${utcDay}T${twoDigits(date.getUTCHours())}:${twoDigits(date.getUTCMinutes())}:${second}${fraction}`;
}

/** As clients see it. It also takes a value that has been cut to a period. */
export function writeMoment(value: string): string {
  const text = value[0] === '-' ? `-${fourDigits(YEARS - Number(value.slice(1, 5)))}${value.slice(5)}` : value;
  return text.includes('T') ? `${text}Z` : text;
}

const PERIOD_LENGTHS = { YEAR: 4, MONTH: 7, DAY: 10 };
export type Period = keyof typeof PERIOD_LENGTHS;

export const periodOf = (value: string, period: Period): string =>
  value.slice(0, PERIOD_LENGTHS[period] + Number(value[0] === '-'));

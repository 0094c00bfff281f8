// Dates, times and durations, and their partial orders: https://www.w3.org/TR/xmlschema-2/#dateTime-order

import { compareOrdered, withoutTrailingZeros } from './decimal.ts';

export interface Moment {
  /** As written, since it has any number of digits. */
  year: string;
  month: number;
  day: number;
  /** Of the day. */
  seconds: number;
  fraction: string;
  /** Minutes ahead of UTC. */
  zone: number | undefined;
}

export interface Duration {
  isNegative: boolean;
  months: bigint;
  seconds: bigint;
  fraction: string;
}

const YEAR = '(?<year>-?(?:[1-9]\\d{4,}|\\d{4}))';
const MONTH = '(?<month>0[1-9]|1[0-2])';
const DAY = '(?<day>0[1-9]|[12]\\d|3[01])';
const TIME = '(?<hour>[01]\\d|2[0-4]):(?<minute>[0-5]\\d):(?<second>[0-5]\\d)(?:\\.(?<fraction>\\d+))?';
const ZONE = '(?<zone>Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))?';

export const MOMENT_FORMATS = {
  dateTime: `${YEAR}-${MONTH}-${DAY}T${TIME}`,
  date: `${YEAR}-${MONTH}-${DAY}`,
  time: TIME,
  gYearMonth: `${YEAR}-${MONTH}`,
  gYear: YEAR,
  gMonthDay: `--${MONTH}-${DAY}`,
  gDay: `---${DAY}`,
  gMonth: `--${MONTH}`,
};

const DURATION =
  /^(-)?P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;
const DAY_SECONDS = 86_400;
const WIDEST_ZONE_SECONDS = 14n * 3600n;
const MONTH_DAYS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** A leap year, for the types that have none. */
const ANY_YEAR = '1972';
/** Months since year 0 of the four dates that order durations: https://www.w3.org/TR/xmlschema-2/#duration-order */
const DURATION_ORIGINS = [1696 * 12 + 8, 1697 * 12 + 1, 1903 * 12 + 2, 1903 * 12 + 6].map(BigInt);

export function momentParser(format: string): (text: string) => Moment | undefined {
  const syntax = new RegExp(`^${format}${ZONE}$`);
  return (text) => {
    const parts = syntax.exec(text)?.groups;
    if (!parts) return undefined;
    const year = parts.year ?? ANY_YEAR;
    const month = Number(parts.month ?? 1);
    const day = Number(parts.day ?? 1);
    const seconds = parts.hour ? Number(parts.hour) * 3600 + Number(parts.minute) * 60 + Number(parts.second) : 0;
    const fraction = withoutTrailingZeros(parts.fraction ?? '');
    if (year === '0000' || year === '-0000' || day > MONTH_DAYS[month - 1]) return undefined;
    if (month === 2 && day === 29 && !isLeap(Number(year.slice(-4)))) return undefined;
    if (seconds > DAY_SECONDS || (seconds === DAY_SECONDS && fraction !== '')) return undefined;
    return {
      year,
      month,
      day,
      seconds: parts.day ? seconds : seconds % DAY_SECONDS,
      fraction,
      zone: zoneOf(parts.zone),
    };
  };
}

const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

function zoneOf(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const minutes = Number(text.slice(1, 3)) * 60 + Number(text.slice(4));
  return text[0] === '-' ? -minutes : minutes;
}

const floorDivide = (a: bigint, b: bigint): bigint => (a < 0n ? a - b + 1n : a) / b;

/** Seconds up to the start of a month, counted from January of year 0. Years start in March, to put leap days last. */
function startOfMonth(months: bigint): bigint {
  const year = floorDivide(months - 2n, 12n);
  const leapDays = floorDivide(year, 4n) - floorDivide(year, 100n) + floorDivide(year, 400n);
  return (year * 365n + leapDays + ((months - 2n - year * 12n) * 153n + 2n) / 5n) * BigInt(DAY_SECONDS);
}

export function instantOf({ year, month, day, seconds, zone = 0 }: Moment): bigint {
  return startOfMonth(BigInt(year) * 12n + BigInt(month - 1)) + BigInt((day - 1) * DAY_SECONDS + seconds - zone * 60);
}

/** NaN where the order depends on the zone that one of them lacks. */
export function compareMoments(a: Moment, b: Moment): number {
  const difference = instantOf(a) - instantOf(b);
  const orderAt = (shift: bigint): number =>
    compareOrdered(difference, shift) || compareOrdered(a.fraction, b.fraction);
  if ((a.zone === undefined) === (b.zone === undefined)) return orderAt(0n);
  return agreed([orderAt(WIDEST_ZONE_SECONDS), orderAt(-WIDEST_ZONE_SECONDS)]);
}

const agreed = (orders: number[]): number => (orders.every((order) => order === orders[0]) ? orders[0] : Number.NaN);

export function parseDuration(text: string): Duration | undefined {
  const match = DURATION.exec(text);
  if (!match) return undefined;
  const [years, totalMonths, days, hours, minutes, rest] = match.slice(2, 8).map((digits) => BigInt(digits ?? 0));
  const months = years * 12n + totalMonths;
  const seconds = ((days * 24n + hours) * 60n + minutes) * 60n + rest;
  const fraction = withoutTrailingZeros(match[8] ?? '');
  return { isNegative: match[1] === '-' && (months + seconds > 0n || fraction !== ''), months, seconds, fraction };
}

/** NaN where the order depends on the length of the months. */
export function compareDurations(a: Duration, b: Duration): number {
  if (a.isNegative !== b.isNegative) return a.isNegative ? -1 : 1;
  const sign = a.isNegative ? -1n : 1n;
  const lengthFrom = (origin: bigint, { months, seconds }: Duration): bigint =>
    sign * startOfMonth(origin + sign * months) + seconds;
  const orderFrom = (origin: bigint): number =>
    compareOrdered(lengthFrom(origin, a), lengthFrom(origin, b)) || compareOrdered(a.fraction, b.fraction);
  return Number(sign) * agreed(DURATION_ORIGINS.map(orderFrom));
}

// The Gregorian calendar, extended to all years. As in XML Schema 1.0, and so in stored documents that a schema has
// checked, there is no year 0, and whether a year is a leap year goes by its number as written.

export interface CalendarDate {
  year: number;
  month: number;
  day: number;
}

export const SECONDS_PER_DAY = 86_400;
const DAYS_IN_400_YEARS = 146_097;
/** The formulas below count from 1 March of year 0, which puts each leap day at the end of a year. */
const DAYS_BEFORE_1970 = 719_468;
const DAYS_IN_YEAR_ZERO = 366;
const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

const isLeapYear = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

export const daysInMonth = (year: number, month: number): number =>
  month === 2 && isLeapYear(year) ? 29 : MONTH_LENGTHS[month - 1];

const daysBeforeMarchOf = (year: number): number =>
  year * 365 + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);

const daysFromMarchTo = (monthsAfterMarch: number): number => Math.floor((monthsAfterMarch * 153 + 2) / 5);

/** Days since 1 January 1970. */
export function dayNumberOf(year: number, month: number, day: number): number {
  const days = daysBeforeMarchOf(month > 2 ? year : year - 1) + daysFromMarchTo((month + 9) % 12) + day - 1;
  return days - DAYS_BEFORE_1970 + (year < 0 ? DAYS_IN_YEAR_ZERO : 0);
}

const FIRST_DAY_OF_YEAR_ONE = dayNumberOf(1, 1, 1);

export function dateOfDayNumber(dayNumber: number): CalendarDate {
  const days = dayNumber + DAYS_BEFORE_1970 - (dayNumber < FIRST_DAY_OF_YEAR_ONE ? DAYS_IN_YEAR_ZERO : 0);
  let year = Math.floor((days * 400) / DAYS_IN_400_YEARS) + 1;
  while (daysBeforeMarchOf(year) > days) year--;
  const dayOfYear = days - daysBeforeMarchOf(year);
  const monthsAfterMarch = Math.floor((dayOfYear * 5 + 2) / 153);
  return {
    year: monthsAfterMarch < 10 ? year : year + 1,
    month: ((monthsAfterMarch + 2) % 12) + 1,
    day: dayOfYear - daysFromMarchTo(monthsAfterMarch) + 1,
  };
}

/** From 1 for Monday to 7 for Sunday. */
export const weekdayOf = (dayNumber: number): number => (((dayNumber % 7) + 10) % 7) + 1;

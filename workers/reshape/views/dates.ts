// Parses dates in the formats of XML Schema, Atom and RSS. `Date.parse` will not do: it guesses at malformed dates, and
// uses the server's time zone.

const ISO =
  /^(?<year>\d{4})(?:-(?<month>\d\d)(?:-(?<day>\d\d)(?:[T ](?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d(?:\.\d+)?))?)?)?)? ?(?<zone>Z|[+-]\d\d:?\d\d)?$/i;
/** https://www.rfc-editor.org/rfc/rfc5322#section-3.3, with the obsolete forms of section 4.3. */
const MAIL =
  /^(?:[a-z]+, ?)?(?<day>\d\d?) (?<month>[a-z]{3})[a-z]* (?<year>\d{4}|\d\d)(?: (?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d))?)?(?: (?<zone>[a-z]+|[+-]\d\d:?\d\d))?$/i;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const ZONE_HOURS = new Map(
  Object.entries({
    Z: 0,
    UT: 0,
    UTC: 0,
    GMT: 0,
    EDT: -4,
    EST: -5,
    CDT: -5,
    CST: -6,
    MDT: -6,
    MST: -7,
    PDT: -7,
    PST: -8,
  }),
);

function minutesAheadOfUtc(zone: string): number {
  if (/^[a-z]/i.test(zone)) return (ZONE_HOURS.get(zone.toUpperCase()) ?? Number.NaN) * 60;
  return (zone[0] === '-' ? -1 : 1) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(-2)));
}

/**
 * The date in ISO 8601 and UTC, so that it sorts correctly as text, or null if it is not a date. A time without a zone
 * is taken as UTC.
 */
export function normalDate(written: string): string | null {
  const text = written.trim().replace(/\s+/g, ' ');
  const parts = (ISO.exec(text) ?? MAIL.exec(text))?.groups;
  if (!parts) return null;
  const { year, month = '1', day = '1', hour = '0', minute = '0', second = '0', zone = 'Z' } = parts;
  const century = year.length === 4 ? 0 : Number(year) < 50 ? 2000 : 1900;
  const monthIndex = /\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.toLowerCase());
  const date = new Date(0);
  date.setUTCFullYear(century + Number(year), monthIndex, Number(day));
  if (date.getUTCMonth() !== monthIndex || Number(hour) > 24 || Number(minute) > 59 || Number(second) >= 61)
    return null;
  date.setUTCHours(Number(hour), Number(minute) - minutesAheadOfUtc(zone), 0, Math.round(Number(second) * 1000));
  return Number.isNaN(date.getTime()) ? null : date.toISOString();
}

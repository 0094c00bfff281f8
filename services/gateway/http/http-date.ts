// Parses the three date formats of HTTP: https://www.rfc-editor.org/rfc/rfc9110#section-5.6.7
// `Date.parse` will not do: it accepts almost any text, and reads the third format in the local time zone.

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const MONTH = `(?<month>${MONTHS.join('|')})`;
const TIME = '(?<time>\\d\\d:\\d\\d:\\d\\d)';
const FORMS = [
  // Sun, 06 Nov 1994 08:49:37 GMT. Some libraries also write a one-digit day, or the zone as UTC or +0000.
  `^[A-Z][a-z]{2}, (?<day>\\d\\d?) ${MONTH} (?<year>\\d{4}) ${TIME} (?:GMT|UTC|[+-]0000)$`,
  // Sunday, 06-Nov-94 08:49:37 GMT
  `^[A-Z][a-z]+day, (?<day>\\d\\d)-${MONTH}-(?<year>\\d\\d) ${TIME} GMT$`,
  // Sun Nov  6 08:49:37 1994
  `^[A-Z][a-z]{2} ${MONTH} +(?<day>\\d\\d?) ${TIME} (?<year>\\d{4})$`,
].map((form) => new RegExp(form));
const MAX_YEARS_AHEAD = 50;

/** Milliseconds since 1970, or undefined if the text is not exactly one valid date. */
export function parseHttpDate(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const parts = FORMS.map((form) => form.exec(text)?.groups).find((groups) => groups !== undefined);
  if (!parts) return undefined;
  const year = parts.year.length === 2 ? fullYear(Number(parts.year)) : parts.year;
  const month = `${MONTHS.indexOf(parts.month) + 1}`.padStart(2, '0');
  const date = new Date(`${year}-${month}-${parts.day.padStart(2, '0')}T${parts.time}Z`);
  // This rejects both the 31st of a shorter month, which rolls over, and an invalid date, whose day is NaN.
  return date.getUTCDate() === Number(parts.day) ? date.getTime() : undefined;
}

function fullYear(lastDigits: number): number {
  const latest = new Date().getUTCFullYear() + MAX_YEARS_AHEAD;
  return latest - ((latest - lastDigits) % 100);
}

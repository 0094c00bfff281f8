// Parses and compares the values of a view's NUMBER fields. A value that a double would round is kept as a string.

const NUMBER = /^([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:e([+-]?[0-9]{1,9}))?$/i;
/** A number that would need more zeros than this to write out is written with an exponent. */
const MAX_ZEROS = 100;

/** The value is sign × 0.digits × 10^exponent. The digits neither start nor end with a zero. */
interface Exact {
  sign: number;
  digits: string;
  exponent: number;
}

function parse(text: string): Exact | undefined {
  const [found, sign, whole, fraction = '', exponent = '0'] = NUMBER.exec(text) ?? [];
  if (found === undefined) return undefined;
  const all = whole + fraction;
  const first = all.search(/[1-9]/);
  if (first < 0) return { sign: 0, digits: '', exponent: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return {
    sign: sign === '-' ? -1 : 1,
    digits: all.slice(first, end),
    exponent: whole.length - first + Number(exponent),
  };
}

function compareExact(left: Exact, right: Exact): number {
  const byDigits = left.digits < right.digits ? -1 : Number(left.digits > right.digits);
  return left.sign - right.sign || left.sign * (left.exponent - right.exponent || byDigits);
}

/** Writes the canonical form, so that equal values are equal strings. */
function write({ sign, digits, exponent }: Exact): string {
  const minus = sign < 0 ? '-' : '';
  if (exponent < -MAX_ZEROS || exponent > digits.length + MAX_ZEROS) return `${minus}0.${digits}e${exponent}`;
  if (exponent <= 0) return `${minus}0.${'0'.repeat(-exponent)}${digits}`;
  const fraction = digits.slice(exponent);
  return `${minus}${digits.slice(0, exponent).padEnd(exponent, '0')}${fraction && `.${fraction}`}`;
}

/** The value as a number, or as a canonical string if a double would round it. Null if the text is not a number. */
export function readNumber(written: string): number | string | null {
  const text = written.trim();
  const exact = parse(text);
  if (!exact) return null;
  const double = Number(text);
  const givenBack = parse(String(double));
  return givenBack && compareExact(exact, givenBack) === 0 ? double : write(exact);
}

export function compareNumbers(left: number | string, right: number | string): number {
  if (typeof left === 'number' && typeof right === 'number') return left - right;
  return compareExact(parse(`${left}`) as Exact, parse(`${right}`) as Exact);
}

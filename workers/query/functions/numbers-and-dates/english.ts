// The names and number words of English, which is the default language and the fallback for all others.

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
export const SHORT_WEEKDAYS = 'Mon Tues Weds Thurs Fri Sat Sun'.split(' ');

const UNITS = [
  ...'zero one two three four five six seven eight nine'.split(' '),
  ...'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(' '),
];
/** From twenty. */
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
/** From the largest. */
const MAGNITUDES: [name: string, size: bigint][] = [
  ['quintillion', 10n ** 18n],
  ['quadrillion', 10n ** 15n],
  ['trillion', 10n ** 12n],
  ['billion', 10n ** 9n],
  ['million', 10n ** 6n],
  ['thousand', 1000n],
  ['hundred', 100n],
];
const IRREGULAR_ORDINALS: Record<string, string> = {
  one: 'first',
  two: 'second',
  three: 'third',
  five: 'fifth',
  eight: 'eighth',
  nine: 'ninth',
  twelve: 'twelfth',
};

export const MAX_IN_WORDS = 10n ** 21n - 1n;

/** In lower case, for a value from 0 to `MAX_IN_WORDS`. */
export function cardinalWords(value: bigint): string {
  for (const [name, size] of MAGNITUDES) {
    if (value < size) continue;
    const rest = value % size;
    const ending = rest === 0n ? '' : `${rest < 100n ? ' and' : ''} ${cardinalWords(rest)}`;
    return `${cardinalWords(value / size)} ${name}${ending}`;
  }
  const small = Number(value);
  if (small < UNITS.length) return UNITS[small];
  return TENS[Math.floor(small / 10) - 2] + (small % 10 === 0 ? '' : `-${UNITS[small % 10]}`);
}

export const ordinalWords = (value: bigint): string =>
  cardinalWords(value).replace(/[a-z]+$/, (last) => IRREGULAR_ORDINALS[last] ?? `${last.replace(/y$/, 'ie')}th`);

export function ordinalSuffix(value: bigint): string {
  const isTeen = (value / 10n) % 10n === 1n;
  return (!isTeen && ['th', 'st', 'nd', 'rd'][Number(value % 10n)]) || 'th';
}

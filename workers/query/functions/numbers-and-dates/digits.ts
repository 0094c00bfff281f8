// What the pictures of numbers and dates share: digits in any script, and separators between their groups.

import { LRUCache } from 'lru-cache';
import { reserveItems } from '../../items/sequence.ts';

const ASCII_ZERO = 0x30;
const DIGIT = /^\p{Nd}$/u;

/** A separator, by the number of digits that lie between it and the decimal point. */
export type Separators = ReadonlyMap<number, string>;

export interface DigitLayout {
  /** The code point of the zero in the script to use. */
  zero: number;
  separators: Separators;
  /** Set if the separators are regular. They then repeat at this interval, however long the number is. */
  interval?: number;
}

/** The code point of the zero that belongs with a digit. Undefined for any other character. */
export function zeroOf(character: string): number | undefined {
  if (!DIGIT.test(character)) return undefined;
  // Unicode encodes the digits of a script in a row, but several such rows may follow each other.
  const code = character.codePointAt(0) as number;
  let first = code;
  while (DIGIT.test(String.fromCodePoint(first - 1))) first--;
  return code - ((code - first) % 10);
}

/** The interval of the separators among so many digit signs, if they are all alike and evenly spaced. */
export function intervalOf(separators: Separators, digitSigns: number): number | undefined {
  if (new Set(separators.values()).size !== 1) return undefined;
  const positions = [...separators.keys()].sort((a, b) => a - b);
  const [interval] = positions;
  const isEven = positions.every((position, index) => position === interval * (index + 1));
  return isEven && interval * (positions.length + 1) >= digitSigns ? interval : undefined;
}

/** Writes ASCII digits as the layout has them. Those of a fraction are counted from the left. */
export function writeDigits(digits: string, { zero, separators, interval }: DigitLayout, isFraction = false): string {
  if (zero === ASCII_ZERO && separators.size === 0) return digits;
  reserveItems(digits.length);
  let text = '';
  for (let index = 0; index < digits.length; index++) {
    const position = isFraction ? index : digits.length - index;
    if (index > 0) text += separators.get(interval && position % interval === 0 ? interval : position) ?? '';
    text += String.fromCodePoint(zero + digits.charCodeAt(index) - ASCII_ZERO);
  }
  return text;
}

/** Remembers what `analyse` made of recent pictures, since a query tends to use the same one for each item. */
export function rememberingPictures<Picture extends object>(
  analyse: (picture: string) => Picture,
): (picture: string) => Picture {
  const known = new LRUCache<string, Picture>({ max: 64, maxSize: 8192, sizeCalculation: (_, key) => key.length + 1 });
  return (picture) => {
    let analysed = known.get(picture);
    if (!analysed) {
      reserveItems(picture.length * 2);
      analysed = analyse(picture);
      known.set(picture, analysed);
    }
    return analysed;
  };
}

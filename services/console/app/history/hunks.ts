// Computes the differences between two versions of a text, as hunks of lines with the changed words marked.

import { diffArrays, structuredPatch } from 'diff';

const TIME_LIMIT_MS = 1500;
const WORDS_TIME_LIMIT_MS = 20;
const LONG_LINE = /^.{2000}/m;

export interface DiffLine {
  sign: '+' | '-' | ' ';
  /** The line's number in the newer text, or in the older text for a removed line. */
  number: number;
  parts: { text: string; isChanged: boolean }[];
}

const wordsOf = ({ parts }: DiffLine): string[] => parts[0].text.match(/<\/?[^\s<>]*>?|[\p{L}\p{N}]+|./gsu) ?? [];

/** Marks the words that differ between a removed line and the line that replaced it. */
function compareWords(removed: DiffLine, added: DiffLine): void {
  const words = diffArrays(wordsOf(removed), wordsOf(added), { timeout: WORDS_TIME_LIMIT_MS });
  if (!words) return;
  removed.parts = words
    .filter((word) => !word.added)
    .map((word) => ({ text: word.value.join(''), isChanged: word.removed }));
  added.parts = words
    .filter((word) => !word.removed)
    .map((word) => ({ text: word.value.join(''), isChanged: word.added }));
}

function pairUp(lines: DiffLine[]): void {
  const signs = lines.map(({ sign }) => sign).join('');
  for (const { index, 1: removals, 2: additions } of signs.matchAll(/(-+)(\++)/g)) {
    if (removals.length !== additions.length) continue;
    for (let at = index; at < index + removals.length; at++) compareWords(lines[at], lines[at + removals.length]);
  }
}

export interface Difference {
  hunks: DiffLine[][];
  /** Whether very long lines were broken at tags for the comparison. Line numbers then mean nothing to the user. */
  isRewrapped: boolean;
  /** Whether lines beyond `maxLines` were left out. */
  isCut: boolean;
}

/** Compares two texts. Returns null if they differ too much to compare in reasonable time. */
export function differenceOf(older: string, newer: string, maxLines: number): Difference | null {
  const isRewrapped = LONG_LINE.test(older) || LONG_LINE.test(newer);
  const [before, after] = [older, newer].map((text) => (isRewrapped ? text.replace(/>(?=<[^/])/g, '>\n') : text));
  const options = { context: 3, timeout: TIME_LIMIT_MS, stripTrailingCr: true };
  const patch = structuredPatch('', '', before, after, '', '', options);
  if (!patch) return null;
  let room = maxLines;
  const hunks = patch.hunks.map(({ lines, oldStart, newStart }) => {
    const shown = lines.filter((line) => !line.startsWith('\\') && room-- > 0);
    const numbered = shown.map((line): DiffLine => {
      const sign = line[0] as DiffLine['sign'];
      const number = sign === '-' ? oldStart : newStart;
      if (sign !== '+') oldStart++;
      if (sign !== '-') newStart++;
      return { sign, number, parts: [{ text: line.slice(1), isChanged: false }] };
    });
    pairUp(numbered);
    return numbered;
  });
  return { hunks: hunks.filter((lines) => lines.length > 0), isRewrapped, isCut: room < 0 };
}

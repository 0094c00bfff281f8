import { expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { lengthOf, normaliseSpace, substring, translate } from '../../../workers/query/functions/strings.ts';

it.each([1, 2, 3, 4])('handles a text of many pieces as a whole, seed %i', (seed) => {
  const random = seeded(seed);
  const parts = ['a', ' ', '\n\t', '𠮷', '𠮷𠮷', 'é', ...(seed > 2 ? [' '.repeat(70_000)] : [])];
  const text = random.times(seed > 2 ? 30 : 150_000, seed > 2 ? 30 : 150_000, () => random.pick(parts)).join('');
  const characters = [...text];
  expect(
    normaliseSpace(text) ===
      text
        .split(/[ \t\n]+/)
        .filter(Boolean)
        .join(' '),
  ).toBe(true);
  expect(
    translate(text, '𠮷a𠮷é', 'x😀') === text.replaceAll('𠮷', 'x').replaceAll('a', '😀').replaceAll('é', ''),
  ).toBe(true);
  expect(lengthOf(text)).toBe(characters.length);
  expect(substring(text, 66_000, 5000)).toBe(characters.slice(65_999, 70_999).join(''));
});

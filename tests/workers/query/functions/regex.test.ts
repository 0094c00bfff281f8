import { describe, expect, it } from 'vitest';
import { seeded } from '../../../../bench/random.js';
import { Backtracker } from '../../../../workers/query/functions/regex/backtracker.ts';
import { isCheapForNative } from '../../../../workers/query/functions/regex/native-cost.ts';
import { parseRegex } from '../../../../workers/query/functions/regex/parser.ts';
import { patternFor } from '../../../../workers/query/functions/regex/pattern.ts';
import { XPathRegex } from '../../../../workers/query/functions/regex/xpath-regex.ts';

const withCode = (code, message = '') => expect.objectContaining({ code, message: expect.stringContaining(message) });

it.each([
  ['^\\p{IsGreek}+$', '', 'αβ', true],
  ['\\P{IsBasicLatin}', '', 'abc', false],
  ['^\\p{IsEmoticons}$', '', '😀', true],
  ['^[\\w-[a-z-[e]]]+$', '', 'Aé3e', true],
  ['^[a-]+$', '', 'a-', true],
  ['^[\\w-.]+$', '', 'a-b.c', true],
  ['\\p{Lu}', 'i', 'a', false],
  ['[^k]', 'i', 'K\u212a', false],
  ['^(.)\\1$', 'i', 'Ää', true],
  ['^(a)?b\\1$', '', 'b', true],
  ['^(.)\\19$', '', 'aa9', true],
  ['a [ ] \\ d', 'x', 'a 1', true],
  ['a .', 'qx', 'a .', true],
  ['^b', 'm', 'a\rb', false],
  ['^$', 'm', 'a\n', false],
  ['^a{1500}$', '', 'a'.repeat(1500), true],
  ['^(a{100}){100}$', '', 'a'.repeat(10_000), true],
  ['a{99999999999999999999}', '', 'aaa', false],
])('matches %s with the flags %j', (pattern, flags, text, isMatch) => {
  expect(patternFor(pattern, flags).matches(text)).toBe(isMatch);
});

it.each([
  ['a{2,1}', 'counts backwards'],
  ['a**', 'nothing to repeat'],
  ['a}', 'closes nothing'],
  ['(?=a)', 'no look-around'],
  ['\\b', 'not an escape'],
  ['(a\\1)', 'no group that ends before it'],
  ['[a-c-e]', 'middle of a class'],
  ['[a-\\d]', 'single character'],
  ['[^]', 'empty'],
  ['[a', 'never closed'],
  ['\\p{IsKlingon}', 'neither a category'],
  ['\\p{Script=Greek}', 'expected a category or a block'],
])('refuses %s', (pattern, cause) => {
  expect(() => patternFor(pattern, '')).toThrow(withCode('FORX0002', cause));
});

it('keeps the laxer syntax of XPath 1.0 apart', () => {
  for (const pattern of ['\\p{Script=Greek}', '(?i)Α', 'α}?', '\\/|α']) {
    expect(patternFor(pattern, '', true).matches('α')).toBe(true);
    expect(() => patternFor(pattern, '')).toThrow(withCode('FORX0002'));
  }
});

it('keeps a group from an earlier round of a repeat', () => {
  expect(patternFor('(?:(a)|b)+', '').replace('ab', '[$1$2$10\\$]')).toBe('[aa0$]');
});

describe('nothing hangs', () => {
  it.each(['^(a+)+$', '^(a|a)*$', '(a*)*b', 'a*a*a*a*a*a*a*a*b', `${'(?:a|a)'.repeat(40)}b`, `${'a?'.repeat(40)}b`])(
    '%s',
    (pattern) => {
      for (const length of [15, 60, 5000])
        expect(patternFor(pattern, '').matches(`${'a'.repeat(length)}!`)).toBe(false);
    },
  );

  it.each(['^(a+)+\\1$', '((){99999}){99999}b', `${'('.repeat(5000)}a${')'.repeat(5000)}`])('case %#', (pattern) => {
    expect(() => patternFor(pattern, '').matches(`${'a'.repeat(60)}!`)).toThrow(withCode('LIMIT_EXCEEDED'));
  });

  it.each([
    ['\\s+', 1 << 20, true],
    [',\\s*', 1 << 20, true],
    ['^[a-z]+@[a-z]+$', 1 << 20, true],
    ['(\\d+)-(\\d+)', 1024, true],
    ['\\s*,', 1024, true],
    ['\\s*,', 1 << 20, false],
    ['(a+)+$', 32, false],
  ])("lets JavaScript's engine run %s on %i characters: %s", (pattern, length, isCheap) => {
    expect(isCheapForNative(parseRegex(pattern, '').term, length)).toBe(isCheap);
  });
});

it('finds the same matches and groups whichever engine runs', () => {
  const random = seeded(1);
  const counted = (atom) => atom + random.pick(['', '', '', '*', '+', '?', '*?', '+?', '{2}', '{1,2}']);
  // Engines differ on a round of a repeat that matches nothing, which the spec leaves open, so each branch takes a character.
  const branch = (depth) => random.pick(['a', 'b', '.', '\\n']) + random.times(0, 2, () => piece(depth)).join('');
  const group = (depth) => `(${random.pick(['', '?:'])}${random.times(1, 2, () => branch(depth + 1)).join('|')})`;
  const piece = (depth) =>
    random.chance(0.2)
      ? random.pick(['^', '$'])
      : counted(depth < 2 && random.chance(0.4) ? group(depth) : random.pick(['a', '[^a]', '.', '𠮷', '\\s']));
  const matchesOf = (regex, text) => {
    const found = [];
    for (const matcher = regex.matcher(text); matcher.find(); )
      for (let index = 0; index <= regex.groupCount; index++)
        found.push(`${matcher.start(index)}-${matcher.end(index)}`);
    return found.join(' ');
  };
  for (let round = 0; round < 300; round++) {
    const [pattern, flags] = [piece(0) + branch(0), random.pick(['', 'm', 'ms', 'i'])];
    const chosen = new XPathRegex(pattern, flags);
    // A branch that never matches, but is too costly for JavaScript's engine, leaves the pattern to RE2.
    const re2 = new XPathRegex(`${pattern}|(?:x*)*y`, flags);
    const backtracker = new Backtracker(pattern, parseRegex(pattern, flags).term, chosen.groupCount);
    for (const text of random.times(4, 4, () => random.times(0, 12, () => random.pick([...'aaAb𠮷\n\n'])).join(''))) {
      const expected = [pattern, flags, text, matchesOf(backtracker, text)];
      expect([pattern, flags, text, matchesOf(chosen, text)]).toEqual(expected);
      expect([pattern, flags, text, matchesOf(re2, text)]).toEqual(expected);
      expect(re2.test(text)).toBe(expected[3] !== '');
    }
  }
});

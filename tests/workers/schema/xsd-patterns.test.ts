import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compilePattern, PatternError } from '../../../workers/schema/simple-types/pattern.ts';

const quantifier = fc.constantFrom('', '', '?', '*', '+', '{0}', '{2}', '{0,2}', '{2,3}', '{3,4}', '{2,}');
const { branches: pattern } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('a', 'b', '[ab]'),
    tie('branches').map((inner) => `(${inner})`),
  ),
  branch: fc.array(fc.tuple(tie('atom'), quantifier), { maxLength: 3 }).map((pieces) => pieces.flat().join('')),
  branches: fc.array(tie('branch'), { minLength: 1, maxLength: 2 }).map((branches) => branches.join('|')),
}));

describe('patterns', () => {
  it("agree with JavaScript's on nested, ambiguous counts", () => {
    const words = fc.array(fc.string({ unit: fc.constantFrom('a', 'b'), maxLength: 7 }), { minLength: 10 });
    const agree = fc.property(
      pattern.filter((source) => source.length < 36),
      words,
      (source, texts) => {
        const ours = compilePattern(source);
        const theirs = new RegExp(`^(?:${source})$`);
        expect(texts.map(ours)).toEqual(texts.map((text) => theirs.test(text)));
      },
    );
    fc.assert(agree, { seed: 4, numRuns: 1500 });
  });

  it.each([
    ['[a-z-[aeiou]]+', 'xyz', 'xaz'],
    ['\\i\\c*', 'a:b-1', '1a'],
    ['\\p{IsGreek}\\P{Lu}', 'αb', 'αB'],
    ['\\/[\\$#]\\\\/', '/$\\/', '/\\\\/'],
    ['^a$', '^a$', 'a'],
    ['.', '😀', '\n'],
    ['\\d{3}\\-[\\]]', '٣21-]', '32-]'],
  ])('read %s as XSD does', (source, accepted, refused) => {
    expect([accepted, refused].map(compilePattern(source))).toEqual([true, false]);
  });

  it.each([
    ['(a*)*b', 'a'.repeat(50_000), false],
    ['(a|aa)+', `${'a'.repeat(50_000)}!`, false],
    ['a{99999}', 'a'.repeat(99_999), true],
    ['a{99999}', 'a'.repeat(99_998), false],
    ['(a{1,999}){1,999}', 'a'.repeat(20_000), true],
    ['(a{1,2}){5000,9999}', 'a'.repeat(19_998), true],
    ['(a{1,2}){5000,9999}', 'a'.repeat(19_999), false],
  ])('neither backtrack nor unroll on %s', (source, text, matches) => {
    expect(compilePattern(source)(text)).toBe(matches);
  });

  it.each(['(a', 'a)', '[a', '*a', 'a**', 'a{2,1}', '\\b', '(?:a)', '[z-a]', '\\p{Nope}', '\\'])(
    'refuse %s',
    (source) => {
      expect(() => compilePattern(source)).toThrow(PatternError);
    },
  );
});

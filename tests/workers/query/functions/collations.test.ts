import { expect, it } from 'vitest';
import { seeded } from '../../../../bench/random.js';
import { CODEPOINT } from '../../../../workers/query/items/collations/collation.ts';
import { collationFor } from '../../../../workers/query/items/collations/collations.ts';
import { resolveUri } from '../../../../workers/query/uris.ts';

const FN = 'http://www.w3.org/2005/xpath-functions/';
const uca = (parameters) => collationFor(`http://www.w3.org/2013/collation/UCA?${parameters}`);

it('finds a collation by a relative URI, and refuses one that it lacks', () => {
  expect(collationFor('collation/codepoint', FN)).toBe(CODEPOINT);
  expect(() => collationFor('collation/codepoint')).toThrow(expect.objectContaining({ code: 'FOCH0002' }));
  for (const parameter of ['reorder=Grek', 'lang=zz', 'strength=6', 'colour=red', 'version=5.0'])
    expect(() => uca(`fallback=no;${parameter}`)).toThrow(parameter);
});

it('ignores the case of ASCII letters only', () => {
  const collation = collationFor(`${FN}collation/html-ascii-case-insensitive`);
  expect([collation.compare('Hôtel', 'hôTEL'), collation.find('hôtel', 'HÔT', 'start')]).toEqual([0, undefined]);
});

it.each([
  ['', 'a', 'B', -1],
  ['strength=nonsense', 'a', 'A', -1],
  ['caseFirst=upper', 'a', 'A', 1],
  ['strength=1', 'Straße', 'strassé', 0],
  ['strength=primary;caseLevel=yes', 'a', 'A', -1],
  ['strength=secondary', 'a', 'A', 0],
  ['lang=sv', 'ä', 'z', 1],
  ['lang=de', 'ä', 'z', -1],
  ['numeric=yes', 'p9', 'p10', -1],
  ['', 'coté', 'côte', -1],
  ['backwards=yes', 'coté', 'côte', 1],
  ['alternate=shifted', 'a-b', 'ab', 0],
  ['alternate=shifted;strength=4', 'a-b', 'ab', -1],
  ['alternate=blanked;strength=4', 'a-b', 'ab', 0],
  ['alternate=blanked;maxVariable=space', 'a-b', 'a b', -1],
  ['strength=identical', 'a\u200bb', 'ab', 1],
])('with %j compares %s and %s', (parameters, a, b, order) => {
  const collation = uca(parameters);
  expect(Math.sign(collation.compare(a, b))).toBe(order);
  expect(Buffer.compare(collation.sortKey(a), collation.sortKey(b))).toBe(order);
});

it.each(['', 'strength=1', 'strength=2', 'numeric=yes'])('has keys that sort as the texts do with %j', (parameters) => {
  const random = seeded(1);
  const collation = uca(parameters);
  const letters = [...'aAáÁàeEéoøsSzя中 -019'];
  const word = () => random.times(0, 3, () => random.pick(letters)).join('');
  for (let round = 0; round < 2000; round++) {
    const [a, b] = [word(), word()];
    const byKeys = Buffer.compare(collation.sortKey(a), collation.sortKey(b));
    expect([a, b, byKeys]).toEqual([a, b, Math.sign(collation.compare(a, b))]);
  }
});

it.each([
  ['strength=1', 'Die Straße', 'STRASSE', 'end', [4, 10]],
  ['strength=2', 'da\u0302ta', 'da', 'anywhere', undefined],
  ['alternate=blanked', 'abc--d-e-fghi', '--d-e-', 'anywhere', [5, 8]],
  ['alternate=blanked', '-ab-', 'ab', 'start', [1, 3]],
  ['alternate=blanked', '-ab-', 'ab', 'end', [1, 3]],
  ['numeric=yes', 'part 100', 'part 10', 'start', undefined],
  ['lang=cs', 'pochod', 'chod', 'anywhere', [2, 6]],
])('with %j looks in %s for %s', (parameters, text, part, place, range) => {
  expect(uca(parameters).find(text, part, place)).toEqual(range);
});

it.each([
  ['g:h', 'g:h'],
  ['./g', 'http://a/b/c/g'],
  ['//g', 'http://g'],
  ['?y', 'http://a/b/c/d;p?y'],
  ['#s', 'http://a/b/c/d;p?q#s'],
  ['', 'http://a/b/c/d;p?q'],
  ['..', 'http://a/b/'],
  ['../../../g', 'http://a/g'],
  ['/./g', 'http://a/g'],
  ['g..', 'http://a/b/c/g..'],
  ['g?y/../x', 'http://a/b/c/g?y/../x'],
])('resolves %j as RFC 3986 does', (relative, resolved) => {
  expect(resolveUri(relative, 'http://a/b/c/d;p?q')).toBe(resolved);
});

it('resolves against the address of a stored document', () => {
  expect(resolveUri('../b/two.xml', 'books/a/one.xml')).toBe('books/b/two.xml');
});

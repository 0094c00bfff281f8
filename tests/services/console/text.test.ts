// The parts of the console that need no browser.

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { XML_EXTENSIONS as IMPORTED_EXTENSIONS } from '../../../services/cli/files/finder.ts';
import { differenceOf } from '../../../services/console/app/history/hunks.ts';
import { tokenise, tokensBetween } from '../../../services/console/app/markup/tokens.ts';
import { offeredColumns } from '../../../services/console/app/results/columns.ts';
import { XML_EXTENSIONS } from '../../../services/console/app/upload/file-names.ts';
import { complete, pathsOf } from '../../../services/console/app/xpath/completion.ts';
import { pathTree } from '../../../services/console/app/xpath/path-tree.ts';

const treeOf = (...paths) => pathTree(paths.map((path) => ({ path, count: 1 })));
const shop = treeOf('/shop', '/shop/book', '/shop/book/@id', '/shop/book/title', '/shop/book/by/name', '/shop/name');

describe('completion', () => {
  it.each([
    ['/', ['shop']],
    ['/shop/book/', ['title', 'by', '@id']],
    ['//book/@', ['@id']],
    ['//book[', ['title', 'by', '@id']],
    ['//book[title = "a/b]" and by/', ['name']],
    ['//book[by/name = $who]/t', ['title']],
    ['//book[contains(title, ', ['title', 'by', '@id']],
    ['//book[/shop/n', ['name']],
    ['(//by)[1]/../ti', ['title']],
    ['//name/ancestor::b', ['book', 'by']],
    ['//by | //ti', ['title']],
    ['//book[title = "ti', []],
    ['//book[title an', []],
    ['BOO', ['//book']],
    ['cou', ['count(']],
  ])('of %s', (text, expected) => {
    expect(complete(text, shop).options.map((option) => option.text)).toEqual(expected);
  });

  it('spells out a namespace only where a local name is not enough', () => {
    const [atom, other] = ['Q{http://a/b}', 'Q{urn:c}'];
    const feed = treeOf(`/${atom}feed`, `/${atom}feed/${atom}id`, `/${atom}feed/${other}id`, `/${atom}feed/dc:date`);
    expect(complete('/f', feed).options.map(({ text }) => text)).toEqual(['*:feed']);
    expect(complete('/*:feed/', feed).options.map(({ text }) => text)).toEqual([`${atom}id`, `${other}id`, 'dc:date']);
  });
});

it('offers the values below a row as columns with distinct names', () => {
  expect(offeredColumns(pathsOf('/shop[name]', shop))).toEqual([
    { name: 'name', xpath: 'name' },
    { name: 'id', xpath: 'book/@id' },
    { name: 'title', xpath: 'book/title' },
    { name: 'by_name', xpath: 'book/by/name' },
  ]);
});

it('knows XML files by the extensions that `xylem import` does', () => {
  expect(XML_EXTENSIONS).toEqual(IMPORTED_EXTENSIONS);
});

describe('colouring', () => {
  const pieces = (text) =>
    tokensBetween(tokenise(text), 0, text.length).map(({ kind, start, end }) => [kind, text.slice(start, end)]);

  it('is not misled by markup inside values, comments and CDATA', () => {
    expect(pieces('<a b="x>y"><!--<c>--><![CDATA[<d>]]>e</a>').filter(([kind]) => kind !== 'punctuation')).toEqual([
      ['name', 'a'],
      ['attribute', 'b'],
      ['value', '"x>y"'],
      ['comment', '<!--<c>-->'],
      ['meta', '<![CDATA[<d>]]>'],
      ['text', 'e'],
      ['name', 'a'],
    ]);
  });

  it('keeps every character of any text', () => {
    const unit = fc.constantFrom(...'<>/!?&;="\'[] a\n', '<!--', '-->', '<![CDATA[');
    const rejoined = (text) => pieces(text).reduce((all, [, piece]) => all + piece, '');
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 30 }), (text) => rejoined(text) === text),
      { seed: 7, numRuns: 2000 },
    );
  });
});

it('compares a document on one line element by element', () => {
  const items = (last) => `<r>${'<i>same</i>'.repeat(200)}<i>${last}</i></r>`;
  const changed = differenceOf(items('old'), items('new'), 100)
    .hunks.flat()
    .filter(({ sign }) => sign !== ' ');
  expect(changed.map(({ sign, parts }) => sign + parts.map(({ text }) => text).join(''))).toEqual([
    '-<i>old</i></r>',
    '+<i>new</i></r>',
  ]);
});

// What libxml2 cannot be the oracle for: the additions, the errors and the numbers' form.

import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { Query } from '../../../workers/query/query.ts';
import { documentsOf, failureOf, NO_BINDINGS, segmentOf, stringOf } from '../../support/in-memory.ts';

const XML = '<r xmlns:p="urn:p"><n>3</n><n>1.5</n><p:n>9</p:n><div mod="2">and</div><t xmlns="urn:t">𠮷田さん</t></r>';

it.each([
  ['count(//*:n)', '3'],
  ['string(//Q{urn:t}t)', '𠮷田さん'],
  ['count(//Q{}n | //Q{urn:p}*)', '3'],
  ['string(//p:n)', '9'],
  ['//div/@mod mod 2 div 1 * 3', '0'],
  ['count(/r/div[. = "and" and @mod])', '1'],
  ['substring(//*:t, 2, 2)', '田さ'],
  ['translate(//*:t, "𠮷さ", "吉")', '吉田ん'],
  ['concat(min(//n), " ", max(//*:n), " ", avg(//n), " ", min(//none), " ", max(/r/*))', '1.5 9 2.25 NaN NaN'],
  ['string-join(//*:n, "|")', '3|1.5|9'],
  ['concat(exists(//n), empty(//n), exists(//none), empty(""))', 'truefalsefalsefalse'],
  ['concat(upper-case("straße"), lower-case("ÉA"), ends-with("tea", "ea"))', 'STRASSEéatrue'],
  ['0.0000001 * 1.5', '0.00000015'],
  ['-1000000000000 * 1000000000000', '-1000000000000000000000000'],
  ['concat(-0, " ", 1 div 0, " ", -1 div 0, " ", round(-0.5), " ", round(2.5))', '0 Infinity -Infinity 0 3'],
  ['substring("12345", -42, 1 div 0)', '12345'],
  ['substring("12345", -1 div 0, 1 div 0)', ''],
  ['concat(name(//*:t/namespace::*[. = "urn:p"]), count(//*:t/namespace::*[not(name())]))', 'p1'],
  ['name(//div/namespace::p/following::*[1])', 't'],
  ['count(/r/*[@mod/following::text()[. = "and"]])', '1'],
  ['matches("Order 66", "^order \\d+$", "i")', 'true'],
  [
    'concat(matches("٣", "\\d"), matches("é", "^\\w$"), matches("-", "\\w"), matches("𠮷", "^.$"))',
    'truetruefalsetrue',
  ],
  [
    'concat(matches("e", "[a-z-[aeiou]]"), matches("f", "[a-z-[aeiou]]"), matches("a:b", "^\\i\\c*$"))',
    'falsetruetrue',
  ],
  [
    'concat(matches("ab", "a b", "x"), matches("ab", "a.", "q"), matches("a\nb", "a.b"), matches("a\nb", "a.b", "s"))',
    'truefalsefalsetrue',
  ],
  ['replace("2026-12-21", "(\\d+)-(\\d+)-(\\d+)", "$3.$2.$1 \\$$10")', '21.12.2026 $20260'],
  ['replace("𠮷a𠮷", "[^a]", "<$0>")', '<𠮷>a<𠮷>'],
  [`matches("${'a'.repeat(5000)}!", "^(a+)+$")`, 'false'],
])('case %#', (xpath, value) => {
  expect(stringOf(XML, xpath)).toBe(value);
});

it('finds IDs that a DTD declares', () => {
  expect(
    stringOf('<!DOCTYPE r [<!ATTLIST a k ID #IMPLIED>]><r><b k="x">no</b><a k=" x ">yes</a></r>', 'string(id("x y"))'),
  ).toBe('yes');
});

it('takes variables, and a default namespace for element names only', () => {
  const bindings = {
    namespaces: [['', 'urn:t']],
    variables: [
      ['n', 2],
      ['s', "it's"],
      ['yes', true],
    ],
  };
  expect(stringOf('<r xmlns="urn:t"><a/><a k="it\'s">found</a></r>', 'string(/r/a[$n][@k = $s][$yes])', bindings)).toBe(
    'found',
  );
});

describe('errors', () => {
  it.each([
    ['//a[', 5, 'expected a path, a value or a function call, found the end of the expression'],
    ['//a[b', 6, "expected an operator or ']'"],
    ['//𠮷/', 5, "expected a name, '*' or a node test"],
    ['//a b', 5, "expected an operator or the end of the expression, found 'b'"],
    ["//a[. = 'x]", 9, "expected a closing '"],
    ['//a[. = “x”]', 9, 'use straight quotes'],
    ['sibling::a', 1, 'expected an axis'],
    ['//a/name()', 5, 'a function call cannot be one'],
    ['//none[tokenize(.)]', 8, 'expected a known function, found tokenize()'],
    ['count()', 1, 'expected 1 argument for count(), found 0'],
    ['count("a")', 7, 'expected nodes in count(), found a string'],
    ['//n | 1', 7, "expected nodes after '|', found a number"],
    ['//n[. = $x]', 9, 'the variable $x has no value'],
    ['//z:n', 3, 'the prefix z is unknown; the documents declare xmlns:p="urn:p", xmlns="urn:t"'],
    ['//n[matches(., "(")]', 5, "the regular expression '(' is not valid"],
    ['matches("a", "(a)\\1")', 1, 'back-references are not supported'],
    ['replace("a", "b*", "")', 1, 'cannot match nothing'],
  ])('%s', (xpath, column, message) => {
    expect(failureOf(() => stringOf(XML, xpath))).toEqual({
      code: 'INVALID_XPATH',
      line: 1,
      column,
      message: expect.stringContaining(message),
    });
  });

  it.each([`${'('.repeat(500)}1${')'.repeat(500)}`, Array(20_000).fill('1').join('+')])(
    'refuses a huge expression, case %#',
    (xpath) => {
      expect(failureOf(() => stringOf(XML, xpath)).code).toBe('LIMIT_EXCEEDED');
    },
  );

  it('answers any jumble of tokens with a value or a coded error', () => {
    const random = seeded(11);
    const documents = documentsOf(segmentOf(XML));
    const tokens = [
      '/',
      '//',
      '[',
      ']',
      '(',
      ')',
      'n',
      '*',
      '@',
      '.',
      '..',
      '::',
      'namespace',
      'text',
      'count',
      'matches',
      ',',
      '|',
      '-',
      '1',
      '"[\\"',
      '=',
      ' or ',
      'p:',
      '$',
      'Q{',
      '}',
    ];
    const outcomes = Array.from({ length: 20_000 }, () => {
      const xpath = random.times(1, 7, () => random.pick(tokens)).join('');
      try {
        new Query(xpath, NO_BINDINGS, documents).evaluate();
        return 'value';
      } catch (error) {
        return error.code ?? `${xpath}: ${error}`;
      }
    });
    expect(new Set(outcomes)).toEqual(new Set(['value', 'INVALID_XPATH']));
  });
});

import { expect, it } from 'vitest';
import { itemsOf } from '../../../../workers/query/items/sequence.ts';
import { itemToJson } from '../../../../workers/query/serialize/item-json.ts';
import { xqueryRun } from '../../../support/xquery.ts';

const jsonOf = (query, options) => itemsOf(xqueryRun(query, options).evaluate()).map(itemToJson);

it.each([
  ['0, 100, -0.10, xs:byte(1), 1e300, xs:float(0.1), 9007199254740992', [0, 100, -0.1, 1, 1e300, 0.1, 2 ** 53]],
  [
    '9007199254740993, 1152921504606846976, 0.12345678901234567891',
    ['9007199254740993', '1152921504606846976', '0.12345678901234567891'],
  ],
  ['1e0 div 0, xs:float("NaN"), "1", xs:gYear("2000"), true(), abs#1', ['INF', 'NaN', '1', '2000', true, null]],
  ['map {1: (), "a": (1, 2), "b": [(), [3], (4, 5)]}', [{ 1: null, a: [1, 2], b: [null, [3], [4, 5]] }]],
  ['<a b="&lt;">&amp;</a> ! (., @b, text())', ['<a b="&lt;">&amp;</a>', 'b="&lt;"', '&amp;']],
])('gives %s as JSON', (query, expected) => {
  expect(jsonOf(query)).toEqual(expected);
});

it('keeps __proto__ as an ordinary key', () => {
  expect(JSON.stringify(jsonOf('map {"__proto__": map {"a": 1}}'))).toBe('[{"__proto__":{"a":1}}]');
});

it('gives the markup of a node that only XML 1.1 can write', () => {
  expect(jsonOf('.', { xml: '<?xml version="1.1"?><a>&#1;</a>' })).toEqual(['<a>&#x1;</a>']);
});

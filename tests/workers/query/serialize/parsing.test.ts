// parse-json, json-to-xml, xml-to-json, parse-xml and parse-xml-fragment.

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { failureOf, LIMITS } from '../../../support/in-memory.ts';
import { xquery, xqueryError } from '../../../support/xquery.ts';

const FN = 'xmlns="http://www.w3.org/2005/xpath-functions"';
const adaptive = (query, text) => xquery(`declare option output:method "adaptive"; ${query}`, { variables: { text } });

it.each([
  ['parse-json($text)', '\ufeff {"2": [1e1, null], "1": {}, "2": 0}\r\n', 'map{"2":[1.0e1,()],"1":map{}}'],
  ['parse-json($text, map {"duplicates": "use-last"})', '{"a": true, "\\u0061": false}', 'map{"a":false()}'],
  ['parse-json($text)', '"\\b\\uD842\\uDFB7\\uD842\\/"', '"\ufffd𠮷\ufffd/"'],
  ['parse-json($text, map {"escape": true()})', '"\\u000a\\\\\\"\\u0041\x80\\udead"', '"\\n\\\\""A\\u0080\\uDEAD"'],
  ['parse-json($text, map {"fallback": function ($s) { <a>[{$s}]</a> }})', '"\\b\\n"', '"[\\b]\n"'],
  ['parse-json($text, map {"liberal": true()})', '{"a": ["\t",],}', 'map{"a":["\t"]}'],
  [
    'json-to-xml($text)',
    '{"a": 1.0E2, "a": [null, ""]}',
    `<map ${FN}><number key="a">1.0E2</number><array key="a"><null/><string/></array></map>`,
  ],
  [
    'json-to-xml($text, map {"duplicates": "use-first"})',
    '{"a": 1, "a": {"b": 1, "b": []}, "c": true}',
    `<map ${FN}><number key="a">1</number><boolean key="c">true</boolean></map>`,
  ],
  [
    'json-to-xml($text, map {"escape": true()})',
    '{"\\t": "\\\\"}',
    `<map ${FN}><string key="\\t" escaped-key="true" escaped="true">\\\\</string></map>`,
  ],
  [
    'json-to-xml($text, map {"fallback": function ($s) { <a>?</a> }})',
    '["\\b"]',
    `<array ${FN}><string>?</string></array>`,
  ],
  [
    'xml-to-json(parse-xml($text))',
    `<array ${FN}> <number> 1e6 </number><boolean>1</boolean><string escaped="1">/\\u0041</string></array>`,
    '"[1.0E6,true,""\\/\\u0041""]"',
  ],
  [
    'parse-xml($text)',
    '<?xml version="1.0" encoding="latin1"?><!DOCTYPE a [<!ENTITY e "é"><!ATTLIST a b CDATA "c">]><a>&e;\r\n</a>',
    '<a b="c">é\n</a>',
  ],
  ['parse-xml($text)', '<!DOCTYPE a SYSTEM "a.dtd"><a>&eacute;</a>', '<a>é</a>'],
  ['parse-xml-fragment($text)/node()', '<?xml encoding="utf-8"?>a<b/><![CDATA[<]]>', 'a\n<b/>\n&lt;'],
  ['parse-xml-fragment($text) instance of document-node(), json-doc(())', '', 'true()'],
])('%s of %j', (query, text, expected) => {
  expect(adaptive(query, text)).toBe(expected);
});

it.each([
  ['parse-json("[1,]")', 'FOJS0001'],
  ['parse-json("[,]", map {"liberal": true()})', 'FOJS0001'],
  [`parse-json('"&#9;"')`, 'FOJS0001'],
  [`json-to-xml('{"a":1,"a":1}', map {"duplicates": "reject"})`, 'FOJS0003'],
  ['json-to-xml("1", map {"validate": true()})', 'FOJS0004'],
  ['parse-json("1", map {"duplicates": "retain"})', 'FOJS0005'],
  ['parse-json("1", map {"escape": true(), "fallback": string#1})', 'FOJS0005'],
  ['parse-json("1", map {"escape": ()})', 'XPTY0004'],
  ['xml-to-json(<fn:array><fn:null key="a"/></fn:array>)', 'FOJS0006'],
  ['xml-to-json(<fn:map><fn:null key="a"/><fn:null key="\\u0061" escaped-key="1"/></fn:map>)', 'FOJS0006'],
  ['xml-to-json(<fn:number>INF</fn:number>)', 'FOJS0006'],
  ['xml-to-json(<fn:string escaped="true">a\\</fn:string>)', 'FOJS0007'],
  ['json-doc("a.json")', 'FOUT1170'],
  [`parse-xml('<!DOCTYPE a [<!ENTITY e SYSTEM "a.txt">]><a>&amp;e;</a>')`, 'FODC0006'],
  [`parse-xml('<!DOCTYPE a SYSTEM "a.dtd"><a>&amp;unknown;</a>')`, 'FODC0006'],
  ['parse-xml-fragment("</xylem-fragment><xylem-fragment>")', 'FODC0006'],
  [`parse-xml-fragment('<?xml version="1.0"?>')`, 'FODC0006'],
  ['parse-xml(string-join((1 to 1001) ! "<a>"))', 'LIMIT_EXCEEDED'],
])('refuses %s', (query, code) => {
  expect(xqueryError(query)).toBe(code);
});

it.each([
  ['parse-json($text)', '[\r\n  1 nope]', "at line 2, column 5 of the JSON: expected ',' or ']', found 'nope'"],
  ['parse-xml($text)', '<a>\n</b>', 'at line 2, column 1 of the XML to parse: expected </a>, found </b>'],
  ['parse-xml-fragment($text)', 'ab</c>', 'at line 1, column 3 of the XML to parse: nothing is open for </c>'],
])('says where %s fails', (query, text, message) => {
  expect(failureOf(() => adaptive(query, text)).message).toContain(message);
});

it.each(['parse-xml', 'parse-xml-fragment'])("keeps %s to the server's limits", (name) => {
  const options = { limits: { ...LIMITS, maxDepth: 2 } };
  expect(xquery(`${name}('<a><b/></a>')`, options)).toBe('<a><b/></a>');
  expect(xqueryError(`${name}('<a><b><c/></b></a>')`, options)).toBe('LIMIT_EXCEEDED');
});

it('reads JSON that nests deeper than the stack', () => {
  expect(adaptive('count(json-to-xml($text)//*)', '['.repeat(20_000) + ']'.repeat(20_000))).toBe('20000');
});

it('gives back any JSON value, as maps and as XML', () => {
  const values = fc.sample(fc.jsonValue({ stringUnit: 'grapheme' }), { seed: 1, numRuns: 200 });
  const text = JSON.stringify(values);
  for (const query of [
    'serialize(parse-json($text), map {"method": "json"})',
    'xml-to-json(json-to-xml($text), map {"indent": true()})',
  ]) {
    const written = xquery(`declare option output:method "text"; ${query}`, { variables: { text } });
    expect(JSON.parse(written)).toEqual(JSON.parse(text));
  }
});

import { expect, it } from 'vitest';
import { NodeItem } from '../../../../workers/query/items/sequence.ts';
import { mediaTypeOf, outputParameters } from '../../../../workers/query/serialize/parameters.ts';
import { encoderFor, serializeToString } from '../../../../workers/query/serialize/serializer.ts';
import { failureOf, segmentOf } from '../../../support/in-memory.ts';
import { xquery, xqueryError } from '../../../support/xquery.ts';

const OUTPUT = 'http://www.w3.org/2010/xslt-xquery-serialization';
const declared = (options, store) => outputParameters(new Map(Object.entries(options)), new Map(), store);
const element = (content) => `<serialization-parameters xmlns="${OUTPUT}">${content}</serialization-parameters>`;
const mapping = (character) => `<character-map character="${character}" map-string="&amp;x;"/>`;

it.each([
  [{ indent: 'maybe' }, 'SEPM0016'],
  [{ method: 'Q{urn:a}xml' }, 'SEPM0016'],
  [{ 'cdata-section-elements': 'p:a' }, 'SEPM0016'],
  [{ 'doctype-public': '<' }, 'SEPM0016'],
  [{ 'doctype-system': `"'` }, 'SEPM0016'],
  [{ 'media-type': 'text/html\r\nSet-Cookie: a=b' }, 'SEPM0016'],
  [{ encoding: 'UTF-8"' }, 'SEPM0016'],
  [{ encoding: 'base64' }, 'SESU0007'],
  [{ encoding: 'ISO-2022-JP' }, 'SESU0007'],
  [{ standalone: 'yes', 'omit-xml-declaration': 'yes' }, 'SEPM0009'],
  [{ version: '1.1', 'doctype-system': 'a', 'omit-xml-declaration': 'yes' }, 'SEPM0009'],
  [{ 'undeclare-prefixes': 'yes' }, 'SEPM0010'],
  [{ 'normalization-form': 'NFX' }, 'SESU0011'],
  [{ version: '2.0' }, 'SESU0013'],
  [{ method: 'html', version: '6' }, 'SESU0013'],
  [{ 'parameter-document': 'parameters.xml' }, 'XQST0119'],
])('refuses %j', (options, code) => {
  expect(failureOf(() => declared(options)).code).toBe(code);
});

it.each([
  [{}, 'application/xml; charset=utf-8'],
  [{ method: 'json' }, 'application/json; charset=utf-8'],
  [
    { 'media-type': 'text/csv; charset=utf-8; header=present', encoding: 'Shift_JIS' },
    'text/csv; header=present; charset=shift_jis',
  ],
])('gives the media type for %j', (options, expected) => {
  expect(mediaTypeOf(declared(options))).toBe(expected);
});

it.each([
  [{}, 'c3a9 61'],
  [{ 'byte-order-mark': 'yes' }, 'efbbbfc3a9 61'],
  [{ encoding: 'UTF-16' }, 'feff00e9 0061'],
  [{ encoding: 'UTF-16', 'byte-order-mark': 'no' }, '00e9 0061'],
  [{ encoding: 'utf-16le' }, 'e900 6100'],
  [{ encoding: 'UTF-32' }, '0000feff000000e9 00000061'],
  [{ encoding: 'windows-1252', 'byte-order-mark': 'yes' }, 'e9 61'],
])('encodes two pieces for %j', (options, expected) => {
  const encode = encoderFor(declared(options));
  expect(['é', 'a'].map((piece) => Buffer.from(encode(piece)).toString('hex')).join(' ')).toBe(expected);
});

it('takes parameters from a stored document, unless the query declares them', () => {
  const xml = element(`<method value="json"/><use-character-maps>${mapping('𠮷')}</use-character-maps>`);
  const store = { document: (address) => (address === 'settings/a.xml' ? new NodeItem(segmentOf(xml), 0) : undefined) };
  const parameters = declared({ 'parameter-document': 'settings/a.xml', method: 'xml' }, store);
  expect(serializeToString('&𠮷<', parameters)).toBe('&amp;&x;&lt;');
});

it.each([
  ['()', '<a>b</a>'],
  ['map {"indent": (), "unknown": 1, xs:QName("method"): "json"}', '<a>b</a>'],
  ['map {"method": xs:QName("text")}', 'b'],
  ['map {"method": <a>text</a>, "use-character-maps": map {"b": "&lt;"}}', '<'],
  ['map {"cdata-section-elements": [xs:QName("a")]}', '<a><![CDATA[b]]></a>'],
  [
    'map {"omit-xml-declaration": false(), "standalone": false()}',
    '<?xml version="1.0" encoding="UTF-8" standalone="no"?><a>b</a>',
  ],
  [element('<cdata-section-elements value="Q{{}}a"/><x:other xmlns:x="urn:x"/>'), '<a><![CDATA[b]]></a>'],
  [element('<cdata-section-elements value="a"/>'), '<a>b</a>'],
])('serializes with the parameters %s', (parameters, expected) => {
  expect(xquery(`declare option output:method "text"; serialize(<a>b</a>, ${parameters})`)).toBe(expected);
});

it.each([
  ['<a/>', 'XPTY0004'],
  ['map {"indent": "yes"}', 'XPTY0004'],
  ['map {"method": 1}', 'XPTY0004'],
  ['map {"use-character-maps": map {"a": 1}}', 'XPTY0004'],
  ['map {"use-character-maps": map {"ab": ""}}', 'SEPM0016'],
  ['map {"standalone": true()}', 'SEPM0009'],
  [element('<indent value="maybe"/>'), 'SEPM0017'],
  [element('<indent/>'), 'SEPM0017'],
  [element('<indent value="no" other=""/>'), 'SEPM0017'],
  [element('<indent xmlns="" value="no"/>'), 'SEPM0017'],
  [element('<unknown value="no"/>'), 'SEPM0017'],
  [element(`<use-character-maps>${mapping('ab')}</use-character-maps>`), 'SEPM0017'],
  [element(`<use-character-maps>${mapping('a')}${mapping('a')}</use-character-maps>`), 'SEPM0018'],
  [element('<indent value="no"/><indent value="no"/>'), 'SEPM0019'],
])('refuses to serialize with the parameters %s', (parameters, code) => {
  expect(xqueryError(`serialize(1, ${parameters})`)).toBe(code);
});

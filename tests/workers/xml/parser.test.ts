import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { markupOf } from '../../../workers/segment/text/markup.ts';
import { TagFinder } from '../../../workers/xml/tag-finder.ts';
import { randomDocument } from '../../support/generators/generated-xml.ts';
import { failureOf, LIMITS, segmentOf, stringOf } from '../../support/in-memory.ts';
import { Oracle } from '../../support/oracles/libxml2.ts';

describe('errors', () => {
  it.each([
    ['<SPEECH>\n  <LINE>x\n      </SPEECH>', 'line 3, column 7: expected </LINE>, found </SPEECH>'],
    ['<a>\r\n<b>\r\n</a>', 'line 3, column 1: expected </b>, found </a>'],
    ['<a>𠮷田 & x</a>', "line 1, column 7: '&' must start a reference"],
    ['<a>1 < 2</a>', "line 1, column 6: '<' must start a tag"],
    ['\n<?xml version="1.0"?><a/>', 'line 2, column 1: the XML declaration must be the very first thing'],
    ['<a>&nbsp;</a>', 'line 1, column 4: the entity &nbsp; is not declared; write &#160;'],
    ['<a b="1"c="2"/>', 'line 1, column 9: expected a space between attributes'],
    ['<a>\u0001</a>', 'line 1, column 4: the character U+0001 is not allowed'],
    ['<a><!-- x', 'line 1, column 4: the comment is never closed'],
    ['<a/>\n<b/>', 'line 2, column 1: a second root element'],
    ['<!doctype html><html/>', 'is this HTML?'],
    ['<a>\ud800</a>', 'line 1, column 4: U+D800 is half of a UTF-16 surrogate pair'],
    ['', 'line 1, column 1: the document is empty'],
    [
      '<!DOCTYPE a [<!ENTITY e "<b>">]>\n<a>&e;</a>',
      'line 2, column 4: expected </b>, found the end of the entity (inside &e;)',
    ],
    ['<!DOCTYPE a [<!ENTITY e "&f;"><!ENTITY f "&e;">]><a>&e;</a>', 'the entity &e; refers to itself'],
  ])('%j', (xml, message) => {
    expect(failureOf(() => segmentOf(xml))).toMatchObject({
      code: 'MALFORMED_XML',
      message: expect.stringContaining(message),
    });
  });
});

describe('entities that are declared elsewhere', () => {
  it('resolves ISO and HTML names, and keeps other references as text', () => {
    const xml = '<!DOCTYPE a SYSTEM "absent.dtd"><a b="&eacute;">&nbsp;&mdash;&agr;&OHgr;&EEacgr;&house;</a>';
    expect(stringOf(xml, 'concat(/a/@b, /a)')).toBe('é\u00a0—αΩΉ&house;');
  });

  it('never reads the file that an entity names', () => {
    expect(stringOf(`<!DOCTYPE a [<!ENTITY e SYSTEM "${import.meta.url}">]><a>&e;</a>`, 'string(/a)')).toBe('&e;');
  });
});

describe('limits', () => {
  const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
  const doubling = (text, times) =>
    `<!DOCTYPE a [<!ENTITY e0 "${text}">${Array.from({ length: times }, (_, n) => `<!ENTITY e${n + 1} "&e${n};&e${n};">`).join('')}]>`;

  it('takes 1,000 levels and refuses one more', () => {
    expect(stringOf(nested(1000), 'count(//a[not(a)]/ancestor::a)')).toBe('999');
    expect(failureOf(() => segmentOf(nested(1001)))).toMatchObject({ code: 'LIMIT_EXCEEDED', line: 1, column: 3001 });
  });

  it.each([
    ['in text', `${doubling('lol', 30)}<a>&e30;</a>`],
    ['in an attribute', `${doubling('lol', 30)}<a b="&e30;"/>`],
    ['that are empty', `${doubling('', 30)}<a>&e30;</a>`],
    ['that hold elements', `${doubling('<b/>', 30)}<a>&e30;</a>`],
    ['used many times', `${doubling('x'.repeat(50_000), 0)}<a>${'&e0;'.repeat(10_000)}</a>`],
    ['given as defaults', `<!DOCTYPE a [<!ATTLIST b c CDATA "${'x'.repeat(50_000)}">]><a>${'<b/>'.repeat(10_000)}</a>`],
  ])('refuses runaway entities %s', (_, xml) => {
    expect(failureOf(() => segmentOf(xml))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('--max-entity-ratio'),
    });
  });

  it('bounds the total expansion whatever the ratio', () => {
    const xml = `${doubling('x'.repeat(600), 1)}<a>&e1;</a>`;
    expect(stringOf(xml, 'string-length(/a)')).toBe('1200');
    expect(failureOf(() => segmentOf(xml, { limits: { ...LIMITS, maxEntityBytes: 1000 } })).message).toContain(
      '--max-entity-bytes',
    );
  });
});

describe('the tag finder', () => {
  it('finds every start tag, across windows and around what sax-wasm misreads', () => {
    const pieces = [
      '<a>',
      '<é x=">">',
      '</é\t>',
      '<?p a>b?>',
      '<b\n/>',
      'x',
      '<!-- <c> -->',
      '<?q?>',
      '<𐀀/>',
      '<![CDATA[<d>]]>',
      '</a>',
    ];
    const all = [...pieces, ...Array(30_000).fill('<e/>'), ...pieces];
    const finder = new TagFinder(Buffer.from(all.join('')));
    let at = 0;
    const missed = all.filter((piece) => {
      const from = at;
      at += Buffer.byteLength(piece);
      return /^<[^/!?]/.test(piece) && finder.endOf(from) !== at;
    });
    expect(missed).toEqual([]);
  });

  it('leaves a tag longer than its window to the strict reader', () => {
    expect(stringOf(`<a><b c="${'x'.repeat(200_000)}"/><b/></a>`, 'concat(count(//b), " ", string-length(//@c))')).toBe(
      '2 200000',
    );
  });
});

it('judges damaged documents as libxml2 does, and gives back those it accepts', () => {
  const random = seeded(7);
  const prolog = '<!DOCTYPE a [<!ENTITY e "<b>x</b>"><!ELEMENT a (b|c)*><!ATTLIST a y NMTOKEN "d">]>';
  const damage = [
    '<',
    '>',
    '&',
    ';',
    '"',
    "'",
    '/',
    '=',
    ' ',
    '\t',
    '!',
    '?',
    '-',
    ']]>',
    '&e;',
    '&#0;',
    '\uffff',
    '\u0002',
    '',
  ];
  let accepted = 0;
  for (let count = 0; count < 1500; count++) {
    // libxml2 also judges namespace names and xml:id values, which well-formedness does not.
    const characters = [...(prolog + randomDocument(random, 4).replaceAll('xml:id', 'id'))];
    const at = random.below(characters.length);
    if (/xmlns[:\w]*="[\w:]*$/.test(characters.slice(0, at).join(''))) continue;
    characters.splice(at, random.below(2), random.pick(damage));
    const xml = characters.join('');
    let expected;
    try {
      const oracle = new Oracle(xml);
      expected = oracle.evaluate('string(/*)');
      oracle.dispose();
    } catch {
      expect(failureOf(() => segmentOf(xml)).code, xml).toBe('MALFORMED_XML');
      continue;
    }
    const segment = segmentOf(xml);
    expect([segment.values.string(0), markupOf(segment, 0)]).toEqual([expected, xml]);
    accepted++;
  }
  expect(accepted).toBeGreaterThan(100);
});

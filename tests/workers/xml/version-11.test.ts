import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { Kind } from '../../../workers/nodes/node-table.ts';
import { markupOf } from '../../../workers/segment/text/markup.ts';
import { differencesOf } from '../../../workers/verify/differences.ts';
import { EditedDocument } from '../../support/editing.ts';
import { randomEdits } from '../../support/generators/random-edits.ts';
import { failureOf, segmentOf, stringOf } from '../../support/in-memory.ts';
import { storeSchema } from '../../support/stored-schemas.ts';
import { xsd } from '../schema/xsd-support.ts';

const DECLARATION = '<?xml version="1.1"?>';
const [NEL, LS] = ['\u0085', '\u2028'];
/** Each `~` is a line end. */
const LINES = `~<!DOCTYPE~r~[<!ENTITY~e~"a~<i>b</i>"><!ATTLIST~r~d~CDATA~"c~d"~t~NMTOKENS~#IMPLIED>~]>~<?p~e~f?>
<r~a~=~"g~h"~t="~i~~j"~xmlns:p="urn:p"~><b~/>k~&amp;<![CDATA[l~]]>&e;~<!--m~--><p:c~b='1'~>n</p:c~></r~>~`;

const valuesOf = (segment, first = 0) =>
  Array.from({ length: segment.manifest.nodeCount - first }, (_, index) => segment.values.string(first + index));

describe('the characters of XML 1.1', () => {
  it.each([
    ['<r>&#x1b;&#1;&#x7f;&#x9f;</r>', '/r', '\x1b\x01\x7f\x9f'],
    ['<r a="&#xC;&#x85;&#x2028;"/>', '/r/@a', `\f${NEL}${LS}`],
    [
      '<!DOCTYPE r [<!ENTITY e "&#1;&#x85;&#x80;">]><r a="&e;">&e;</r>',
      'concat(/r/@a, /r)',
      `\x01${NEL}\x80`.repeat(2),
    ],
    [`<r>\r\r${NEL}|\r${LS}|${NEL}\n|\r\n${NEL}</r>`, '/r', '\n\n|\n\n|\n\n|\n\n'],
    ['<r>\u00a0\u2027\u2029</r>', '/r', '\u00a0\u2027\u2029'],
  ])('are read in %j', (body, xpath, value) => {
    expect(stringOf(DECLARATION + body, xpath)).toBe(value);
  });

  it.each([
    [`${DECLARATION}<r>&#0;</r>`, /XML 1.1 does not allow/],
    [`${DECLARATION}<r>\0</r>`, /U\+0000 is not allowed in XML 1.1/],
    [`${DECLARATION}<r>&#xffff;</r>`, /XML 1.1 does not allow/],
    [`${DECLARATION}${NEL}<r>\r${NEL}${LS} \x1b</r>`, /^line 4, column 2: .*U\+001B only as a reference; write &#x1B;/],
    [`${DECLARATION}<r><!--\x80--></r>`, /U\+0080 only as a reference/],
    [`${DECLARATION}<r a="\x7f"/>`, /U\+007F only as a reference/],
    [`<?xml version="1.1"${NEL}?><r/>`, /to end the XML declaration/],
    ['<r>&#x1b;</r>', /XML 1.0 does not allow; a document that starts with <\?xml version="1.1"\?> may/],
    ['<?xml version="1.10"?><r>&#x1b;</r>', /XML 1.0 does not allow/],
  ])('are refused in %j', (xml, message) => {
    expect(failureOf(() => segmentOf(xml))).toMatchObject({
      code: 'MALFORMED_XML',
      message: expect.stringMatching(message),
    });
  });

  it('leave the next document of a batch to XML 1.0', () => {
    const segment = segmentOf([`${DECLARATION}<r>${NEL}</r>`, `<r>${NEL}\x80</r>`]);
    expect([0, 3].map((node) => segment.values.string(node))).toEqual(['\n', `${NEL}\x80`]);
  });
});

describe.each([NEL, LS, `\r${NEL}`])('the line end %j', (lineEnd) => {
  it.each([LINES, LINES.replace(/<!DOCTYPE.*\]>~<\?p/, '<?p').replace('&e;', '')])('reads as a line feed', (lines) => {
    const segment = segmentOf(DECLARATION + lines.replaceAll('~', lineEnd));
    const expected = segmentOf(lines.replaceAll('~', '\n'));
    expect(valuesOf(segment)).toEqual(valuesOf(expected));
    // A node's markup has no declaration, and must read the same without one.
    const root = 2;
    expect(segment.nodes.kind(root)).toBe(Kind.Element);
    expect(valuesOf(segmentOf(markupOf(segment, root)), 1)).toEqual(valuesOf(expected, root));
  });

  it('is white space between elements, and counts as a line in a violation', () => {
    const { validate } = storeSchema({ dtd: '<!ELEMENT r (a*)><!ELEMENT a EMPTY>' });
    const xml = `${DECLARATION}<r>~<a/>~~é<a/></r>`.replaceAll('~', lineEnd);
    expect(validate(xml.replace('é', ''))).toEqual([]);
    expect(validate(xml.replace('é', ' <b/>'))).toMatchObject([{ line: 4, column: 2 }]);
  });
});

describe('a prefix that is undeclared', () => {
  const around = (inner) => `${DECLARATION}<r xmlns:p="urn:p"><a xmlns:p="">${inner}</a><p:b/></r>`;

  it('is out of scope until the element ends, or it is declared again', () => {
    expect(failureOf(() => segmentOf(around('<p:c/>'))).message).toMatch(/prefix p of p:c is not declared/);
    expect(failureOf(() => segmentOf(around('<c p:d=""/>'))).message).toMatch(/prefix p of p:d is not declared/);
    const counts = 'concat(count(//a/namespace::*), count(//c/namespace::*), count(//p:*))';
    expect(stringOf(around('<c xmlns:p="urn:p"><p:d/></c>'), counts)).toBe('122');
    expect(failureOf(() => segmentOf(around('').replace('1.1', '1.0'))).message).toMatch(/empty namespace in XML 1.0/);
  });

  it("is not handed down to a node's markup", () => {
    expect(markupOf(segmentOf(around('<c>p:d</c>')), 5)).toBe('<c>p:d</c>');
  });

  it('does not serve a QName', () => {
    const { validate } = storeSchema({ xsd: xsd('<xs:element name="r"/><xs:element name="q" type="xs:QName"/>') });
    expect(validate(around('<q>p:x</q>'))).toMatchObject([{ message: expect.stringContaining('declared prefix') }]);
    expect(validate(around('<q xmlns:p="urn:q">p:x</q>'))).toEqual([]);
  });
});

describe('a DTD of XML 1.1', () => {
  const DTD = `<?xml version="1.1" encoding="UTF-8"?><!ELEMENT${NEL}r ANY><!ATTLIST r a CDATA #FIXED "&#1;">`;

  it('serves documents of 1.1 only', () => {
    const { validate } = storeSchema({ dtd: DTD });
    expect(validate(`${DECLARATION}<r a="&#1;"/>`)).toEqual([]);
    expect(validate(`${DECLARATION}<r a="&#2;"/>`)).toHaveLength(1);
    expect(validate('<r/>')).toMatchObject([{ message: expect.stringContaining('this file is XML 1.1') }]);
  });

  it('cannot be a part of one of 1.0', () => {
    const files = { dtd: '<!ENTITY % p SYSTEM "part">%p;', part: DTD };
    expect(failureOf(() => storeSchema(files))).toMatchObject({ code: 'INVALID_SCHEMA', uri: 'part' });
  });
});

describe('edits of XML 1.1', () => {
  const ODD = `\x01\r${NEL}${LS}\x80\t\n"'<`;
  const target = (xpath) => ({ xpath });

  it('write any value so that it reads back', () => {
    const document = new EditedDocument(`${DECLARATION}<r a=''><b/>c</r>`);
    document.edit([
      { type: 'setValue', target: target('//b'), value: ODD },
      { type: 'setValue', target: target('/r/text()'), value: ODD },
      { type: 'setValue', target: target('//@a'), value: ODD },
      { type: 'setAttribute', target: target('/r'), name: 'n', value: ODD },
    ]);
    expect(stringOf(document.xml, 'concat(/r/@a, /r/@n, /r)')).toBe(ODD.repeat(4));
  });

  it('keep two line ends apart when what stood between them goes', () => {
    const document = new EditedDocument(`${DECLARATION}<r>\r<a/>${NEL}</r>`);
    document.edit([{ type: 'delete', target: target('//a') }]);
    expect(stringOf(document.xml, '/r')).toBe('\n\n');
  });

  it('refuse what cannot be written', () => {
    const document = new EditedDocument(`${DECLARATION}<r xmlns:p="urn:p"><!--c--><p:a/></r>`);
    const refusalOf = (edit) => failureOf(() => document.edit([edit])).message;
    expect(refusalOf({ type: 'setValue', target: target('//comment()'), value: NEL })).toMatch(/cannot hold U\+0085/);
    expect(refusalOf({ type: 'setValue', target: target('/r'), value: '\0' })).toMatch(/U\+0000/);
    expect(refusalOf({ type: 'setAttribute', target: target('/r'), name: 'xmlns:p', value: '' })).toMatch(
      /not declared/,
    );
  });

  it.each([0, 1, 2, 3])('leave what a fresh upload of the text gives, with seed %i', (seed) => {
    const random = seeded(seed);
    const withLineEnds = (text) => text.replaceAll('~', () => random.pick([NEL, LS, `\r${NEL}`, '\r', '\n']));
    const plain = `~<r~xmlns:p="urn:p"~a="~"><b~xmlns:p=""~a='1'~c="&#2;"~>~<i~/>~</b~><p:c>~<!--~--></p:c>~</r>~`;
    const document = new EditedDocument(DECLARATION + withLineEnds(seed % 2 ? LINES : plain));
    const material = {
      values: [ODD, 'tea', ''],
      names: ['b', 'i', 'p:c'],
      attributes: [['a'], ['p:a'], ['xmlns:p', ['', 'urn:p']]],
      fragments: ['~', '~', '<b~xmlns:p=""~/>', '<p:c~a="~">&#3;</p:c~>', '~<!--~-->~'].map(withLineEnds),
    };
    let made = 0;
    for (let step = 0; step < 100; step++) {
      try {
        document.edit(randomEdits(random, document.view, material), { p: 'urn:p' });
      } catch (error) {
        if (error.code !== 'INVALID_EDIT') throw error;
        continue;
      }
      if (++made % 20 === 0) document.compact();
      expect(differencesOf(document.view, segmentOf(document.xml)), JSON.stringify(document.xml)).toEqual([]);
    }
    expect(made).toBeGreaterThan(20);
  });
});

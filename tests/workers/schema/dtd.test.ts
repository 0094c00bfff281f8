import { describe, expect, it } from 'vitest';
import { parseSources } from '../../../workers/collection/write/build.ts';
import { Query } from '../../../workers/query/query.ts';
import { toText } from '../../../workers/query/xpath1/values.ts';
import { withIndexes } from '../../../workers/segment/writer/build-indexes.ts';
import { documentsOf, failureOf, LIMITS, NO_BINDINGS, readerOf } from '../../support/in-memory.ts';
import { storeSchema, validateAlone } from '../../support/stored-schemas.ts';

const messages = (violations) => violations.map(({ message }) => message);

function stringWith(files, content, xpath) {
  const { identity, schemas } = storeSchema(files);
  const request = { id: 's', sources: [{ uri: 'd', content }], inlineElements: [], schema: identity };
  const segment = readerOf(withIndexes(parseSources(request, LIMITS, { schemas })));
  return toText(new Query(xpath, NO_BINDINGS, documentsOf(segment)).evaluate());
}

const BOOK = {
  'dtd/book.dtd': `<?xml encoding="UTF-8"?>
    <!ENTITY % draft "IGNORE">
    <!ENTITY % inline SYSTEM "modules/inline.mod"> %inline;
    <!ELEMENT book (title, p*)>
    <!ATTLIST book lang NMTOKEN "en" %common;>
    <!ELEMENT title (#PCDATA)>
    <![%draft;[ <!ELEMENT p ANY> <![ IGNORE [ nested ]]> <!ENTITY % final "IGNORE"> ]]>
    <!ENTITY % final "INCLUDE">
    <![%final;[ <!ELEMENT p (#PCDATA | %phrases;)*> ]]>`,
  'dtd/modules/inline.mod': `<!ENTITY % em "em"> <!ENTITY % phrases "%em; | b">
    <!ENTITY % common "id ID #IMPLIED">
    <!ELEMENT %em; (#PCDATA)> <!ELEMENT b (#PCDATA)>
    <!ENTITY % names PUBLIC "-//X//Names" "https://example.org/sets/names.ent"> %names;
    <!ENTITY legal SYSTEM "../legal.xml">`,
  'names.ent': Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><!ENTITY firm "Caf\xe9">', 'latin1'),
  'dtd/legal.xml': '<?xml encoding="UTF-8"?><p>(c) &firm;</p>',
};

describe('a DTD of several files', () => {
  it('supplies entities and defaults, with or without a DOCTYPE', () => {
    for (const prolog of ['', '<!DOCTYPE book SYSTEM "anything.dtd">']) {
      const xml = `${prolog}<book><title>&firm;</title>&legal;</book>`;
      expect(stringWith(BOOK, xml, 'concat(/book/@lang, " ", //title, " ", //p)')).toBe('en Café (c) Café');
    }
  });

  it('lets the internal subset come first and win', () => {
    const subset = '<!ENTITY firm "Bar"> <!ATTLIST book lang NMTOKEN "fr"> <!ENTITY % draft "INCLUDE">';
    const body = '<book><title>&firm;</title><p><title/></p></book>';
    const xml = `<!DOCTYPE book SYSTEM "book.dtd" [${subset}]>${body}`;
    expect(stringWith(BOOK, xml, 'concat(/book/@lang, " ", //title)')).toBe('fr Bar');
    expect(storeSchema(BOOK).validate(body)).toMatchObject([{ path: '/book/p/title' }]);
  });

  it('keeps its rules against a document that declares its own', () => {
    const { validate } = storeSchema(BOOK);
    expect(validate('<!DOCTYPE other [<!ELEMENT other ANY>]><other/>')).toHaveLength(1);
    expect(validate('<!DOCTYPE book [<!ELEMENT book ANY>]><book/>')).toMatchObject([{ expected: ['title'] }]);
    expect(messages(validate('<!DOCTYPE book SYSTEM "b" [<!ELEMENT book ANY>]><book/>'))).toEqual([
      'dtd/book.dtd: line 4, column 5: the element book is declared twice',
    ]);
  });

  it('checks a document without reading a file or a type that it does not touch', () => {
    const { validate, reads } = storeSchema(BOOK);
    const xml = '<!DOCTYPE book SYSTEM "book.dtd" [<!ENTITY own "x">]><book><title>&firm;&own;</title></book>';
    expect(validate(xml)).toEqual([]);
    expect([...reads].filter((read) => read.startsWith('type:'))).toEqual(['type:book', 'type:title']);
    expect([...reads].filter((read) => read in BOOK)).toEqual([]);
  });

  it('reports an entity that nothing declares, or whose file is missing', () => {
    const { validate } = storeSchema({ 'a.dtd': '<!ELEMENT a ANY> <!ENTITY gone SYSTEM "gone.xml">' });
    expect(validate('<!DOCTYPE a SYSTEM "a.dtd">\n<a>&nbsp;&gone;</a>')).toMatchObject([
      { message: 'the entity &nbsp; is not declared', line: 2, column: 4 },
      { message: expect.stringContaining('needs the file gone.xml'), line: 2, column: 10 },
    ]);
  });
});

describe('a DTD that is refused', () => {
  it.each([
    ['<!ELEMENT a (b,c|d)>', "line 1, column 17: expected ')'"],
    ['<!ELEMENT a ANY>\n<!ELEMENT a ANY>', 'line 2, column 1: the element a is declared twice'],
    ['<!ENTITY % m SYSTEM "lib/m.mod">\n%m;', 'line 2, column 1: %m; needs the file lib/m.mod'],
    ['<!ELEMENT a (%nothing;)>', '%nothing; is not declared'],
    ['<!ENTITY % open "(b"> <!ELEMENT a %open;)>', "both of a group's parentheses"],
    ['<!ENTITY % end "ANY>"> <!ELEMENT a %end;', 'cannot end markup'],
    ['<!ENTITY % self SYSTEM "main.dtd"> %self;', 'refers to itself'],
    ['<!ATTLIST a i ID #IMPLIED j ID #IMPLIED>', 'two ID attributes'],
    ['<!ATTLIST a k (x|y) "z">', 'not one of its choices'],
    ['<!ENTITY logo SYSTEM "l.png" NDATA png>', 'the notation png, which is not declared'],
    ['<![IGNORE[ <!ELEMENT a ANY>', 'never closed'],
    ['<!-- nothing -->', 'declares nothing'],
  ])('%s', (text, cause) => {
    const failure = failureOf(() => storeSchema({ 'main.dtd': text }));
    expect(failure).toMatchObject({ code: 'INVALID_SCHEMA', uri: 'main.dtd', message: expect.stringContaining(cause) });
  });

  it('names the module at fault', () => {
    const files = { 'a.dtd': '<!ENTITY % m SYSTEM "m.mod"> %m;', 'm.mod': '\r\n\r\n<!ELEMENT a>' };
    expect(failureOf(() => storeSchema(files))).toMatchObject({ uri: 'm.mod', line: 3, column: 12 });
  });

  it('stops parameter entities that multiply', () => {
    const levels = Array.from({ length: 12 }, (_, level) => `<!ENTITY % e${level + 1} "${`%e${level};`.repeat(10)}">`);
    const failure = failureOf(() => storeSchema({ 'a.dtd': `<!ENTITY % e0 "ha">${levels.join('')}` }));
    expect(failure.code).toBe('LIMIT_EXCEEDED');
  });
});

describe("a document's own DTD", () => {
  const subset = '<!DOCTYPE a [<!ELEMENT a (b+)><!ELEMENT b EMPTY><!ATTLIST b id ID #IMPLIED to IDREF #IMPLIED>]>';

  it('is the measure when no schema is named', () => {
    expect(validateAlone(`${subset}<a><b id="x"/><b to="x"/></a>`)).toEqual([]);
    expect(validateAlone(`${subset}\n<a><b to="x"/></a>`)).toMatchObject([{ path: '/a/b/@to', line: 2, column: 7 }]);
  });

  it('says once why there is nothing to check against', () => {
    expect(messages(validateAlone('<a><b/></a>'))).toEqual([expect.stringContaining('no DOCTYPE')]);
    expect(messages(validateAlone('<!DOCTYPE a SYSTEM "a.dtd"><a/>'))).toEqual([expect.stringContaining('putSchema')]);
  });
});

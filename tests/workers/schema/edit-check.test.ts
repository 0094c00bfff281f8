// What checking an edit reports, and what is offered at a place.

import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { Query } from '../../../workers/query/query.ts';
import { allowedAt } from '../../../workers/schema/incremental/allowed.ts';
import { drawing, library, scopes, shop } from '../../support/edit-cases.ts';
import { documentsOf, NO_BINDINGS } from '../../support/in-memory.ts';
import { CheckedDocument, textOf } from './edit-support.ts';
import { xsd } from './xsd-support.ts';

const remove = (xpath) => ({ type: 'delete', target: { xpath } });
const insert = (xpath, position, xml) => ({ type: 'insert', target: { xpath }, position, xml });
const nodesAt = (segment, xpath) => [
  ...(new Query(xpath, NO_BINDINGS, documentsOf(segment)).select().parts[0]?.inOrder() ?? []),
];

/** The verdict, and a way to name nodes of the new version. */
function attempt(subject, ...edits) {
  const document = new CheckedDocument(subject);
  const difference = document.differenceOf(edits);
  return { ...document.check(difference), node: (xpath) => nodesAt(difference.after, xpath)[0] };
}

describe('a refused edit', () => {
  it('says what was expected, and where', () => {
    expect(attempt(library(4), insert('//book[@id="z"]', 'LAST', '<author/>')).violations).toEqual([
      {
        message: 'author cannot go with editor; expected note',
        path: '/library/shelf[2]/book/author',
        expected: ['note'],
      },
    ]);
  });

  it('blames the new holder of an ID, and names the old one', () => {
    expect(
      attempt(library(4), insert('/library/shelf[1]', 'FIRST', '<book id="z"><title/></book>')).violations,
    ).toEqual([
      {
        message: "the ID 'z' is already used at /library/shelf[2]/book/@id",
        path: '/library/shelf[1]/book[1]/@id',
        expected: [],
      },
    ]);
  });

  it('may be one that uses an entity which the DTD does not declare', () => {
    expect(() => attempt(library(4), insert('/library/title', 'LAST', '&nope;'))).toThrow('&nope; is not declared');
  });

  it('is not one whose end state is valid', () => {
    const swap = [insert('//editor', 'BEFORE', '<author/>'), remove('//editor')];
    expect(attempt(library(4), ...swap).violations).toEqual([]);
  });
});

describe('taking a target away', () => {
  it('lists the IDREFs that name it, and what else they name', () => {
    const { violations, dangling, node } = attempt(library(7), remove('//book[@id="b1" or @id="z"]'));
    expect(violations.map(({ path, message }) => `${path}: ${message}`)).toEqual([
      "/library/shelf[1]/book[3]/@cites: no element has the ID 'b1'",
      "/library/loan[2]/@book: no element has the ID 'z'",
    ]);
    expect(dangling).toEqual([
      { node: node('//book[@id="b3"]/@cites'), missing: ['b1'], remaining: ['s1'] },
      { node: node('//loan[2]/@book'), missing: ['z'], remaining: [] },
    ]);
  });

  it('lists every referrer, though only 100 violations', () => {
    const { violations, dangling } = attempt(library(600), remove('//shelf/@id'));
    expect([violations.length, dangling.length]).toEqual([100, 200]);
  });

  it('lists an element whose content is the IDREF', () => {
    const { dangling, node } = attempt(drawing(4), remove('//text/shape'));
    expect(dangling).toEqual([{ node: node('//text/link'), missing: ['d'], remaining: [] }]);
  });

  it("lists the fields of keyrefs, whatever way they spell the key's value", () => {
    const { violations, dangling, node } = attempt(shop(4), remove('//item[@code="1"]'));
    expect(violations.map(({ path }) => path)).toEqual(['/shop/sale[1]', '/shop/sale[3]']);
    expect(dangling).toEqual([
      { node: node('//sale[1]/@code'), missing: ['1'], remaining: [] },
      { node: node('//sale[3]/@code'), missing: ['01'], remaining: [] },
    ]);
  });

  it.each([
    ["an XSD's default", drawing(4), [remove('//@id[. = "a"]')]],
    ["a DTD's default", library(3), [insert('//note', 'LAST', '<see/>'), remove('//book[@id="b1"]')]],
    ['a new reference that never had a target', library(4), [insert('//loan[1]', 'AFTER', '<loan book="q"/>')]],
    ['a keyref that two scopes now answer', scopes(4), [insert('/top/group[2]', 'LAST', '<def n="d1"/>')]],
  ])('refuses %s, and offers nothing to remove', (_, subject, edits) => {
    const { violations, dangling } = attempt(subject, ...edits);
    expect([violations.length, dangling]).toEqual([1, []]);
  });
});

it.each([
  ['<xs:element name="a" maxOccurs="300"/>', 'a'.repeat(295)],
  ['<xs:sequence minOccurs="90" maxOccurs="100"><xs:element name="a" maxOccurs="3"/></xs:sequence>', 'a'.repeat(295)],
  [
    `<xs:choice maxOccurs="290"><xs:element name="a" maxOccurs="2"/><xs:element name="b"/></xs:choice>
    <xs:element name="c" minOccurs="0" maxOccurs="200"/>`,
    'aab'.repeat(143) + 'c'.repeat(197),
  ],
  [
    '<xs:sequence maxOccurs="unbounded"><xs:element name="a" maxOccurs="150"/><xs:element name="b"/></xs:sequence>',
    `${'a'.repeat(148)}b`.repeat(3),
  ],
])('counts exactly across long stretches, near the bounds of %s', (particles, children) => {
  const document = new CheckedDocument({
    files: {
      'main.xsd': xsd(
        `<xs:element name="r"><xs:complexType><xs:sequence>${particles}</xs:sequence></xs:complexType></xs:element>`,
      ),
    },
    xml: `<r>${children.replace(/./g, '<$&/>')}</r>`,
  });
  const random = seeded(1);
  const verdicts = Array.from({ length: 60 }, () => {
    const child = 1 + random.below(document.view.manifest.nodeCount - 2);
    const xpath = `/r/*[${child}]`;
    const copy = `<${children[Math.min(child, children.length) - 1]}/>`.repeat(1 + random.below(3));
    const difference = document.differenceOf([random.chance(0.5) ? insert(xpath, 'AFTER', copy) : remove(xpath)]);
    const isValid = document.validate(textOf(difference.after)).length === 0;
    expect(document.check(difference).violations.length === 0).toBe(isValid);
    return isValid;
  });
  expect(new Set(verdicts).size).toBe(2);
});

describe('what is allowed at a place', () => {
  function allowed(subject, parent, before) {
    const { schema, view } = new CheckedDocument(subject);
    const found = allowedAt(schema, view, nodesAt(view, parent)[0], before && nodesAt(view, before)[0]);
    const names = (list) => list.map(({ name }) => name);
    return { elements: names(found.elements), attributes: names(found.attributes), text: found.text };
  }

  it('depends on the siblings on both sides', () => {
    expect(allowed(library(4), '/library', '/library/title').elements).toEqual([]);
    expect(allowed(library(4), '/library', '/library/box').elements).toEqual(['shelf', 'box']);
    expect(allowed(library(4), '/library', '//loan[1]').elements).toEqual(['shelf', 'box', 'loan']);
    expect(allowed(library(400), '/library').elements).toEqual(['loan', 'note']);
  });

  it('has the attributes that are not written, and says whether text may stand there', () => {
    expect(allowed(library(4), '//book[@id="x"]')).toEqual({
      elements: [],
      attributes: ['cites', 'state'],
      text: false,
    });
    expect(allowed(library(4), '//note')).toEqual({ elements: ['see', 'any'], attributes: [], text: true });
  });

  it('follows xsi:type and xsi:nil, and offers the members of an abstract head', () => {
    expect(allowed(drawing(4), '/drawing', '//circle').elements).toEqual(['shape', 'circle']);
    expect(allowed(drawing(4), '//shape[@id="a"]').attributes).toEqual(['links', 'on']);
    expect(allowed(drawing(4), '//shape[@*[. = "true"]]').elements).toEqual([]);
  });
});

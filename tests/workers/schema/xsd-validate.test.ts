import { describe, expect, it } from 'vitest';
import { Kind } from '../../../workers/nodes/node-table.ts';
import { ChildSequence, expectedNames } from '../../../workers/schema/check/children.ts';
import { assessmentOf, typeAlong, typeNameOf } from '../../../workers/schema/node-types.ts';
import { Validator } from '../../../workers/schema/validator.ts';
import { segmentOf } from '../../support/in-memory.ts';
import { messagesOf, schemaOf, schemaOfFiles, violationsOf, XSI, xsd } from './xsd-support.ts';

const ORDER = xsd(
  `<xs:element name="Order"><xs:complexType><xs:sequence>
     <xs:element name="ID" type="xs:token"/>
     <xs:element name="Copy" type="xs:boolean" minOccurs="0"/>
     <xs:element name="Date" type="xs:date"/>
     <xs:element name="Note" type="xs:string" minOccurs="0" maxOccurs="2"/>
     <xs:choice minOccurs="0"><xs:element name="Cash"/><xs:element name="Card" type="Card"/></xs:choice>
     <xs:element name="Line" type="Line" maxOccurs="99999"/>
   </xs:sequence></xs:complexType></xs:element>
   <xs:complexType name="Card"/>
   <xs:complexType name="Line"><xs:attribute name="n" type="xs:int"/></xs:complexType>
   <xs:complexType name="Gift"><xs:complexContent><xs:extension base="Line">
     <xs:sequence><xs:element name="Wish" type="xs:string"/></xs:sequence>
   </xs:extension></xs:complexContent></xs:complexType>`,
  'targetNamespace="urn:o" xmlns="urn:o" elementFormDefault="qualified"',
);
const orders = schemaOfFiles({ 'order.xsd': ORDER });
const GIFT = `<o:Line ${XSI} xsi:type="o:Gift" n="1"><o:Wish/></o:Line>`;

/** An Order with these children, one a line. A bare name is that element with valid content. */
function order(...children) {
  const markup = (child) =>
    child[0] === '<' ? child : `<o:${child}>${{ Date: '2026-01-01', Copy: '1' }[child] ?? ''}</o:${child}>`;
  return `<o:Order xmlns:o="urn:o">${children.map((child) => `\r\n  ${markup(child)}`).join('')}</o:Order>`;
}

const root = (body, rest = '') => `<xs:element name="r"><xs:complexType>${body}</xs:complexType>${rest}</xs:element>`;

describe('violations', () => {
  it("have a place, a path and what was expected, in the document's own prefixes", () => {
    const document = order('ID', '<o:Note>é😀</o:Note><o:Date>2026-02-30</o:Date>', 'Line', '<o:Line n="x"/>');
    expect(violationsOf(orders, document)).toEqual([
      {
        message: 'o:Date must come before o:Note; expected one of o:Copy, o:Date',
        path: '/o:Order/o:Note',
        line: 3,
        column: 3,
        expected: ['o:Copy', 'o:Date'],
      },
      { message: "'2026-02-30' is not a date", path: '/o:Order/o:Date', line: 3, column: 22, expected: ['a date'] },
      {
        message: "'x' is not an integer",
        path: '/o:Order/o:Line[2]/@n',
        line: 5,
        column: 11,
        expected: ['an integer'],
      },
    ]);
  });

  it.each([
    ['Date Line', 'o:ID must come before o:Date'],
    ['Date ID Line', 'o:ID must come before o:Date'],
    ['Date Note Line ID', 'o:ID must come before o:Date'],
    ['Line ID Date', 'o:ID must come before o:Line'],
    ['ID Date Copy Line', 'o:Copy must come before o:Date'],
    ['ID Dote Note Line', 'o:Dote is not allowed in o:Order'],
    ['ID Extra Date Line', 'o:Extra is not allowed in o:Order'],
    ['ID Date Note Note Note Note Line', 'o:Note occurs too often in o:Order'],
    ['ID Date Cash Card Line', 'o:Card cannot go with o:Cash'],
    ['ID Date', 'o:Order is missing o:Line'],
    ['<ID/> Date Line', 'ID is not allowed in o:Order: it is in no namespace, not in urn:o'],
  ])('blame one mistake once: %s', (children, fault) => {
    expect(messagesOf(orders, order(...children.split(' '))).map((message) => message.split(';')[0])).toEqual([fault]);
  });

  it('tell two mistakes in one element apart', () => {
    expect(messagesOf(orders, order('Date', 'Cash', 'Card', 'Line'))).toHaveLength(2);
  });

  it('stop at 100', () => {
    expect(violationsOf(orders, order('ID', 'Date', '<o:Line n="x"/>'.repeat(500)))).toHaveLength(100);
  });

  it('cannot be dodged by giving the root a built-in type', () => {
    const typed = (type) =>
      `<x ${XSI} xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:o="urn:o" xsi:type="${type}"/>`;
    expect(messagesOf(orders, typed('xs:anyType'))).toEqual([expect.stringMatching(/declares no element x/)]);
    expect(messagesOf(orders, typed('o:Line'))).toEqual([]);
  });

  it('point a root in the wrong namespace to the right one', () => {
    expect(messagesOf(orders, '<Order><ID/></Order>')).toEqual([
      'the schema declares no element Order in no namespace; expected {urn:o}Order',
    ]);
  });
});

describe('structures', () => {
  it('count up to a large maxOccurs', () => {
    const withLines = (count) => violationsOf(orders, order('ID', 'Date', '<o:Line/>'.repeat(count)));
    expect(withLines(99_999)).toEqual([]);
    expect(withLines(100_000)).toMatchObject([{ path: '/o:Order/o:Line[100000]', expected: [] }]);
  });

  it('can have thousands of optional elements', () => {
    const fields = Array.from({ length: 5000 }, (_, index) => `<xs:element name="f${index}" minOccurs="0"/>`);
    const schema = schemaOf(
      root(`<xs:sequence>${fields.join('')}<xs:any namespace="urn:x" minOccurs="0"/></xs:sequence>`),
    );
    expect(messagesOf(schema, '<r><f7/><f4000/><f3999/></r>')).toEqual([
      expect.stringMatching(/^f3999 must come before f4000/),
    ]);
  });

  const item = (type) => `<xs:sequence><xs:element name="i" minOccurs="0" maxOccurs="unbounded" ${type}</xs:sequence>`;
  const withAttributes = (attributes) => item(`><xs:complexType>${attributes}</xs:complexType></xs:element>`);
  const constraint = (kind, attributes, field) =>
    `<xs:${kind} ${attributes}><xs:selector xpath=".//i"/><xs:field xpath="${field}"/></xs:${kind}>`;

  it.each([
    [
      'all',
      root('<xs:all><xs:element name="a"/><xs:element name="b" minOccurs="0"/></xs:all>'),
      { '<b/><a/>': null, '<b/>': /r is missing a/, '<a/><b/><a/>': /a occurs too often/, '<a/>x': /not the text 'x'/ },
    ],
    [
      'substitution groups',
      `${root('<xs:sequence><xs:element ref="h"/></xs:sequence>')}
       <xs:element name="h" type="xs:decimal" abstract="true"/><xs:element name="m" substitutionGroup="h"/>
       <xs:element name="n" type="xs:int" substitutionGroup="m"/>`,
      { '<m>1.5</m>': null, '<n>1.5</n>': /not an integer/, '<h>1</h>': /h is abstract/, '': /expected one of m, n$/ },
    ],
    [
      'wildcards',
      `${root(`<xs:sequence><xs:any namespace="##local" minOccurs="0"/>
         <xs:any namespace="urn:lax" processContents="lax" minOccurs="0"/>
         <xs:any namespace="urn:skip" processContents="skip" minOccurs="0"/></xs:sequence>`)}
       <xs:element name="n" type="xs:int"/>`,
      {
        '<n>1</n><p:x xmlns:p="urn:skip"><n>x</n></p:x>': null,
        '<p:x xmlns:p="urn:lax"><y/><n>x</n></p:x>': /not an integer/,
        '<x/>': /x is not declared/,
        '<x xmlns="urn:other"/>': /expected one of any element in no namespace, any element in urn:lax/,
      },
    ],
    [
      'nil, defaults and xsi:type',
      root(item('type="xs:int" nillable="true" default="1"/>')),
      {
        '<i/><i xsi:nil="true"/><i xsi:type="xs:byte">1<!-- -->2</i>': null,
        '<i xsi:nil="true">1</i>': /nil, so it must be empty/,
        '<i xsi:type="xs:byte">300</i>': /at most 127/,
        '<i xsi:type="xs:long">1</i>': /not derived from xs:int/,
        '<i><i/></i>': /holds text only/,
      },
    ],
    [
      'fixed values and block',
      root(item('type="xs:decimal" fixed="1" block="restriction"/>')),
      {
        '<i/><i>1.0</i>': null,
        '<i>2</i>': /not the fixed value '1'/,
        '<i xsi:type="xs:int"/>': /blocked/,
        '<i xsi:nil="1"/>': /not nillable/,
      },
    ],
    [
      'IDs',
      root(
        withAttributes(
          '<xs:attribute name="id" type="xs:ID" use="required"/><xs:attribute name="to" type="xs:IDREFS"/>',
        ),
      ),
      {
        '<i id="a" to="b a"/><i id="b"/>': null,
        '<i id="a"/><i id=" a"/>': /already used at \/r\/i\[1\]\/@id/,
        '<i id="a" to="a c"/>': /no element has the ID 'c'/,
        '<i id="a" to="b"/><j id="b"/>': /j is not allowed/,
        '<i/>': /missing its required attribute id/,
        '<i id="a" too="a"/>': /too is not allowed on i; expected one of id, to/,
      },
    ],
    [
      'keys',
      root(
        withAttributes('<xs:attribute name="k" type="xs:decimal"/><xs:attribute name="to" type="xs:int" default="1"/>'),
        constraint('keyref', 'name="link" refer="code"', '@to') + constraint('key', 'name="code"', '@k'),
      ),
      {
        '<i k="1.0" to="2"/><i k="2"/>': null,
        '<i k="1"/><i k="01.0"/>': /the key code already has '01.0', at \/r\/i\[1\]/,
        '<i k="2"/>': /the keyref link finds no '1' in the key code/,
        '<i k="1"/><i/>': /needs a value for @k/,
        '<i k="one"/>': /not a decimal/,
      },
    ],
    [
      'keys of inner scopes',
      root(
        `<xs:sequence><xs:element name="s" maxOccurs="2"><xs:complexType>${item('type="xs:int"/>')}</xs:complexType>
           ${constraint('unique', 'name="u"', '.')}</xs:element><xs:element name="to" type="xs:int"/></xs:sequence>`,
        '<xs:keyref name="link" refer="u"><xs:selector xpath="to"/><xs:field xpath="."/></xs:keyref>',
      ),
      {
        '<s><i>1</i></s><s><i>1</i><i>2</i></s><to>2</to>': null,
        '<s><i>1</i></s><s><i>1</i></s><to>1</to>': /finds no '1'/,
      },
    ],
  ])('%s', (_, body, cases) => {
    const schema = schemaOf(body);
    for (const [content, fault] of Object.entries(cases)) {
      const messages = messagesOf(schema, `<r ${XSI} xmlns:xs="http://www.w3.org/2001/XMLSchema">${content}</r>`);
      expect(messages, content).toEqual(fault ? [expect.stringMatching(fault)] : []);
    }
  });
});

describe('types of nodes', () => {
  it("are found from the root, and a node's own xsi:type wins", () => {
    const tree = segmentOf(order('ID', 'Date', 'Line', GIFT));
    const named = Array.from({ length: tree.manifest.nodeCount }, (_, node) => node).filter((node) =>
      [Kind.Element, Kind.Attribute].includes(tree.nodes.kind(node)),
    );
    expect(named.map((node) => typeNameOf(orders, tree, node))).toEqual([
      ...[null, 'xs:token', 'xs:date', 'Line'],
      ...['Gift', null, 'xs:int', 'xs:string'],
    ]);
  });

  it('depend on the position where a wildcard takes the same name', () => {
    const schema = schemaOf(
      root('<xs:sequence><xs:element name="a" type="xs:int"/><xs:any processContents="skip"/></xs:sequence>'),
    );
    const tree = segmentOf('<r><a>1</a><a/></r>');
    expect([2, 4].map((node) => typeNameOf(schema, tree, node))).toEqual(['xs:int', null]);
  });

  it('are found along a path', () => {
    const name = (localName, namespace = 'urn:o') => ({ prefix: '', localName, namespace });
    const line = typeAlong(orders, typeAlong(orders, null, name('Order'), false), name('Line'), false);
    expect([line.label, typeAlong(orders, line, name('n', ''), true).label]).toEqual(['Line', 'xs:int']);
    expect(typeAlong(orders, line, name('Wish'), false)).toBeUndefined();
  });

  it('are loaded only when touched, and once', () => {
    const loaded = [];
    const schema = schemaOfFiles({ 'order.xsd': ORDER }, (key) => loaded.push(key));
    for (const _ of [1, 2]) expect(messagesOf(schema, order('ID', 'Date', 'Line', 'Line'))).toEqual([]);
    expect(loaded).toEqual(['index', 'element:{urn:o}Order', expect.stringMatching(/^type:#/), 'type:{urn:o}Line']);
  });
});

describe('a check of one part', () => {
  it('resumes a content model at a child, and reads only that subtree', () => {
    const tree = segmentOf(order('ID', '<o:Date>bad</o:Date>', GIFT.replace('<o:Wish/>', '')));
    const validator = new Validator(orders, tree);
    const { reader, report } = validator;
    const { model } = assessmentOf(validator, 1).type;
    const state = model.start.next('{urn:o}ID').next('{urn:o}Date');
    expect(expectedNames(reader, 1, state.expected())).toEqual(['o:Note', 'o:Cash', 'o:Card', 'o:Line']);

    const line = reader.childElements(1)[2];
    const children = new ChildSequence(validator, 1, model);
    children.resume(state, reader.childElements(1)[1]);
    validator.checkSubtree(line, children.admit(line, reader.nameOf(line)));
    children.finish();
    expect(report.violations(0)).toMatchObject([{ path: '/o:Order/o:Line', expected: ['o:Wish'] }]);
  });

  it('can tell when two runs of a content model have met again', () => {
    const { model } = orders.type(orders.element('{urn:o}Order').type);
    const keyAfter = (names) => names.split(' ').reduce((state, name) => state.next(`{urn:o}${name}`), model.start).key;
    expect(keyAfter('ID Copy Date Note')).toBe(keyAfter('ID Date Note'));
    expect(keyAfter('ID Date Note Note')).not.toBe(keyAfter('ID Date Note'));
  });
});

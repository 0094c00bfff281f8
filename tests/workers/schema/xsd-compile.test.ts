import { describe, expect, it } from 'vitest';
import { failureOf } from '../../support/in-memory.ts';
import { messagesOf, schemaOf, schemaOfFiles, XSI, xsd } from './xsd-support.ts';

const root = (model) => `<xs:element name="r"><xs:complexType>${model}</xs:complexType></xs:element>`;
const sequence = (particles) => root(`<xs:sequence>${particles}</xs:sequence>`);
const restricted = (base, facets, name = 't') =>
  `<xs:simpleType name="${name}"><xs:restriction base="${base}">${facets}</xs:restriction></xs:simpleType>`;
const derived = (name, method, base, body = '') =>
  `<xs:complexType name="${name}"><xs:complexContent><xs:${method} base="${base}">${body}</xs:${method}>
   </xs:complexContent></xs:complexType>`;
const BASE = `<xs:complexType name="b"><xs:sequence><xs:element name="a" type="xs:int" maxOccurs="3"/></xs:sequence>
  <xs:attribute name="k" use="required"/></xs:complexType>`;
const narrowed = (particles, rest = '') =>
  BASE + derived('d', 'restriction', 'b', `<xs:sequence>${particles}</xs:sequence>${rest}`);
const keyed = (constraints) => `<xs:element name="r">${constraints}</xs:element>`;

describe('a schema at fault', () => {
  it('is refused with its file, line and column', () => {
    const files = {
      'main.xsd': xsd('<xs:include schemaLocation="parts/a.xsd"/>'),
      'parts/a.xsd': xsd('\n\n  <xs:element name="r" type="Missing"/>'),
    };
    expect(failureOf(() => schemaOfFiles(files))).toEqual({
      code: 'INVALID_SCHEMA',
      message: 'parts/a.xsd, line 3, column 3: the type Missing is not defined in no namespace',
      uri: 'parts/a.xsd',
      line: 3,
      column: 3,
    });
  });

  it('is refused if it is not XML, or not a schema', () => {
    expect(failureOf(() => schemaOf('\n<a>'))).toMatchObject({ code: 'INVALID_SCHEMA', uri: 'main.xsd', line: 2 });
    expect(failureOf(() => schemaOfFiles({ a: '<schema/>' })).message).toMatch(/not schema in http/);
  });

  it.each([
    ['<xs:element name="r" type="string"/>', /there is one in the namespace .*XMLSchema/],
    ['<xs:element name="r" type="p:t"/>', /prefix p is not declared/],
    [sequence('<xs:element ref="x"/>'), /element x is not defined/],
    ['<xs:elemnt name="r"/>', /xs:elemnt is not allowed .*expected one of/],
    ['<xs:element name="r" minOccurs="0"/>', /cannot have the attribute minOccurs/],
    ['<xs:element/>', /needs the attribute name/],
    ['<xs:element name="r">text</xs:element>', /cannot hold text/],
    ['<xs:element name="r" nillable="yes"/>', /nillable="yes" is not valid/],
    [root('<xs:attribute name="a"/><xs:sequence/>'), /xs:sequence is not allowed at this point/],
    ['<xs:simpleType name="t"/>', /needs one of restriction, list, union/],
    ['<xs:element name="r"/><xs:element name="r"/>', /element r is already defined/],
    [root('<xs:attribute name="a"/><xs:attribute name="a"/>'), /declared twice/],
    ['<xs:element name="r" type="xs:int"><xs:complexType/></xs:element>', /cannot have both/],
    [`${BASE}<xs:attribute name="a" type="b"/>`, /b is a complex type/],
    [restricted('u', '') + restricted('t', '', 'u'), /circular/],
    [derived('a', 'extension', 'a'), /circular/],
    ['<xs:group name="g"><xs:choice><xs:group ref="g"/></xs:choice></xs:group>', /circular/],
    ['<xs:element name="a" substitutionGroup="a"/>', /circular/],
    [sequence('<xs:element name="a" minOccurs="2"/>'), /minOccurs 2 is greater than maxOccurs 1/],
    [sequence('<xs:element name="a" minOccurs="0"/><xs:element name="a"/>'), /ambiguous: a could/],
    [sequence('<xs:any minOccurs="0"/><xs:any/>'), /ambiguous: an element that two wildcards allow/],
    [sequence('<xs:element name="a" maxOccurs="2"/><xs:element name="a"/>'), /ambiguous/],
    [sequence('<xs:element name="a" type="xs:int"/><xs:element name="a"/>'), /two types/],
    [restricted('xs:int', '<xs:maxLength value="3"/>'), /maxLength does not apply to xs:int/],
    [restricted('xs:byte', '<xs:maxInclusive value="128"/>'), /within the base type's maxInclusive 127/],
    [restricted('xs:date', '<xs:minInclusive value="soon"/>'), /'soon' is not a date/],
    [restricted('xs:int', '<xs:minInclusive value="2"/><xs:maxInclusive value="1"/>'), /contradict/],
    [restricted('xs:string', '<xs:minLength value="2"/><xs:maxLength value="1"/>'), /contradict/],
    [restricted('xs:string', '<xs:pattern value="(a"/>'), /pattern \(a is not valid/],
    [restricted('xs:int', '<xs:enumeration value="x"/>'), /'x' is not an integer/],
    [
      restricted('xs:string', '<xs:maxLength value="5" fixed="true"/>', 'u') +
        restricted('u', '<xs:maxLength value="4"/>'),
      /fixes maxLength at 5/,
    ],
    ['<xs:simpleType name="t"><xs:list itemType="xs:IDREFS"/></xs:simpleType>', /cannot be lists/],
    ['<xs:element name="r" type="xs:int" default="x"/>', /default does not fit its type/],
    ['<xs:attribute name="a" type="xs:ID" fixed="x"/>', /an ID cannot have a fixed value/],
    [root('<xs:attribute name="a" use="required" default="x"/>'), /required attribute cannot have a default/],
    [`<xs:complexType name="b" final="#all"/>${derived('d', 'extension', 'b')}`, /b is final for extension/],
    ['<xs:element name="h" type="xs:int"/><xs:element name="m" type="xs:date" substitutionGroup="h"/>', /must derive/],
    [narrowed('<xs:element name="a" type="xs:int" maxOccurs="4"/>'), /allows the element a where the base does not/],
    [narrowed('<xs:element name="a" type="xs:int" minOccurs="0"/>'), /allows content to be left out/],
    [narrowed('<xs:element name="a" type="xs:long"/>'), /type that does not restrict/],
    [narrowed('<xs:element name="a" type="xs:int"/>', '<xs:attribute name="k"/>'), /does not require the attribute k/],
    [keyed('<xs:key name="k"><xs:selector xpath="a[1]"/><xs:field xpath="."/></xs:key>'), /not a path for a selector/],
    [
      keyed('<xs:keyref name="k" refer="x"><xs:selector xpath="a"/><xs:field xpath="."/></xs:keyref>'),
      /no key .* named x/,
    ],
  ])('%s', (body, message) => {
    const failure = failureOf(() => schemaOf(body));
    expect(failure).toMatchObject({ code: 'INVALID_SCHEMA', line: expect.any(Number) });
    expect(failure.message).toMatch(message);
  });

  it.each([
    root('<xs:assert test="true()"/>'),
    root('<xs:openContent><xs:any/></xs:openContent>'),
    root('<xs:all><xs:element name="a" maxOccurs="2"/></xs:all>'),
    sequence('<xs:any notNamespace="urn:a"/>'),
    '<xs:element name="r"><xs:alternative type="xs:int"/></xs:element>',
    '<xs:element name="r" type="xs:dateTimeStamp"/>',
    '<xs:override schemaLocation="a.xsd"/>',
  ])('is XSD 1.1: %s', (body) => {
    expect(failureOf(() => schemaOf(body)).message).toMatch(/XSD 1\.1/);
  });

  it('cannot derive without end, in either order', () => {
    const chain = Array.from({ length: 5000 }, (_, step) =>
      restricted(step ? `t${step - 1}` : 'xs:int', '', `t${step}`),
    );
    for (const types of [chain, chain.toReversed()]) {
      expect(failureOf(() => schemaOf(types.join(''))).message).toMatch(/more than 200/);
    }
  });

  it('cannot double its content model without end', () => {
    const groups = Array.from({ length: 40 }, (_, level) => {
      const half = level === 0 ? '<xs:any/>' : `<xs:group ref="g${level - 1}"/>`;
      return `<xs:group name="g${level}"><xs:sequence>${half}${half}</xs:sequence></xs:group>`;
    });
    expect(failureOf(() => schemaOf(groups.join('') + root('<xs:group ref="g39"/>'))).message).toMatch(/over 20000/);
  });
});

describe('a schema that only looks at fault', () => {
  it.each([
    sequence('<xs:element name="a" minOccurs="2" maxOccurs="2"/><xs:element name="a"/>'),
    narrowed('<xs:element name="a" type="xs:byte" minOccurs="2" maxOccurs="2"/>'),
    `<xs:group name="g"><xs:sequence>${root('<xs:group ref="g" minOccurs="0"/>')}</xs:sequence></xs:group>`,
    '<xs:import namespace="urn:unused" schemaLocation="https://example.org/unused.xsd"/>',
  ])('%s', (body) => {
    expect(schemaOf(body).index.language).toBe('XSD');
  });
});

describe('files', () => {
  const IN_A = 'targetNamespace="urn:a" xmlns="urn:a" xmlns:b="urn:b"';
  const CODE = restricted('xs:string', '<xs:maxLength value="3"/>', 'code');
  const importing = (location) =>
    xsd(`<xs:import namespace="urn:b" ${location}/><xs:element name="r" type="b:code"/>`, IN_A);
  const tooLong = (files) => messagesOf(schemaOfFiles(files), '<r xmlns="urn:a">long</r>');
  const TOO_LONG = ["'long' has 4 characters; expected at most 3 characters"];

  it('resolve relative to the file that names them, and take the namespace of their includer', () => {
    const files = {
      'doc/main.xsd': xsd('<xs:include schemaLocation="../my%20parts/r.xsd"/>', IN_A),
      'code.xsd': xsd(restricted('xs:int', '', 'code')),
      'my parts/r.xsd': xsd('<xs:include schemaLocation="code.xsd"/><xs:element name="r" type="code"/>'),
      'my parts/code.xsd': xsd(`<xs:include schemaLocation="./r.xsd"/>${CODE}`),
    };
    expect(tooLong(files)).toEqual(TOO_LONG);
  });

  it.each(['schemaLocation="https://example.org/v1/b.xsd"', 'schemaLocation="https://example.org/x"', ''])(
    'fall back on the file name or namespace for an import with %j',
    (location) => {
      const files = { 'main.xsd': importing(location), 'lib/b.xsd': xsd(CODE, 'targetNamespace="urn:b"') };
      expect(tooLong(files)).toEqual(TOO_LONG);
    },
  );

  it('are named when missing, with who asked for them', () => {
    expect(failureOf(() => schemaOf('<xs:include schemaLocation="gone.xsd"/>')).message).toMatch(
      /^main\.xsd.*gone\.xsd/,
    );
    const files = { 'main.xsd': importing('schemaLocation="b.xsd"') };
    expect(failureOf(() => schemaOfFiles(files)).message).toMatch(/b\.xsd is imported here but was not uploaded/);
  });

  it('can be redefined', () => {
    const narrower = restricted('code', '<xs:minLength value="2"/>', 'code');
    const schema = schemaOfFiles({
      'main.xsd': xsd(`<xs:redefine schemaLocation="old.xsd">${narrower}</xs:redefine>`),
      'old.xsd': xsd(`${CODE}<xs:element name="r" type="code"/>`),
    });
    expect(['a', 'ab', 'abcd'].map((text) => messagesOf(schema, `<r>${text}</r>`).length)).toEqual([1, 0, 1]);
  });

  it('have the xml namespace built in', () => {
    const schema = schemaOf(root('<xs:attribute ref="xml:lang"/>'));
    expect(['en-GB', '', 'en GB'].map((tag) => messagesOf(schema, `<r xml:lang="${tag}"/>`).length)).toEqual([0, 0, 1]);
  });

  it('are taken in though nothing names them, unless they clash or are at fault', () => {
    const schema = schemaOfFiles({
      'main.xsd': xsd('<xs:element name="r" type="xs:string"/>'),
      'README.md': 'Not XML',
      'older.xsd': xsd('<xs:element name="r" type="xs:int"/>'),
      'broken.xsd': xsd('<xs:element name="s" type="missing"/>'),
      'b.xsd': xsd(CODE, 'targetNamespace="urn:b"'),
    });
    expect(schema.globals.elements).toEqual(['r']);
    expect(messagesOf(schema, `<r ${XSI} xmlns:b="urn:b" xsi:type="b:code">long</r>`)).toEqual(TOO_LONG);
  });
});

// Derivations and redefinitions that would let in what their base keeps out, each beside its valid counterpart.

import { describe, expect, it } from 'vitest';
import { failureOf } from '../../support/in-memory.ts';
import { schemaOf, schemaOfFiles, xsd } from './xsd-support.ts';

const sequence = (particles) => `<xs:sequence>${particles}</xs:sequence>`;
const element = (name, attributes = '') => `<xs:element name="${name}" ${attributes}/>`;
const any = (process, attributes = '') => `<xs:any processContents="${process}" ${attributes}/>`;
const simple = (name, base, facets) =>
  `<xs:simpleType ${name && `name="${name}"`}><xs:restriction base="${base}">${facets}</xs:restriction></xs:simpleType>`;
const restricting = (base, derived) => `<xs:complexType name="b">${base}</xs:complexType><xs:complexType name="d">
  <xs:complexContent><xs:restriction base="b">${derived}</xs:restriction></xs:complexContent></xs:complexType>`;
const particles = (base) => (derived) => restricting(sequence(base), sequence(derived));
const pattern = (value) => simple('t', 'xs:string', `<xs:pattern value="${value}"/>`);
const MANY = 'minOccurs="0" maxOccurs="unbounded"';
const all = (count) => `<xs:all>${Array.from({ length: count }, (_, n) => element(`e${n}`)).join('')}</xs:all>`;

describe('a schema that checks less than it says', () => {
  it.each([
    ['a misspelt block', pattern, '\\p{IsGreek}', '\\p{IsGreeek}', /\\p\{IsGreeek\} names no Unicode block/],
    ['one in a class', pattern, '[a\\\\p{IsX}]', '[a-z-[\\P{Isbasiclatin}]]', /names no Unicode block/],
    ['a laxer wildcard', particles(any('lax')), any('strict'), any('skip'), /"skip", where the base has "lax"/],
    ['a lax for a strict one', particles(any('strict')), element('a'), any('lax'), /processContents="lax"/],
    [
      'a wildcard for an element that stands beside one',
      particles(element('a', 'type="xs:int" minOccurs="0"') + any('lax', MANY)),
      any('lax', `namespace="##other" ${MANY}`),
      any('lax', MANY),
      /does not check the base's type of the element a/,
    ],
    [
      'a block that is lifted',
      particles(element('a', 'block="extension restriction"')),
      element('a', 'block="#all"'),
      element('a', 'block="extension"'),
      /does not block restriction, as the base does, for the element a/,
    ],
    [
      'a larger maxOccurs',
      particles(element('a', 'maxOccurs="5000"')),
      element('a', 'maxOccurs="4999"'),
      element('a', 'maxOccurs="unbounded"'),
      /allows the element a more often/,
    ],
    [
      'a smaller minOccurs',
      particles(any('lax', 'minOccurs="5000" maxOccurs="unbounded"')),
      element('a', 'minOccurs="3000" maxOccurs="3000"') + element('b', 'minOccurs="2000" maxOccurs="2000"'),
      element('a', 'minOccurs="4999" maxOccurs="9000"'),
      /requires elements less often/,
    ],
    [
      'a wider type after a long repetition',
      (type) =>
        particles(element('a', 'minOccurs="2000" maxOccurs="2000"') + element('b', 'type="xs:int"'))(
          element('a', 'minOccurs="2000" maxOccurs="2000"') + element('b', `type="${type}"`),
        ),
      'xs:byte',
      'xs:string',
      /type that does not restrict the base's for the element b/,
    ],
    ['a large all group less one', (count) => restricting(all(20), all(count)), 20, 19, /the element e19 less often/],
    [
      'simple content of an unrelated type',
      (
        type,
      ) => `<xs:complexType name="b"><xs:simpleContent><xs:extension base="xs:int"/></xs:simpleContent></xs:complexType>
        <xs:complexType name="d"><xs:simpleContent><xs:restriction base="b">${simple('', type, '')}</xs:restriction>
        </xs:simpleContent></xs:complexType>`,
      'xs:short',
      'xs:string',
      /its text has a type that is not derived/,
    ],
    [
      'a bound that is only sometimes narrower',
      (most) =>
        simple('b', 'xs:duration', '<xs:maxInclusive value="P1M"/>') +
        simple('d', 'b', `<xs:maxInclusive value="${most}"/>`),
      'P27D',
      'P30D',
      /P30D does not keep within the base type's maxInclusive P1M/,
    ],
  ])('is refused for %s', (_, schemaWith, right, wrong, message) => {
    expect(schemaOf(schemaWith(right)).index.language).toBe('XSD');
    expect(failureOf(() => schemaOf(schemaWith(wrong)))).toMatchObject({
      code: 'INVALID_SCHEMA',
      message: expect.stringMatching(message),
      line: expect.any(Number),
    });
  });

  it('is refused for a block that only blockDefault sets', () => {
    const body = particles(element('a'))(element('a', 'block=""'));
    expect(failureOf(() => schemaOf(body, 'blockDefault="substitution"')).message).toMatch(
      /does not block substitution/,
    );
  });

  it('may skip what xs:anyType takes laxly', () => {
    const base = '<xs:complexContent mixed="true"><xs:extension base="xs:anyType"/></xs:complexContent>';
    expect(schemaOf(restricting(base, sequence(any('skip')))).index.language).toBe('XSD');
  });
});

describe('a redefinition', () => {
  const group = (content, name = 'g') => `<xs:group name="${name}">${sequence(content)}</xs:group>`;
  const attributes = (content) => `<xs:attributeGroup name="ag">${content}</xs:attributeGroup>`;
  const redefine = (body, location = 'old.xsd') => `<xs:redefine schemaLocation="${location}">${body}</xs:redefine>`;
  const SELF = '<xs:group ref="g"/>';
  const OWN_ATTRIBUTES = '<xs:attributeGroup ref="ag"/>';
  const OLD = xsd(
    group(element('a', 'type="xs:int"') + element('b', 'minOccurs="0"')) +
      attributes('<xs:attribute name="k" type="xs:int" use="required"/><xs:attribute name="o"/>') +
      simple('t', 'xs:int', ''),
  );
  const compile = (main, others = {}) => schemaOfFiles({ 'main.xsd': xsd(main), 'old.xsd': OLD, ...others });

  it.each([
    group(SELF + element('c')),
    group(element('a', 'type="xs:byte"')),
    group(
      `${SELF}<xs:element name="c"><xs:complexType><xs:group ref="g" minOccurs="0"/></xs:complexType></xs:element>`,
    ),
    attributes(`${OWN_ATTRIBUTES}<xs:attribute name="n"/>`),
    attributes('<xs:attribute name="k" type="xs:byte" use="required"/>'),
  ])('may extend or restrict: %s', (body) => {
    expect(compile(redefine(body)).index.language).toBe('XSD');
  });

  it.each([
    [group(SELF + SELF), /can refer to g only once/],
    [group('<xs:group ref="g" minOccurs="0"/>'), /minOccurs and maxOccurs of 1/],
    [group('<xs:group ref="g" maxOccurs="unbounded"/>'), /minOccurs and maxOccurs of 1/],
    [group(element('c')), /must restrict it, but it allows the element c/],
    [group(element('a', 'type="xs:string"')), /must restrict it, but it has a type/],
    [attributes(OWN_ATTRIBUTES + OWN_ATTRIBUTES), /can refer to ag only once/],
    [attributes('<xs:attribute name="o"/>'), /does not require the attribute k/],
    [attributes('<xs:attribute name="k" use="required"/>'), /type that is not derived/],
    [attributes('<xs:attribute name="k" type="xs:int" use="required"/><xs:anyAttribute/>'), /wildcard allows more/],
    [simple('t', 'xs:string', ''), /must have t as its base/],
    [group(SELF) + group(SELF), /group g is already redefined in main.xsd/],
  ])('is refused: %s', (body, message) => {
    expect(failureOf(() => compile(redefine(body))).message).toMatch(message);
  });

  it('replaces only what the file that it names has, or includes', () => {
    const own = group('<xs:group ref="h"/>', 'h');
    expect(failureOf(() => compile(redefine(own) + group('', 'h'))).message).toMatch(/old.xsd has no group h/);
    expect(failureOf(() => compile(redefine(own, 'main.xsd') + group('', 'h'))).message).toMatch(/redefine itself/);
    const outer = { 'outer.xsd': xsd('<xs:include schemaLocation="old.xsd"/>') };
    expect(compile(redefine(group(SELF), 'outer.xsd'), outer).index.language).toBe('XSD');
  });

  it('may build on another, but not compete with it', () => {
    const other = { 'other.xsd': xsd(redefine(group(SELF + element('c')))) };
    const ours = group(SELF + element('d'));
    expect(compile(redefine(ours, 'other.xsd'), other).index.language).toBe('XSD');
    expect(
      failureOf(() => compile(`<xs:include schemaLocation="other.xsd"/>${redefine(ours)}`, other)).message,
    ).toMatch(/group g is already redefined in other.xsd/);
  });
});

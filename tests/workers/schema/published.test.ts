// Schemas that bend XSD 1.0 in the ways that published ones do.

import { describe, expect, it } from 'vitest';
import { failureOf } from '../../support/in-memory.ts';
import { storeSchema } from '../../support/stored-schemas.ts';
import { xsd } from './xsd-support.ts';

const VC = 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"';

function stored(files) {
  const { schemas, identity, validate } = storeSchema(files);
  return {
    warnings: schemas.open(identity).warnings,
    accepts: (...documents) => documents.map((xml) => validate(xml).length === 0),
  };
}
const refusalOf = (files) => failureOf(() => storeSchema(files)).message;
const simple = (name, base, facets = '') =>
  `<xs:simpleType name="${name}"><xs:restriction base="${base}">${facets}</xs:restriction></xs:simpleType>`;
const root = (model) => `<xs:element name="r"><xs:complexType>${model}</xs:complexType></xs:element>`;
const including = (location) => `<xs:include schemaLocation="${location}"/>`;
const importing = (namespace, location) => `<xs:import namespace="${namespace}" schemaLocation="${location}"/>`;

describe('two copies of one schema', () => {
  const inB = (body) => xsd(body, 'targetNamespace="urn:b" xmlns="urn:b"');
  const bundle = (ours, theirs, { vendor = '', ...others } = {}) => ({
    'm.xsd': xsd(
      `${importing('urn:b', 'common/b.xsd')}${importing('urn:c', 'vendor/c.xsd')}<xs:element name="r" type="b:B"/>`,
      'xmlns:b="urn:b"',
    ),
    'common/b.xsd': ours,
    'vendor/c.xsd': xsd(importing('urn:b', 'b.xsd') + vendor, 'targetNamespace="urn:c" xmlns:b="urn:b"'),
    'vendor/b.xsd': theirs,
    ...others,
  });
  const INT = inB(simple('B', 'xs:int'));

  it('agree though their prefixes, notes and layout differ', () => {
    const other = `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:b">
      <simpleType id="b" name="B"><annotation><documentation>A count</documentation></annotation>
        <restriction base="int"/></simpleType></schema>`;
    const { warnings, accepts } = stored(bundle(INT, other));
    expect(warnings).toEqual(['vendor/b.xsd repeats definitions of common/b.xsd; the two agree on them']);
    expect(accepts('<r>1</r>', '<r>x</r>')).toEqual([true, false]);
  });

  it('give the first where they differ, and keep what only the second has', () => {
    const later = inB(simple('B', 'xs:date') + simple('Extra', 'xs:boolean'));
    const { warnings, accepts } = stored(bundle(INT, later, { vendor: '<xs:element name="e" type="b:Extra"/>' }));
    expect(warnings).toEqual([expect.stringContaining('differ on B, and common/b.xsd is the one that counts')]);
    expect(accepts('<r>1</r>', '<r>2026-01-01</r>')).toEqual([true, false]);
    expect(accepts('<e xmlns="urn:c">true</e>', '<e xmlns="urn:c">x</e>')).toEqual([true, false]);
  });

  it('may each have parts, and a redefinition that then applies once', () => {
    const whole = inB(`<xs:redefine schemaLocation="part.xsd"><xs:complexType name="B"><xs:complexContent>
      <xs:extension base="B"><xs:sequence><xs:element name="y"/></xs:sequence></xs:extension>
      </xs:complexContent></xs:complexType></xs:redefine>`);
    const part = inB('<xs:complexType name="B"><xs:sequence><xs:element name="x"/></xs:sequence></xs:complexType>');
    const { warnings, accepts } = stored(bundle(whole, whole, { 'common/part.xsd': part, 'vendor/part.xsd': part }));
    expect(warnings).toHaveLength(2);
    expect(accepts('<r><x/><y/></r>', '<r><x/></r>', '<r><x/><y/><y/></r>')).toEqual([true, false, false]);
  });

  it("leave the main schema's own parts in charge, whichever is read first", () => {
    const { accepts } = stored({
      'm.xsd': inB(`${importing('urn:c', 'vendor/c.xsd')}${including('part.xsd')}<xs:element name="r" type="B"/>`),
      'part.xsd': INT,
      'vendor/c.xsd': xsd(importing('urn:b', 'b.xsd'), 'targetNamespace="urn:c"'),
      'vendor/b.xsd': inB(simple('B', 'xs:date')),
    });
    expect(accepts('<r xmlns="urn:b">1</r>', '<r xmlns="urn:b">2026-01-01</r>')).toEqual([true, false]);
  });

  it.each([including, (location) => importing('urn:b', location)])('must agree if one file names both', (reference) => {
    const attributes = reference === including ? 'targetNamespace="urn:b"' : '';
    const files = { 'm.xsd': xsd(reference('1.xsd') + reference('2.xsd'), attributes), '1.xsd': INT };
    expect(stored({ ...files, '2.xsd': INT }).warnings).toHaveLength(1);
    expect(refusalOf({ ...files, '2.xsd': inB(simple('B', 'xs:date')) })).toMatch(/type B is already defined in 1.xsd/);
  });

  it('are not mixed if nothing refers to the second', () => {
    const { warnings, accepts } = stored({
      'new.xsd': xsd('<xs:element name="r"/>'),
      'old.xsd': xsd('<xs:element name="r"/><xs:element name="retired"/>'),
    });
    expect(warnings).toEqual([
      expect.stringMatching(/^old.xsd is left out, because .*r is already defined in new.xsd/),
    ]);
    expect(accepts('<r/>', '<retired/>')).toEqual([true, false]);
  });
});

describe('vc: attributes', () => {
  it.each([
    ['minVersion="1.0"', true],
    ['minVersion=" 0.9 "', true],
    ['minVersion="1.1"', false],
    ['minVersion="1.00000000000000000001"', false],
    ['maxVersion="1.1"', true],
    ['maxVersion="1"', false],
    ['typeAvailable="xs:int xs:anyType"', true],
    ['typeAvailable="xs:int xs:dateTimeStamp"', false],
    ['typeAvailable=""', true],
    ['typeUnavailable="xs:int xs:error"', true],
    ['typeUnavailable="xs:int"', false],
    ['typeUnavailable=""', false],
    ['facetAvailable="xs:pattern"', true],
    ['facetAvailable="xs:assertion"', false],
    ['facetAvailable="pattern"', false],
    ['facetUnavailable="xs:explicitTimezone"', true],
    ['facetUnavailable="xs:length"', false],
    ['minVersion="1.0" vc:typeAvailable="xs:error"', false],
  ])('vc:%s keeps an element: %s', (condition, isKept) => {
    const { warnings, accepts } = stored({ m: xsd(root(`<xs:attribute name="a" vc:${condition}/>`), VC) });
    expect(accepts('<r a=""/>')).toEqual([isKept]);
    expect(warnings).toEqual(isKept ? [] : [expect.stringMatching(/^m, line 1, column \d+: xs:attribute is left out/)]);
  });

  it.each(['minVersion="one"', 'minversion="1.1"', 'typeAvailable="p:int"'])('vc:%s is ignored', (condition) => {
    const { warnings, accepts } = stored({ m: xsd(`<xs:element name="r" vc:${condition}/>`, VC) });
    expect([warnings, accepts('<r/>')]).toEqual([[expect.stringContaining('not a valid condition')], [true]]);
  });

  it('choose between two definitions, and hide whatever the other holds', () => {
    const body = `<xs:element name="r" type="xs:dateTimeStamp" vc:minVersion="1.1"><new xmlns="urn:x"/></xs:element>
      <xs:element name="r" type="xs:int" vc:maxVersion="1.1"/><xs:include schemaLocation="gone" vc:minVersion="2"/>`;
    expect(stored({ m: xsd(body, VC) }).accepts('<r>1</r>', '<r>x</r>')).toEqual([true, false]);
  });

  const LABEL = `${VC} vc:minVersion="1.1"`;
  const ASSERTED = root('<xs:assert test="false()"/>');

  it('are a mere label on a file that needs nothing of XSD 1.1', () => {
    const { warnings, accepts } = stored({
      m: xsd(`${including('t.xsd')}<xs:element name="r" type="T"/>`, LABEL),
      't.xsd': xsd(simple('T', 'xs:int'), LABEL),
    });
    expect(warnings).toEqual(['m', 't.xsd'].map((uri) => expect.stringMatching(`^${uri}, line 1.*is read as 1.0`)));
    expect(accepts('<r>1</r>', '<r>x</r>')).toEqual([true, false]);
  });

  it.each([ASSERTED, '<xs:element name="r" type="xs:dateTimeStamp"/>', '<xs:element name="r" type="xs:date"/>'])(
    'choose between two files: %s',
    (newer) => {
      const { accepts } = stored({
        m: xsd(including('11.xsd') + including('10.xsd')),
        '11.xsd': xsd(newer, LABEL),
        '10.xsd': xsd('<xs:element name="r" type="xs:int"/>', `${VC} vc:maxVersion="1.1"`),
      });
      expect(accepts('<r>1</r>', '<r/>')).toEqual([true, false]);
    },
  );

  it('let no schema in that needs XSD 1.1', () => {
    expect(refusalOf({ m: xsd(ASSERTED, LABEL) })).toMatch(/xs:assert belongs to XSD 1.1/);
    expect(refusalOf({ m: xsd(including('p'), LABEL), p: xsd(ASSERTED, LABEL) })).toMatch(/^p, .*belongs to XSD 1.1/);
    const user = '<xs:group name="g"><xs:all><xs:element ref="r"/></xs:all></xs:group>';
    expect(refusalOf({ m: xsd(including('p') + user), p: xsd(ASSERTED, LABEL) })).toMatch(
      /element r is not available, because p is left out .*xs:assert belongs to XSD 1.1/,
    );
    expect(refusalOf({ m: xsd(`<xs:element name="r" vc:minVersion="1.1"/>${user}`, VC) })).toMatch(
      /element r is not available, because it has vc:minVersion="1.1"/,
    );
  });

  it('give at most 100 warnings', () => {
    const { warnings } = stored({ m: xsd(root('<xs:assert vc:minVersion="1.1"/>'.repeat(130)), VC) });
    expect([warnings.length, warnings.at(-1)]).toEqual([101, 'and 30 more']);
  });
});

describe('an element beside a wildcard', () => {
  const A = (occurs) => `<xs:element name="a" type="xs:int" ${occurs}/>`;
  const ANY = (occurs) => `<xs:any processContents="skip" ${occurs}/>`;
  const MANY = 'minOccurs="0" maxOccurs="unbounded"';
  /** `1` is an `a` that fits its declaration, `x` one that does not, and `z` another element. */
  const documentOf = (children) =>
    `<r>${[...children].map((child) => (child === 'z' ? '<z/>' : `<a>${child}</a>`)).join('')}</r>`;

  it.each([
    ['sequence', A('minOccurs="0"') + ANY(MANY), ['', '1', '1x', 'zx'], ['x', 'xz']],
    ['sequence', ANY('minOccurs="0"') + A(''), ['1', 'z1'], ['x', 'zx', '11']],
    ['sequence', A('maxOccurs="2"') + ANY(''), ['1z', '11x'], ['11', '1xz']],
    [`choice ${MANY}`, ANY('') + A(''), ['z1z1'], ['zx', '1x']],
  ])('wins in %s %s', (group, particles, valid, invalid) => {
    const { warnings, accepts } = stored({ m: xsd(root(`<xs:${group}>${particles}</xs:${group.split(' ')[0]}>`)) });
    expect(warnings).toEqual([expect.stringMatching(/^m, line 1, .*: a could match both .* the declaration wins/)]);
    expect(accepts(...valid.map(documentOf))).toEqual(valid.map(() => true));
    expect(accepts(...invalid.map(documentOf))).toEqual(invalid.map(() => false));
  });

  it('does not hide a real ambiguity', () => {
    for (const rest of [ANY('minOccurs="0"') + ANY(''), `${ANY('')}${A('minOccurs="0"')}${A('')}`])
      expect(refusalOf({ m: xsd(root(`<xs:sequence>${A('minOccurs="0"')}${rest}</xs:sequence>`)) })).toMatch(
        /ambiguous/,
      );
  });
});

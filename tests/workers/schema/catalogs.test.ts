import { describe, expect, it } from 'vitest';
import { failureOf } from '../../support/in-memory.ts';
import { storeSchema } from '../../support/stored-schemas.ts';
import { xsd } from './xsd-support.ts';

const catalog = (entries, attributes = '') =>
  `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog" ${attributes}>${entries}</catalog>`;
const openedOf = ({ schemas, identity }) => schemas.open(identity);

describe('a catalog among the files of a DTD', () => {
  const PUBLIC_ID = '-//X//ELEMENTS Base//EN';
  const SYSTEM_ID = 'http://x.example/v1/base.mod';
  const byPublic = (uri) => `<public publicId="${PUBLIC_ID}" uri="${uri}"/>`;
  const bySystem = (uri) => `<system systemId="${SYSTEM_ID}" uri="${uri}"/>`;
  const [RIGHT, WRONG] = ['../lib/right/base.mod', '../lib/wrong/base.mod'];
  const filesWith = (entries, others = {}, externalId = `PUBLIC "${PUBLIC_ID}" "${SYSTEM_ID}"`) => ({
    'shell/main.dtd': `<!ENTITY % base ${externalId}>%base;`,
    // Without a catalog's answer, an absolute address finds the first file of its name.
    'lib/unlisted/base.mod': '<!ELEMENT unlisted EMPTY>',
    'lib/wrong/base.mod': '<!ELEMENT wrong EMPTY>',
    'lib/right/base.mod': '<!ELEMENT right EMPTY>',
    ...Object.fromEntries(Object.entries(others).map(([uri, inner]) => [uri, catalog(inner)])),
    'etc/list.xml': catalog(entries),
  });
  const chosen = (...given) => openedOf(storeSchema(filesWith(...given))).components.globals.elements[0];

  it.each([
    ['public', `<public publicId=" -//X//ELEMENTS\n  Base//EN" uri="${RIGHT}"/>${byPublic(WRONG)}`],
    ['system before public', byPublic(WRONG) + bySystem(RIGHT)],
    ['uri', `<uri name="${SYSTEM_ID}" uri="${RIGHT}"/>`],
    [
      'the longest rewrite',
      `<rewriteSystem systemIdStartString="http://x.example/" rewritePrefix="../lib/wrong/"/>
       <rewriteSystem systemIdStartString="http://x.example/v1/" rewritePrefix="../lib/right/"/>`,
    ],
    [
      'the longest suffix',
      `<systemSuffix systemIdSuffix="base.mod" uri="${WRONG}"/><systemSuffix systemIdSuffix="1/base.mod" uri="${RIGHT}"/>`,
    ],
    [
      'nested xml:base',
      `<group xml:base="../lib/x.xml"><public xml:base="right/" publicId="${PUBLIC_ID}" uri="base.mod"/></group>`,
    ],
    ['prefer', `<group prefer="system">${byPublic(WRONG)}</group>${byPublic(RIGHT)}`],
    ["no other namespace's content", `<o:x xmlns:o="urn:o">${bySystem(WRONG)}</o:x>${byPublic(RIGHT)}`],
    [
      'its own entries before the next catalog',
      `<nextCatalog catalog="1"/>${byPublic(RIGHT)}`,
      { 'etc/1': bySystem(WRONG) },
    ],
    [
      'next catalogs depth first, in a circle',
      '<nextCatalog catalog="1"/><nextCatalog catalog="2"/>',
      {
        'etc/2': byPublic(WRONG),
        'etc/1': '<nextCatalog catalog="1"/><nextCatalog catalog="3"/>',
        'etc/3': byPublic(RIGHT),
      },
    ],
    [
      'delegates, by one identifier alone',
      '<delegatePublic publicIdStartString="-//" catalog="1"/><delegatePublic publicIdStartString="-//X" catalog="2"/>',
      { 'etc/1': byPublic(WRONG), 'etc/2': `${bySystem(WRONG)}<group prefer="system">${byPublic(RIGHT)}</group>` },
    ],
    ['a public identifier in a URN', byPublic(RIGHT), {}, 'SYSTEM "urn:publicid:-:X:ELEMENTS+Base:EN"'],
    ['a relative identifier with a space', `<system systemId="a%20b.mod" uri="${RIGHT}"/>`, {}, 'SYSTEM "a b.mod"'],
  ])('follows %s', (_, ...given) => {
    expect(chosen(...given)).toBe('right');
  });

  it('leaves the usual search where it has no answer, or its file was not uploaded', () => {
    const delegation = '<delegateSystem systemIdStartString="http:" catalog="1"/><nextCatalog catalog="2"/>';
    expect(chosen(delegation, { 'etc/1': '', 'etc/2': bySystem(WRONG) })).toBe('unlisted');
    expect(chosen(byPublic('gone.mod'))).toBe('unlisted');
  });

  it('may come first, but not alone', () => {
    const { 'etc/list.xml': list, ...rest } = filesWith(byPublic(RIGHT));
    const schema = openedOf(storeSchema({ 'etc/list.xml': list, ...rest }));
    expect([schema.files[0].uri, schema.components.globals.elements]).toEqual(['shell/main.dtd', ['right']]);
    expect(failureOf(() => storeSchema({ list })).message).toMatch(/list is a catalog; upload the XSD or DTD/);
  });

  it("finds a document's own DOCTYPE and entities in a library", () => {
    const { validate } = storeSchema({
      ...filesWith(`${byPublic(RIGHT)}<public publicId="note" uri="../n.ent"/>`),
      'shell/main.dtd': '',
      'n.ent': '<right/>',
    });
    expect(validate(`<!DOCTYPE right PUBLIC "${PUBLIC_ID}" "base.mod"><right/>`)).toEqual([]);
    const subset = '<!ELEMENT r (right)><!ENTITY n PUBLIC "note" "x">';
    expect(validate(`<!DOCTYPE r PUBLIC "${PUBLIC_ID}" "x" [${subset}]><r>&n;</r>`)).toEqual([]);
  });

  it('says what it ignores', () => {
    const files = filesWith(`<nextCatalog catalog="gone"/><pubilc/><system uri="x"/>${byPublic(RIGHT)}`);
    expect(openedOf(storeSchema(files)).warnings).toEqual([
      'etc/list.xml, line 1, column 63: nextCatalog is ignored, because gone is not a catalog among the uploaded files',
      expect.stringContaining('pubilc is ignored'),
      expect.stringContaining('lacks the attribute systemId'),
    ]);
    expect(openedOf(storeSchema(filesWith('<public>'))).warnings).toEqual([
      expect.stringMatching(/cannot be read: etc/),
    ]);
    expect(failureOf(() => storeSchema(filesWith('<public>', {}, 'SYSTEM "x"'))).message).toMatch(
      /needs the file x.*a catalog is ignored.*etc\/list.xml, line 1/,
    );
  });
});

describe('a catalog among the files of an XSD', () => {
  const typeOf = (base) =>
    xsd(`<xs:simpleType name="T"><xs:restriction base="${base}"/></xs:simpleType>`, 'targetNamespace="urn:b"');
  const LOCATION = 'https://x.example/b.xsd';
  const importing = (location) => `<xs:import namespace="urn:b" ${location && `schemaLocation="${location}"`}/>`;

  it.each([
    [importing(LOCATION), `<uri name="${LOCATION}" uri="right/b.xsd"/>`],
    [importing(LOCATION), `<system systemId="${LOCATION}" uri="right/b.xsd"/>`],
    [importing(LOCATION), '<rewriteURI uriStartString="https://x.example" rewritePrefix="right"/>'],
    [importing(LOCATION), '<uriSuffix uriSuffix="/b.xsd" uri="right/b.xsd"/>'],
    [importing(LOCATION), '<uri name="urn:b" uri="right/b.xsd"/>'],
    [importing('wrong/b.xsd'), '<uri name="wrong/b.xsd" uri="right/b.xsd"/>'],
    [importing('gone.xsd'), '<system systemId="urn:b" uri="right/b.xsd"/>'],
    [importing(''), '<uri name="urn:b" uri="right/b.xsd"/>'],
    [importing(''), '<public publicId="urn:b" uri="right/b.xsd"/>'],
    ['<xs:include schemaLocation="urn:x:xsd:b.xsd:1.3"/>', '<uri name="urn:x:xsd:b.xsd:1.3" uri="right/b.xsd"/>'],
  ])('finds %s by %s', (reference, entries) => {
    const namespace = reference.includes('include') ? 'urn:b' : 'urn:a';
    const { validate } = storeSchema({
      'm.xsd': xsd(`${reference}<xs:element name="r" type="b:T"/>`, `xmlns:b="urn:b" targetNamespace="${namespace}"`),
      'wrong/b.xsd': typeOf('xs:date'),
      'right/b.xsd': typeOf('xs:int'),
      'catalog.xml': catalog(entries),
    });
    expect(['1', '2026-01-01'].map((text) => validate(`<r xmlns="${namespace}">${text}</r>`).length)).toEqual([0, 1]);
  });
});

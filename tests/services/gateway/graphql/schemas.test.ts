import { expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../support/server.ts';
import {
  BIND,
  DELETE_SCHEMA,
  numbersUpTo,
  oneFile,
  PUT_DOCUMENT,
  PUT_SCHEMA,
} from '../../../support/stored-schemas.ts';

const ORDER = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:o" xmlns="urn:o" elementFormDefault="qualified">
  <xs:include schemaLocation="parts/line.xsd"/>
  <xs:element name="order" type="Order"/>
  <xs:complexType name="Order">
    <xs:annotation><xs:documentation>What a buyer asks for.</xs:documentation></xs:annotation>
    <xs:sequence>
      <xs:element name="date" type="xs:date"/>
      <xs:element name="line" type="Line" maxOccurs="unbounded"/>
    </xs:sequence>
    <xs:attribute name="id" type="xs:ID" use="required"/>
  </xs:complexType>
</xs:schema>`;
const LINE = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:complexType name="Line"><xs:attribute name="count" type="xs:int" default="1"/></xs:complexType>
  <xs:complexType name="Gift"><xs:complexContent><xs:extension base="Line"/></xs:complexContent></xs:complexType>
</xs:schema>`;
const ORDER_FILES = [
  { uri: 'order.xsd', xml: ORDER },
  { uri: 'parts/line.xsd', xml: LINE },
];
const order = (date, lines = '<line count="2"/>') =>
  `<order xmlns="urn:o" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" id="a">\n<date>${date}</date>${lines}</order>`;
const note = (lang, firm) => `<!-- A short message. -->
  <!ELEMENT note (#PCDATA | b)*> <!ELEMENT b EMPTY> <!ATTLIST note lang (en|fr) "${lang}"> <!ENTITY firm "${firm}">`;
const VALIDATE = `query ($xml: String, $schema: String) {
  validate(source: { xml: $xml }, schema: $schema) { valid violations { message path line column expected } }
}`;

onEachStore('schemas', (newStore) => {
  const server = useServer(newStore);
  const put = (collection, uri, xml, schema) => server.data(PUT_DOCUMENT, { collection, uri, xml, schema });
  const refusal = (collection, uri, xml, schema) => server.failure(PUT_DOCUMENT, { collection, uri, xml, schema });

  it('stores a schema and shows its parts', async () => {
    const { putSchema } = await server.data(PUT_SCHEMA, { name: 'order', files: ORDER_FILES });
    expect(putSchema).toEqual({ name: 'order', language: 'XSD' });
    const found = await server.data(`{ collections { name } schemas { name } none: schema(name: "none") { name }
      schema(name: "order") {
        files { uri text }
        types(name: "Gift") { base { name } attributes { name default } }
        elements { name namespace type { name content contentModel documentation
          children { name minOccurs maxOccurs type { name } } attributes { name required type { name } } } } } }`);
    expect(found).toMatchObject({ collections: [], schemas: [{ name: 'order' }], none: null });
    expect(found.schema).toEqual({
      files: ORDER_FILES.map(({ uri, xml }) => ({ uri, text: xml })),
      types: [{ base: { name: 'Line' }, attributes: [{ name: 'count', default: '1' }] }],
      elements: [
        {
          name: 'order',
          namespace: 'urn:o',
          type: {
            name: 'Order',
            content: 'ELEMENTS',
            contentModel: '(date, line+)',
            documentation: 'What a buyer asks for.',
            children: [
              { name: 'date', minOccurs: 1, maxOccurs: 1, type: { name: 'date' } },
              { name: 'line', minOccurs: 1, maxOccurs: null, type: { name: 'Line' } },
            ],
            attributes: [{ name: 'id', required: true, type: { name: 'ID' } }],
          },
        },
      ],
    });
  });

  it('refuses a broken schema, and a name that stands for none', async () => {
    const missing = await server.failure(PUT_SCHEMA, { name: 'broken', files: ORDER_FILES.slice(0, 1) });
    expect(missing).toMatchObject({ code: 'INVALID_SCHEMA', message: expect.stringContaining('parts/line.xsd') });
    expect((await server.failure(PUT_SCHEMA, { name: 'broken', files: [] })).code).toBe('BAD_USER_INPUT');
    expect((await refusal('c', 'a', '<a/>', 'broken')).code).toBe('NOT_FOUND');
    expect((await server.failure(BIND, { name: 'c', schema: 'broken' })).code).toBe('NOT_FOUND');
    expect((await server.failure(VALIDATE, { xml: '<a/>', schema: 'broken' })).code).toBe('NOT_FOUND');
    expect(await server.data(DELETE_SCHEMA, { name: 'broken' })).toEqual({ deleteSchema: false });
  });

  it('validates without storing', async () => {
    const verdict = async (xml, schema) => (await server.data(VALIDATE, { xml, schema })).validate;
    expect(await verdict(order('2026-02-28'), 'order')).toEqual({ valid: true, violations: [] });
    expect(await verdict(order('2026-02-28', ''), 'order')).toMatchObject({
      valid: false,
      violations: [{ expected: ['line'] }],
    });
    expect((await verdict('<!DOCTYPE a [<!ELEMENT a EMPTY>]><a/>')).valid).toBe(true);
    expect((await verdict('<!DOCTYPE a [<!ELEMENT a EMPTY>]><a>x</a>')).valid).toBe(false);
    expect((await server.failure(VALIDATE, { xml: '<a>', schema: 'order' })).code).toBe('MALFORMED_XML');
  });

  it('lets no invalid document into a bound collection, and stores nothing of a refused batch', async () => {
    await server.data(BIND, { name: 'orders', schema: 'order' });
    expect((await put('orders', 'good', order('2026-02-28'))).putDocument.schema).toEqual({ name: 'order' });
    expect(await refusal('orders', 'good', order('2026-02-30'))).toMatchObject({
      code: 'INVALID_DOCUMENT',
      uri: 'good',
      line: 2,
      violations: [{ path: '/order/date', line: 2, column: 1, message: expect.stringContaining('2026-02-30') }],
    });
    await expect(server.put('orders', { a: order('2026-01-01'), b: '<order/>' })).rejects.toThrow('INVALID_DOCUMENT');
    expect(await server.texts('orders', '//*:date')).toEqual(['2026-02-28']);
  });

  it('gives the types of nodes and paths', async () => {
    await put('typed', 'o', order('2026-02-28', '<line count="2"/><line xsi:type="Gift"/>'), 'order');
    await put('typed', 'p', '<plain/>');
    const { nodes } = await server.select('typed', '//* | //@count | //text()', 'nodes { type }');
    expect(nodes.map(({ type }) => type)).toEqual(['Order', null, 'xs:date', null, 'Line', 'xs:int', 'Gift', null]);
    const { paths } = (await server.data('{ collection(name: "typed") { paths { type } } }')).collection;
    expect(paths.map(({ type }) => type)).toEqual(['Order', 'xs:ID', 'xs:date', 'Line', 'xs:int', null, null]);
  });

  it('checks the documents already there when it binds or replaces', async () => {
    await server.data(PUT_SCHEMA, oneFile('small', numbersUpTo(5)));
    await server.put('numbers', { a: '<n>3</n>', b: '<n>7</n>' });
    await put('numbers', 'order', order('2026-02-28'), 'order');
    expect(await server.failure(BIND, { name: 'numbers', schema: 'small' })).toMatchObject({
      code: 'INVALID_DOCUMENT',
      violations: [{ collection: 'numbers', uri: 'b', path: '/n' }],
    });
    await server.delete('numbers', 'b');
    expect((await server.data(BIND, { name: 'numbers', schema: 'small' })).putCollection.schema.name).toBe('small');
    expect((await server.data(BIND, { name: 'numbers' })).putCollection.schema.name).toBe('small');

    await put('elsewhere', 'own', '<n>4</n>', 'small');
    expect((await server.failure(PUT_SCHEMA, oneFile('small', numbersUpTo(3)))).violations).toMatchObject([
      { uri: 'own' },
    ]);
    await put('numbers', 'c', '<n>5</n>');
    await server.data(PUT_SCHEMA, oneFile('small', numbersUpTo(9)));
    await put('numbers', 'd', '<n>9</n>');
    expect((await refusal('numbers', 'e', '<n>10</n>')).code).toBe('INVALID_DOCUMENT');
  });

  it('deletes a schema only once nothing has it', async () => {
    expect((await server.failure(DELETE_SCHEMA, { name: 'small' })).code).toBe('CONFLICT');
    await server.delete('elsewhere', 'own');
    expect((await server.failure(DELETE_SCHEMA, { name: 'small' })).message).toContain('numbers');
    expect((await server.data(BIND, { name: 'numbers', schema: null })).putCollection.schema).toBeNull();
    expect(await server.data(DELETE_SCHEMA, { name: 'small' })).toEqual({ deleteSchema: true });
    await put('numbers', 'e', '<n>10</n>');
  });

  it('gives stored documents the entities and defaults of the DTD that now applies', async () => {
    const xml = '<!DOCTYPE note SYSTEM "note.dtd"><note>&firm;</note>';
    const reading = () => server.string('notes', 'concat(/note/@lang, ":", /note)', 'uri: "old"');
    await put('notes', 'old', xml);
    const { root } = await server.document('notes', 'old', 'root { id }');
    expect(await reading()).toBe(':&firm;');
    await server.data(PUT_SCHEMA, oneFile('note', note('en', 'Acme')));
    await server.data(BIND, { name: 'notes', schema: 'note' });
    expect(await reading()).toBe('en:Acme');
    expect((await server.data('query ($id: ID!) { node(id: $id) { name } }', root)).node).toBeNull();
    await server.data(PUT_SCHEMA, oneFile('note', note('fr', 'Zenith')));
    expect(await reading()).toBe('fr:Zenith');
    expect(await server.document('notes', 'old', 'xml version root { type }')).toEqual({
      xml,
      version: 1,
      root: { type: 'note' },
    });

    await put('notes', 'bare', '<note>&firm;</note>');
    expect((await server.failure(BIND, { name: 'notes', schema: null })).violations).toMatchObject([{ uri: 'bare' }]);
    await server.delete('notes', 'bare');
    await server.data(BIND, { name: 'notes', schema: null });
    expect(await reading()).toBe(':&firm;');
  });

  it('types a document that extends its DTD', async () => {
    await put('extended', 'a', '<!DOCTYPE note SYSTEM "n" [<!ATTLIST note key ID #IMPLIED>]><note key="k"/>', 'note');
    const { nodes } = await server.select('extended', '//@key', 'nodes { type }');
    expect(nodes).toEqual([{ type: 'ID' }]);
    const { types } = (
      await server.data(
        '{ schema(name: "note") { types(name: "note") { contentModel documentation attributes { type { enumeration } } } } }',
      )
    ).schema;
    expect(types).toEqual([
      {
        contentModel: '(b)*',
        documentation: 'A short message.',
        attributes: [{ type: { enumeration: ['en', 'fr'] } }],
      },
    ]);
  });

  it('keeps it all across merges and a restart', async () => {
    await server.data(PUT_SCHEMA, oneFile('merged', numbersUpTo(50)));
    await server.data(BIND, { name: 'mixed', schema: 'note' });
    for (let index = 0; index < 10; index++) {
      await put('mixed', `n${index}`, `<n>${index}</n>`, 'merged');
      await put('mixed', `t${index}`, '<note>&firm;</note>');
    }
    await server.database.maintenance.idle();
    expect((await server.database.engine.currentState('mixed')).segments.length).toBeLessThan(8);
    await server.restart();
    expect(await server.document('mixed', 'n0', 'schema { name } root { type }')).toEqual({
      schema: { name: 'merged' },
      root: { type: 'Small' },
    });
    await put('mixed', 'late', '<note>&firm;</note>');
    expect(await server.string('mixed', 'count(/note[@lang = "fr"][. = "Zenith"])')).toBe('11');
    expect((await refusal('mixed', 'x', '<note><i/></note>')).code).toBe('INVALID_DOCUMENT');
    expect((await server.failure(PUT_SCHEMA, oneFile('merged', numbersUpTo(0)))).code).toBe('INVALID_DOCUMENT');
    expect((await server.failure(DELETE_SCHEMA, { name: 'merged' })).code).toBe('CONFLICT');
  });
});

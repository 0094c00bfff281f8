import { describe, expect, it } from 'vitest';
import { clientAt } from '../../../../support/models.ts';
import { onEachStore, useServer } from '../../../../support/server.ts';
import { openCase, xsd } from './support.ts';

const element = (name, type = 'string', more = '') => `<xs:element name="${name}" type="xs:${type}" ${more}/>`;
const OPTIONAL = 'minOccurs="0"';
const ORDER = xsd(
  `<xs:element name="order"><xs:complexType>
    <xs:sequence>
      ${element('placed', 'date')} ${element('due', 'date', `${OPTIONAL} nillable="true"`)}
      <xs:element name="address" ${OPTIONAL}><xs:complexType><xs:sequence>${element('city')}</xs:sequence></xs:complexType></xs:element>
      <xs:choice ${OPTIONAL}>${element('card')}${element('iban')}</xs:choice>
      <xs:element name="line" maxOccurs="3"><xs:complexType>
        <xs:sequence>${element('count', 'positiveInteger')}</xs:sequence>
        <xs:attribute name="sku" type="xs:ID" use="required"/>
      </xs:complexType></xs:element>
      <xs:sequence ${OPTIONAL} maxOccurs="unbounded">${element('term')}${element('meaning')}</xs:sequence>
    </xs:sequence>
    <xs:attribute name="format" fixed="2" use="required"/> <xs:attribute name="best" type="xs:IDREF"/>
  </xs:complexType></xs:element>`,
  'targetNamespace="urn:o" elementFormDefault="qualified"',
);
// Its fields are in another order than the schema's.
const MODEL = `
  type Order @from(collection: "§", xpath: "/*:order") {
    meanings: [String!]! @xpath(select: "*:meaning")  terms: [String!]! @xpath(select: "*:term")
    lines: [Line!]! @xpath(select: "*:line")
    iban: String  card: String  town: String @xpath(select: "*:address/*:city")  due: Date  date: Date @xpath(select: "*:placed")
    best: String
  }
  type Line { count: Int  sku: String }`;
const order = (content) => `<o:order xmlns:o="urn:o" format="2" best="a">${content}</o:order>`;
const PLACED = '<o:placed>2026-01-01</o:placed>';
const LINE = '<o:line sku="a"><o:count>1</o:count></o:line>';
const UPDATE = 'mutation ($id: ID!, $set: OrderPatch!) { updateOrder(id: $id, set: $set) { id } }';
const CREATE = 'mutation ($input: OrderInput!) { createOrder(uri: "b.xml", input: $input) { id } }';

onEachStore('typed mutations under a schema', (newStore) => {
  const server = useServer(newStore);
  const opened = async (content) => {
    const own = await openCase(server, MODEL, { 'a.xml': order(content) }, ORDER);
    const [id, line] = await own.ids('{ orders { nodes { id lines { id } } } }');
    return { ...own, id, line };
  };

  it('make elements where the XSD wants them, and attributes where it has those', async () => {
    const { api, xml, id } = await opened(`${PLACED}${LINE}<o:term>a</o:term><o:meaning>1</o:meaning>`);
    await api.data(UPDATE, {
      id,
      set: { iban: 'I', town: 'T', due: '2026-02-02', terms: ['a', 'b'], meanings: ['1', '2'] },
    });
    expect(await xml()).toBe(
      order(
        `${PLACED}<o:due>2026-02-02</o:due><o:address><o:city>T</o:city></o:address><o:iban>I</o:iban>${LINE}` +
          '<o:term>a</o:term><o:meaning>1</o:meaning><o:term>b</o:term><o:meaning>2</o:meaning>',
      ),
    );
    await api.data(UPDATE, { id, set: { iban: null, card: 'C', town: null, due: null, terms: [], meanings: null } });
    expect(await xml()).toBe(order(`${PLACED}<o:card>C</o:card>${LINE}`));

    await api.data(CREATE, { input: { lines: [{ sku: 'a', count: 1 }], date: '2026-01-01' } });
    expect((await xml('b.xml')).replace(/\n */g, '')).toContain(
      '<order xmlns="urn:o" format="2"><placed>2026-01-01</placed><line sku="a"><count>1</count></line></order>',
    );
  });

  it('give a nil element a value', async () => {
    const xsi = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
    const { api, xml, id } = await opened(`${PLACED}<o:due ${xsi} xsi:nil="true"/>${LINE}`);
    await api.data(UPDATE, { id, set: { due: '2026-02-02' } });
    expect(await xml()).toContain(`<o:due ${xsi}>2026-02-02</o:due>`);
  });

  it('use xsi:nil for a null where the XSD needs the element, and read it as missing', async () => {
    const NIL = 'nillable="true"';
    const schema = xsd(`<xs:element name="order"><xs:complexType><xs:sequence>
      ${element('n', 'int', NIL)} ${element('note', 'string', NIL)}
      <xs:element name="to" ${NIL}><xs:complexType>
        <xs:sequence>${element('city')}</xs:sequence> <xs:attribute name="by"/>
      </xs:complexType></xs:element>
      <xs:choice>${element('card', 'string', NIL)}${element('iban', 'string', NIL)}</xs:choice>
    </xs:sequence></xs:complexType></xs:element>`);
    const model = `type Order @from(collection: "§", xpath: "/order") { n: Int note: String to: To card: String iban: String }
      type To { city: String! }`;
    const before = '<order><n>1</n><note>x</note><to by="air"><city>Graz</city></to><card>C</card></order>';
    const { api, xml, ids, version } = await openCase(server, model, { 'a.xml': before }, schema);
    const [id] = await ids('{ orders { nodes { id } } }');
    const withoutNote = async () =>
      (await api.data('{ orders(where: { note: { exists: false } }) { nodes { n note to { city } card iban } } }'))
        .orders.nodes;
    expect(await withoutNote()).toEqual([]);

    const set = { n: null, note: null, to: null, card: null, iban: 'I' };
    await api.data(UPDATE, { id, set });
    await api.data(UPDATE, { id, set });
    expect(await version()).toBe(2);
    await api.data(CREATE, { input: { n: null, iban: 'I' } });
    expect(await withoutNote()).toEqual([set, set]);
    for (const uri of ['a.xml', 'b.xml']) expect((await xml(uri)).match(/xsi:nil="true"/g)).toHaveLength(3);

    await api.data(UPDATE, { id, set: { note: '', to: { city: 'Cork' } } });
    expect((await api.data(`{ node(id: "${id}") { ... on Order { note to { city } } } }`)).node).toEqual({
      note: '',
      to: { city: 'Cork' },
    });
    expect(await withoutNote()).toEqual([set]);
  });

  it('read the attributes of a nil element through its draft', async () => {
    const schema = xsd(`<xs:element name="report"><xs:complexType><xs:sequence>${element('title')}
      <xs:element name="fact" nillable="true" maxOccurs="9"><xs:complexType><xs:simpleContent>
        <xs:extension base="xs:string"><xs:attribute name="why"/></xs:extension>
      </xs:simpleContent></xs:complexType></xs:element>
    </xs:sequence></xs:complexType></xs:element>`);
    const fact = '<fact why="secret" xsi:nil="1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"/>';
    const { name } = await openCase(server, MODEL, { 'a.xml': `<report><title/>${fact}</report>` }, schema);
    const draft = clientAt(server, `collections/${name}`);
    expect((await draft.data('{ reports { nodes { facts { why value } } } }')).reports.nodes).toEqual([
      { facts: [{ why: 'secret', value: null }] },
    ]);
  });

  it('name the input field that caused a violation, and write nothing', async () => {
    const { api, xml, id, line } = await opened(`${PLACED}<o:card>C</o:card>${LINE}`);
    const good = { sku: 'b', count: 1 };
    const add = `mutation ($input: [LineInput!]!) { addOrderLines(id: "${id}", input: $input) { id } }`;
    const cases = [
      [UPDATE, { id, set: { town: 'T', date: null } }, 'set.date'],
      [UPDATE, { id, set: { town: 'T', iban: 'I' } }, 'set.iban'],
      [UPDATE, { id, set: { town: 'T', best: 'z' } }, 'set.best'],
      [UPDATE, { id, set: { town: 'T', lines: [] } }, 'set.lines'],
      [UPDATE, { id, set: { town: 'T', terms: ['a'] } }, 'set.meanings'],
      [`mutation { updateLine(id: "${line}", set: { count: 0 }) { id } }`, {}, 'set.count'],
      [`mutation { updateLine(id: "${line}", set: { sku: "z" }) { id } }`, {}, 'set.sku'],
      [`mutation { deleteLine(id: "${line}") }`, {}, 'id'],
      [add, { input: [good, { sku: 'c', count: -1 }] }, 'input[1].count'],
      [add, { input: [good, { count: 1 }] }, 'input[1].sku'],
      [add, { input: [{ sku: 'a', count: 1 }] }, 'input[0].sku'],
      [add, { input: ['b', 'c', 'd'].map((sku) => ({ sku, count: 1 })) }, 'input[2]'],
      [CREATE, { input: { lines: [good] } }, 'input.date'],
      [CREATE, { input: { date: '2026-01-01', lines: [good, { sku: 'c' }] } }, 'input.lines[1].count'],
    ];
    for (const [mutation, variables, field] of cases) {
      const { code, message, violations } = await api.failure(mutation, variables);
      expect
        .soft([code, message.split(': ')[0]], message)
        .toEqual([mutation === CREATE ? 'INVALID_DOCUMENT' : 'INVALID_EDIT', field]);
      expect.soft(violations[0]).toMatchObject({ field, path: expect.stringContaining('order') });
    }
    expect([await xml(), await xml('b.xml')]).toEqual([order(`${PLACED}<o:card>C</o:card>${LINE}`), undefined]);
  });

  it('leave unqualified elements out of the namespace', async () => {
    const schema = xsd(
      `<xs:element name="note"><xs:complexType><xs:sequence>${element('to')}</xs:sequence></xs:complexType></xs:element>`,
      'targetNamespace="urn:n"',
    );
    const model =
      'extend schema @namespace(prefix: "n", uri: "urn:n") type Note @from(collection: "§", xpath: "/n:note") { to: String }';
    const { api, xml } = await openCase(server, model, {}, schema);
    await api.data('mutation { createNote(uri: "a.xml", input: { to: "Ana" }) { id } }');
    expect(await xml()).toContain('<n:note xmlns:n="urn:n">\n  <to>Ana</to>\n</n:note>');
  });

  describe('that is a DTD', () => {
    const DTD = `<!ELEMENT book (title, dc:creator*, para*)> <!ELEMENT title (#PCDATA)> <!ELEMENT dc:creator (#PCDATA)>
      <!ATTLIST book xmlns CDATA #FIXED "urn:b" xmlns:dc CDATA #FIXED "urn:dc" state (draft|done) "draft" xml:lang CDATA #IMPLIED>
      <!ELEMENT para (#PCDATA|em)*> <!ELEMENT em (#PCDATA)> <!ENTITY dash "&#8212;">`;

    it('follow its order, prefixes, defaults and entities, through the draft', async () => {
      const { name, xml } = await openCase(server, 'type T @from(collection: "§", xpath: "/*") { a: Int }', {}, [
        'a.dtd',
        DTD,
      ]);
      const api = clientAt(server, `collections/${name}`);
      const { createBook } = await api.data(`mutation {
        createBook(uri: "a.xml", input: { paras: [{ xml: "a&dash;<em>b</em>" }], creators: ["Ana"], title: "T", lang: "en" }) { id state } }`);
      expect(createBook.state).toBe('draft');
      const { updateBook } = await api.data(`mutation {
        addBookCreators(id: "${createBook.id}", input: ["Bo"]) { id }
        updateBook(id: "${createBook.id}", set: { state: done, lang: null }) { state paras { text } } }`);
      expect(updateBook).toEqual({ state: 'done', paras: [{ text: 'a—b' }] });
      expect((await xml()).replace(/\n */g, '')).toContain(
        '<book xmlns="urn:b" state="done"><title>T</title><dc:creator>Ana</dc:creator><dc:creator>Bo</dc:creator><para>a&dash;<em>b</em></para></book>',
      );
    });
  });
});

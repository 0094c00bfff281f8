import { expect, it } from 'vitest';
import { ask, draftOf, expectDraftToMatch, fieldsOf, rootFieldsOf } from '../../../support/drafts.ts';
import { anyStore, useServer } from '../../../support/server.ts';
import { BIND, oneFile, PUT_DOCUMENT, PUT_SCHEMA } from '../../../support/stored-schemas.ts';

const server = useServer(anyStore);
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

const xsd = (body, attributes = '') =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`;
const element = (name, children, attributes = '') =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence>${children}</xs:sequence>${attributes}</xs:complexType></xs:element>`;
const documented = (text) => `<xs:annotation><xs:documentation>${text}</xs:documentation></xs:annotation>`;

async function drafted(name, schema, documents = {}) {
  await server.data(PUT_SCHEMA, oneFile(name, schema));
  await server.data(BIND, { name, schema: name });
  if (Object.keys(documents).length > 0) await server.put(name, documents);
  return expectDraftToMatch(server, name, documents);
}

const ORDER = xsd(
  `${element(
    'Order',
    `<xs:element name="ID" type="xs:token">${documented('The "number" \\ of an order.')}</xs:element>
    <xs:element name="IssueDate" type="xs:date"/>
    <xs:element name="Sent" type="xs:dateTime" nillable="true"/>
    <xs:element name="Total" type="AmountType"/>
    <xs:choice><xs:element name="Weight" type="xs:double"/><xs:element name="Pieces" type="xs:integer"/></xs:choice>
    <xs:element name="Serial" type="xs:long" minOccurs="0"/>
    <xs:element name="Buyer" type="PartyType"/>
    <xs:element name="Carrier" type="PartyType" minOccurs="0" maxOccurs="2"/>
    <xs:element name="Terms" minOccurs="0"><xs:complexType mixed="true">
      <xs:sequence><xs:element name="b" type="xs:string" minOccurs="0"/></xs:sequence>
    </xs:complexType></xs:element>`,
    '<xs:attribute name="status" type="StatusType" use="required"/><xs:attribute name="paid" type="xs:boolean"/>',
  )}
  <xs:complexType name="PartyType">${documented('A firm or a person.')}
    <xs:sequence><xs:element name="Name" type="xs:string"/></xs:sequence>
  </xs:complexType>
  <xs:complexType name="AmountType"><xs:simpleContent><xs:extension base="xs:decimal">
    <xs:attribute name="currency" type="xs:string" use="required"/>
  </xs:extension></xs:simpleContent></xs:complexType>
  <xs:simpleType name="StatusType"><xs:restriction base="xs:token">
    ${['open', 'in-stock', 'in_stock', '2nd', 'true', '*'].map((text) => `<xs:enumeration value="${text}"/>`).join('')}
  </xs:restriction></xs:simpleType>`,
  'targetNamespace="urn:example:shop" xmlns="urn:example:shop" elementFormDefault="qualified"',
);
const orderOf = (pieces) => `<Order xmlns="urn:example:shop" ${XSI} status="in-stock" paid="1">
  <ID>007</ID><IssueDate>2026-03-01</IssueDate><Sent>2026-03-02T10:00:00Z</Sent><Total currency="EUR">09.50</Total>
  <Pieces>${pieces}</Pieces><Buyer><Name>Ana</Name></Buyer><Terms>Pay <b>soon</b></Terms>
</Order>`;

it("has an XSD's types, enumerations and documentation, before there is any document", async () => {
  const model = await drafted('order', ORDER);
  expect(fieldsOf(model, 'Order')).toEqual([
    'status: Status!',
    'paid: Boolean',
    'orderId: String!',
    'issueDate: Date!',
    'sent: DateTime',
    'total: Decimal!',
    'totalCurrency: String!',
    'weight: Float',
    'pieces: Int',
    'serial: Decimal',
    'buyer: Party!',
    'carriers: [Party]',
    'terms: Markup',
  ]);
  expect(
    model.enums
      .get('Status')
      .values.map(({ name }) => name)
      .join(' '),
  ).toBe('open in_stock2 in_stock _2nd TRUE _');
  expect(model.types.get('Order').fields.get('orderId').description).toBe('The "number" \\ of an order.');
  expect(model.types.get('Party').description).toBe('A firm or a person.');

  const documents = { 'a.xml': orderOf('+03') };
  await server.put('order', documents);
  expect((await expectDraftToMatch(server, 'order', documents)).source).toBe(model.source);
});

it('can be written through', async () => {
  await drafted('written', ORDER);
  const input = `{ status: in_stock2, orderId: "1", issueDate: "2026-03-01", sent: "2026-03-02T10:00:00Z", total: "9.50",
    totalCurrency: "EUR", pieces: 3, buyer: { name: "Ana" } }`;
  await ask(server, 'written', `mutation { createOrder(uri: "a.xml", input: ${input}) { id } }`);
  expect(await server.string('written', "concat(/*/@status, ' ', //*:Total/@currency, ' ', //*:Name)")).toBe(
    'in-stock EUR Ana',
  );
});

it('makes an unbounded integer a Decimal once a value is too large for Int', async () => {
  const model = await drafted('wide', ORDER, { 'a.xml': orderOf('007'), 'b.xml': orderOf('12345678901') });
  expect(fieldsOf(model, 'Order')).toContain('pieces: Decimal');
});

it('requires nothing while a document has a schema of its own', async () => {
  await drafted('mixed', xsd(element('note', '<xs:element name="to" type="xs:string"/>')));
  await server.data(PUT_SCHEMA, oneFile('bare', '<!ELEMENT note EMPTY>'));
  await server.data(PUT_DOCUMENT, { collection: 'mixed', uri: 'a.xml', xml: '<note/>', schema: 'bare' });
  expect(fieldsOf(await draftOf(server, 'mixed'), 'Note')).toEqual(['to: String']);
});

it('follows a schema that is replaced or unbound', async () => {
  const noteWith = (type) => xsd(element('note', `<xs:element name="n" type="xs:${type}"/>`));
  const fields = async () => fieldsOf(await draftOf(server, 'changed'), 'Note');
  await drafted('changed', noteWith('string'), { 'a.xml': '<note><n>1</n></note>' });
  await server.data(PUT_SCHEMA, oneFile('changed', noteWith('decimal')));
  expect(await fields()).toEqual(['n: Decimal!']);
  await server.data(BIND, { name: 'changed', schema: null });
  expect(await fields()).toEqual(['n: Int']);
});

it('reads substitution groups, derived types, wildcards and recursion', async () => {
  const schema = xsd(`
    ${element('zoo', '<xs:element ref="animal" maxOccurs="9"/><xs:element name="pen" type="Pen"/><xs:any namespace="urn:x" processContents="skip"/>')}
    <xs:element name="animal" type="xs:string" abstract="true"/>
    <xs:element name="fox" type="xs:string" substitutionGroup="animal"/>
    <xs:complexType name="Pen"><xs:sequence><xs:element name="pen" type="Pen" minOccurs="0"/></xs:sequence></xs:complexType>
    <xs:complexType name="Pond"><xs:complexContent><xs:extension base="Pen">
      <xs:sequence><xs:element name="depth" type="xs:int"/></xs:sequence>
    </xs:extension></xs:complexContent></xs:complexType>`);
  const xml = `<zoo ${XSI}><fox>Red</fox><pen><pen xsi:type="Pond"><depth>2</depth></pen></pen><owner xmlns="urn:x">Ana</owner></zoo>`;
  const model = await drafted('zoo', schema, { 'a.xml': xml });
  expect(fieldsOf(model, 'Zoo')).toEqual(['content: Markup', 'foxes: [String]', 'pen: Pen!', 'owner: String']);
  expect(fieldsOf(model, 'Pen')).toEqual(['pen: Pen', 'depth: Int']);
  expect(rootFieldsOf(model)).toEqual(['zoos']);
});

it('reads a DTD, with its comments and namespaces, and takes the types of text from the documents', async () => {
  const dtd = `<!ELEMENT shelf (book*)>
    <!ATTLIST shelf xmlns CDATA #FIXED "urn:books" xmlns:l CDATA #FIXED "urn:links">
    <!-- Something to read. -->
    <!ELEMENT book (title, author+, price?, blurb?)>
    <!ATTLIST book id ID #REQUIRED cover (hard | soft) #IMPLIED l:href CDATA #IMPLIED>
    <!ELEMENT title (#PCDATA)> <!ELEMENT author (#PCDATA)> <!ELEMENT price (#PCDATA)> <!ELEMENT blurb (#PCDATA | title)*>`;
  const xml = `<shelf xmlns="urn:books" xmlns:l="urn:links">
    <book id="a" cover="soft" l:href="x"><title>Emma</title><author>Austen</author><price>9.50</price></book></shelf>`;
  const model = await drafted('shelf', dtd, { 'a.xml': xml });
  expect(rootFieldsOf(model)).toEqual(['book', 'books']);
  expect(fieldsOf(model, 'Book').join(', ')).toBe(
    'bookId: String!, cover: Cover, href: String, title: String!, authors: [String], price: Decimal, blurb: Markup',
  );
  expect(model.types.get('Book').description).toBe('Something to read.');
});

it('does not require a number that a DTD lets be empty', async () => {
  const documents = { 'a.xml': '<box n=""><size>1</size></box>', 'b.xml': '<box n="2"><size/></box>' };
  const dtd = '<!ELEMENT box (size)> <!ELEMENT size (#PCDATA)> <!ATTLIST box n CDATA #REQUIRED>';
  expect(fieldsOf(await drafted('boxes', dtd, documents), 'Box')).toEqual(['n: Int', 'size: Int']);
});

it('shows the optional attributes of a huge schema once a document uses them', async () => {
  const times = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join('');
  const schema = xsd(`${element(
    'form',
    times(60, (index) => `<xs:element name="box${index}" type="Text" minOccurs="0"/>`),
  )}
    <xs:complexType name="Text"><xs:simpleContent><xs:extension base="xs:string">
      ${times(30, (index) => `<xs:attribute name="hint${index}"/>`)}
    </xs:extension></xs:simpleContent></xs:complexType>`);
  const fields = fieldsOf(await drafted('huge', schema, { 'a.xml': '<form><box1 hint7="x">a</box1></form>' }), 'Form');
  expect([fields.length, ...fields.slice(1, 4)]).toEqual([61, 'box1: String', 'box1Hint7: String', 'box2: String']);
});

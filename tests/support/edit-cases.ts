// Cases for random edits. Each has a schema, a valid document, and the names, values and fragments that edits may use.
// A larger `size` makes a longer document. The comment on each case lists the schema features that it covers.

const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const MANY = 'minOccurs="0" maxOccurs="unbounded"';

const xsd = (body, attributes = '') => ({ 'main.xsd': `<xs:schema ${XS} ${attributes}>${body}</xs:schema>` });
const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const complex = (name, content, { occurs = '', type = '', constraints = '' } = {}) =>
  `<xs:element name="${name}" ${occurs}><xs:complexType ${type}>${content}</xs:complexType>${constraints}</xs:element>`;
const constraint = (kind, name, selector, fields, refer) =>
  `<xs:${kind} name="${name}"${refer ? ` refer="${refer}"` : ''}><xs:selector xpath="${selector}"/>${fields
    .map((field) => `<xs:field xpath="${field}"/>`)
    .join('')}</xs:${kind}>`;

const LIBRARY_DTD = `
  <!ELEMENT library (title, (shelf | box)+, loan*, note?)>
  <!ELEMENT title (#PCDATA)>
  <!ELEMENT shelf (book*)>
  <!ELEMENT box (book, note?)*>
  <!ELEMENT book (title, (author+ | editor)?, note?)>
  <!ELEMENT author (#PCDATA)>
  <!ELEMENT editor (#PCDATA)>
  <!ELEMENT loan EMPTY>
  <!ELEMENT see EMPTY>
  <!ELEMENT note (#PCDATA | see | any)*>
  <!ELEMENT any ANY>
  <!ATTLIST shelf id ID #IMPLIED>
  <!ATTLIST box id NMTOKEN #IMPLIED kind CDATA #FIXED "box">
  <!ATTLIST book id ID #REQUIRED cites IDREFS #IMPLIED state (new | worn) "new">
  <!ATTLIST author id ID #IMPLIED>
  <!ATTLIST editor id IDREF #IMPLIED>
  <!ATTLIST loan book IDREF #REQUIRED>
  <!ATTLIST see book IDREF "b1">`;

/** IDs, IDREFs, defaults, fixed values, and mixed, EMPTY and ANY content. */
export const library = (size) => ({
  files: { 'main.dtd': LIBRARY_DTD },
  xml: `<!DOCTYPE library SYSTEM "main.dtd">
<library><title>Town library</title>
<shelf id="s1">${repeat(size, (n) => `\n<book id="b${n}"${n % 3 ? '' : ` cites="b${n >> 1} s1"`}><title>tea ${n}</title></book>`)}</shelf>
<box id="b0"><book id="x"><title>t</title><author id="y">Ann</author><note>a <see book="y"/> b<any><title/></any></note></book></box>
<shelf><book id="z" state="worn"><title/><editor id="x">Bo</editor></book></shelf>
<loan book="b2"/><loan book="z"/><!--end--></library>`,
  values: ['b0', 'b1', 'b2', 's1', 'x', 'y', 'z', 'u', 'v', 'w', 'k', 'x  y', 'u b1', 'worn', 'box', '1', ''],
  names: ['shelf', 'box', 'author', 'editor', 'title', 'note', 'loan', 'see', 'any', 'other'],
  attributes: [['id'], ['cites'], ['book'], ['state', ['new', 'worn', 'lost']], ['kind']],
  fragments: [
    '<book id="§"><title>green tea</title></book>',
    '<book id="§" cites="§"><title/><author id="§"/></book>',
    '<shelf id="§"/>',
    '<box id="§"/>',
    '<loan book="§"/>',
    '<author>Cy</author>',
    '<editor id="§"/>',
    '<note><see/></note>',
    '<see book="§"/>',
    'words',
    ' ',
    '<!--c-->',
  ],
});

/** Keys, keyrefs and unique values at two levels, repeated groups, and an IDREF. */
export const shop = (size) => ({
  files: xsd(
    complex(
      'shop',
      `<xs:sequence>
        ${complex(
          'aisle',
          `<xs:sequence ${MANY}>
            ${complex(
              'item',
              `<xs:sequence><xs:element name="name" type="xs:token" minOccurs="0"/></xs:sequence>
              <xs:attribute name="code" type="xs:decimal"/><xs:attribute name="slot" type="xs:int"/>
              <xs:attribute name="id" type="xs:ID"/><xs:attribute name="like" type="xs:IDREF"/>`,
            )}
            <xs:choice minOccurs="0" maxOccurs="2">
              <xs:element name="tag" type="xs:string"/><xs:element name="near" type="xs:int"/>
            </xs:choice>
          </xs:sequence>`,
          {
            occurs: 'maxOccurs="unbounded"',
            constraints:
              constraint('unique', 'slot', 'item', ['@slot']) + constraint('keyref', 'near', 'near', ['.'], 'slot'),
          },
        )}
        <xs:choice ${MANY}>
          ${complex('sale', '<xs:attribute name="code" type="xs:int"/><xs:attribute name="day" type="xs:int"/>')}
          <xs:sequence><xs:element name="from" type="xs:int"/><xs:element name="to" type="xs:int"/></xs:sequence>
        </xs:choice>
      </xs:sequence>`,
      {
        constraints:
          constraint('key', 'code', 'aisle/item', ['@code']) +
          constraint('unique', 'name', './/item', ['name']) +
          constraint('unique', 'sale', 'sale', ['@code', '@day']) +
          constraint('keyref', 'sold', 'sale', ['@code'], 'code'),
      },
    ),
  ),
  xml: `<shop>
<aisle>${repeat(size, (n) => `\n<item code="${n}" slot="${n}"><name>tea ${n}</name></item>${n % 4 ? '' : `<near>${n >> 1}</near>`}`)}</aisle>
<aisle><item code="900" slot="1" id="x"/><tag>green</tag><near>1</near><item code="901.0" like="x"><name>7</name></item></aisle>
<sale code="1" day="1"/><from>1</from><to>2</to><sale code="901" day="1"/><sale code="01"/><!--end--></shop>`,
  values: ['0', '1', '01', '1.0', '2', '3', '7', '900', '901', '902', '903', '904', '905', '906', 'tea  1', 'x', ''],
  names: ['tag', 'near', 'item', 'sale', 'from', 'to', 'name', 'aisle'],
  attributes: [['code'], ['slot'], ['day'], ['id', ['x', 'y']], ['like', ['x', 'y']]],
  fragments: [
    '<item code="§"/>',
    '<item code="§" slot="§"><name>§</name></item>',
    '<aisle><item code="§" slot="§"/><near>§</near></aisle>',
    '<aisle/>',
    '<sale code="§" day="§"/>',
    '<near>§</near>',
    '<name>§</name>',
    '<tag>black tea</tag>',
    '<from>1</from><to>§</to>',
    '§',
    '<!--c-->',
  ],
});

/**
 * An element that declares keys and can contain itself, so that an outer element's keyref can refer to an inner one's
 * key. Some key fields have default values, and some are lists or QNames.
 */
export const scopes = (size) => ({
  files: xsd(
    `${complex('top', `<xs:choice ${MANY}><xs:element ref="group"/><xs:element ref="ref"/></xs:choice>`, {
      constraints:
        constraint('keyref', 'far', 'ref', ['@far'], 'k') +
        constraint('unique', 'lists', './/def', ['@list']) +
        constraint('unique', 'names', './/def | .//alias', ['@q']),
    })}
    ${complex(
      'group',
      `<xs:choice ${MANY}>
        <xs:element ref="group"/><xs:element ref="ref"/><xs:element ref="def"/><xs:element ref="alias"/>
        <xs:element name="word" type="xs:token" default="a" nillable="true"/>
        ${complex('bag', `<xs:choice ${MANY}><xs:element ref="def"/><xs:element ref="group"/></xs:choice>`)}
      </xs:choice>`,
      {
        constraints:
          constraint('key', 'k', 'def | bag/def', ['@n']) +
          constraint('unique', 'words', 'word', ['.']) +
          constraint('keyref', 'near', 'ref', ['@n'], 'k') +
          constraint('keyref', 'aliases', 'alias', ['@n'], 'words'),
      },
    )}
    ${complex(
      'def',
      `<xs:attribute name="n" type="xs:token" default="a"/><xs:attribute name="q" type="xs:QName"/>
      <xs:attribute name="list" type="xs:NMTOKENS"/>`,
    )}
    ${complex('alias', '<xs:attribute name="n" type="xs:string"/><xs:attribute name="q" type="xs:QName"/>')}
    ${complex('ref', '<xs:attribute name="n" type="xs:token"/><xs:attribute name="far" type="xs:token"/>')}`,
  ),
  xml: `<top ${XSI} xmlns:p="urn:p" xmlns:r="urn:p"><ref far="b"/>
<group><def n="b" q="p:a"/><ref n="c"/><word/><alias n="a" q="a"/><group><def n="c" list="a b"/><def/></group>
<bag>${repeat(size, (n) => `<def n="d${n}"/>`)}<group><def n="b"/><word>b</word></group></bag></group>
<group><def n="e" q="r:b"/><ref n="e"/></group><ref far="d1"/></top>`,
  values: ['a', 'b', 'c', 'e', 'f', 'g', ' a', 'd1', 'd2', 'a  b', 'p:a', 'r:a', 'p:b', ''],
  names: ['group', 'bag', 'def', 'ref', 'alias', 'word'],
  attributes: [['n'], ['far'], ['q'], ['list'], ['xsi:nil', ['true', 'false']], ['xmlns:r', ['urn:p', 'urn:r']]],
  fragments: [
    '<def n="§"/>',
    '<def n="§" q="§"/>',
    '<def list="§"/>',
    '<ref n="§"/>',
    '<ref far="§"/>',
    '<alias n="§"/>',
    '<word>§</word>',
    '<group><def n="§"/></group>',
    '<bag><def n="§"/></bag>',
  ],
});

/** xsi:type, xsi:nil, substitution groups, all groups, mixed content, defaults, fixed values and XSD's IDs. */
export const drawing = (size) => ({
  files: xsd(
    `<xs:complexType name="Shape">
      <xs:sequence><xs:element name="label" type="xs:string" minOccurs="0" nillable="true"/></xs:sequence>
      <xs:attribute name="id" type="xs:ID"/><xs:attribute name="links" type="xs:IDREFS"/>
    </xs:complexType>
    <xs:complexType name="Round"><xs:complexContent><xs:extension base="Shape">
      <xs:sequence><xs:element name="radius" type="xs:int" minOccurs="0" default="1"/></xs:sequence>
      <xs:attribute name="on" type="xs:IDREF" default="a"/>
    </xs:extension></xs:complexContent></xs:complexType>
    <xs:complexType name="Plain"><xs:complexContent><xs:restriction base="Shape">
      <xs:sequence><xs:element name="label" type="xs:ID" minOccurs="0"/></xs:sequence>
    </xs:restriction></xs:complexContent></xs:complexType>
    <xs:simpleType name="Either"><xs:union memberTypes="xs:int xs:IDREF"/></xs:simpleType>
    <xs:element name="figure" type="Shape" abstract="true"/>
    <xs:element name="shape" type="Shape" substitutionGroup="figure" nillable="true"/>
    <xs:element name="circle" type="Round" substitutionGroup="shape"/>
    ${complex(
      'drawing',
      `<xs:sequence>
        ${complex(
          'head',
          `<xs:all>
            <xs:element name="label" type="xs:string"/><xs:element name="radius" type="xs:decimal" fixed="1" minOccurs="0"/>
            <xs:element name="link" type="Either" minOccurs="0"/>
            ${complex('seal', '<xs:sequence><xs:element name="label" minOccurs="0"/></xs:sequence>', { occurs: 'fixed="a" minOccurs="0"', type: 'mixed="true"' })}
          </xs:all><xs:attribute name="on" type="xs:int" fixed="1"/>`,
        )}
        <xs:element ref="figure" ${MANY}/>
        ${complex('text', `<xs:choice ${MANY}><xs:element name="link" type="xs:IDREF"/><xs:element ref="shape"/></xs:choice>`, { occurs: MANY, type: 'mixed="true"' })}
      </xs:sequence>`,
    )}`,
  ),
  xml: `<drawing ${XSI} ${XS}><head on="1"><link>b</link><label>t</label><seal>a</seal></head>
${repeat(size, (n) => `<shape id="s${n}"${n % 3 ? '' : ' links="s1 b"'}><label>l${n}</label></shape>\n`)}
<shape id="a" xsi:type="Round"><label xsi:nil="true"/><radius/></shape><circle id="b" on="c"/><shape xsi:nil="true"/>
<shape xsi:type="Plain"><label>c</label></shape><text>see <link>d</link><shape><label xsi:type="xs:ID">d</label></shape></text></drawing>`,
  values: ['a', 'b', 'c', 'd', 'e', 'f', 'g', 's1', 'l1', ' a ', 'a b', '1', '1.0', '01', ''],
  names: ['shape', 'circle', 'figure', 'label', 'radius', 'link', 'text', 'seal'],
  attributes: [
    ['id'],
    ['links'],
    ['on'],
    ['xsi:type', ['Shape', 'Round', 'Plain']],
    ['xsi:type', ['xs:ID', 'xs:IDREF', 'xs:string', 'xs:int', 'None']],
    ['xsi:nil', ['true', 'false', 'x']],
    ['xmlns:xs', ['urn:other']],
  ],
  fragments: [
    '<shape id="§"/>',
    '<shape links="§"><label>§</label></shape>',
    '<shape xsi:type="Plain"><label>§</label></shape>',
    '<circle><radius>§</radius></circle>',
    '<label>§</label>',
    '<label xsi:type="xs:IDREF">§</label>',
    '<radius>§</radius>',
    '<link>§</link>',
    '<text>§</text>',
    '<seal/>',
    '§',
    '<!--c-->',
  ],
});

/** Wildcards, minOccurs and maxOccurs, and an element whose type depends on the siblings that come before it. */
export const slots = (size) => ({
  files: xsd(
    `<xs:element name="n" type="xs:int"/><xs:element name="id" type="xs:ID"/><xs:element name="to" type="xs:IDREF"/>
    <xs:attribute name="g" type="xs:ID"/><xs:attribute name="h" type="xs:IDREF"/>
    ${complex(
      'row',
      `<xs:sequence>
        <xs:any processContents="skip" minOccurs="2" maxOccurs="2"/><xs:any minOccurs="1" maxOccurs="1"/>
        <xs:any processContents="lax" ${MANY}/>
      </xs:sequence><xs:anyAttribute processContents="lax"/>`,
    )}
    ${complex(
      'slots',
      `<xs:sequence>
        <xs:element ref="row" maxOccurs="4"/>
        <xs:sequence minOccurs="${size - 2}" maxOccurs="${size + 2}">
          <xs:element name="a" type="xs:string"/><xs:element name="b" type="xs:string" minOccurs="0" maxOccurs="2"/>
        </xs:sequence>
        <xs:element name="c" type="xs:int" fixed="1" minOccurs="0"/>
        <xs:sequence minOccurs="0"><xs:element name="n" type="xs:int"/><xs:element name="c" type="xs:int" maxOccurs="${size + 1}"/></xs:sequence>
        <xs:any namespace="##other" processContents="skip" minOccurs="0"/>
      </xs:sequence>`,
      { constraints: constraint('unique', 'u', 'row', ['@k']) },
    )}`,
  ),
  xml: `<slots ${XSI} ${XS} xmlns:o="urn:o"><row g="c" k="1"><n>x</n><id>a</id><id>a</id><to>b</to><free h="a"><id>b</id></free></row>
<row><to>z</to><free><n>x</n></free><n>1</n>${repeat(size, (n) => `<n>${n}</n>`)}</row>
${repeat(size, (n) => `<a>${n}</a>${'<b/>'.repeat(n % 3)}`)}<c>1</c><n>2</n>${repeat(size, (n) => `<c>${n}</c>`)}<o:x><n>x</n></o:x></slots>`,
  values: ['a', 'b', 'c', 'd', 'e', '1', '2', ''],
  names: ['a', 'b', 'c', 'n', 'id', 'to', 'free', 'row', 'o:x'],
  attributes: [['g'], ['h'], ['k'], ['xsi:type', ['xs:int', 'xs:ID', 'xs:anyType']], ['xmlns', ['urn:o', '']]],
  fragments: [
    '<a/>',
    '<b/>',
    '<c>§</c>',
    '<n>§</n>',
    '<id>§</id>',
    '<to>§</to>',
    '<free g="§"><to>§</to></free>',
    '<row k="§"><a/><b/><id>§</id></row>',
    '<o:x/>',
    '§',
  ],
});

/** Entities, and a standalone document: one that must mean the same without its external DTD. */
export const standalone = (size) => ({
  ...library(size),
  xml: `<?xml version="1.0" standalone="yes"?><!DOCTYPE library SYSTEM "main.dtd" [<!ENTITY by "<author>Di</author>">]><library><title/><shelf id="s1">${repeat(
    size,
    (n) => `<book id="b${n}" state="new"><title>t</title>&by;</book>`,
  )}</shelf><loan book="b1"/><note> <any> <title> </title></any></note></library>`,
  fragments: [...library(size).fragments, '&by;', '<book id="§" state="new"><title/></book>'],
});

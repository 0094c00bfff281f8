// Fills a store with every feature of the stored format. The fixture is made of it, and backups are tried on it.

import { ApiKeys } from '../../dist/services/database/catalog/api-keys.js';
import { startServer } from '../../dist/services/gateway/server.js';
import { resolveSettings } from '../../dist/services/gateway/settings.js';

/** History that no date or count ends, and no collector's visit while a test runs. */
export const KEEP_ALL = { historyMs: Number.MAX_SAFE_INTEGER, historyVersions: 100_000, graceMs: 2 ** 31 - 1 };

const XSD = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:orders" xmlns:o="urn:orders" elementFormDefault="qualified">
  <xs:include schemaLocation="types.xsd"/>
  <xs:element name="order">
    <xs:complexType><xs:sequence><xs:element name="line" type="o:Line" maxOccurs="unbounded"/></xs:sequence></xs:complexType>
    <xs:key name="sku"><xs:selector xpath="o:line"/><xs:field xpath="@sku"/></xs:key>
  </xs:element>
</xs:schema>`;
const XSD_TYPES = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:orders" xmlns:o="urn:orders">
  <xs:simpleType name="Sku"><xs:restriction base="xs:token"><xs:pattern value="[a-z]+\\d*"/></xs:restriction></xs:simpleType>
  <xs:complexType name="Line"><xs:annotation><xs:documentation>How many of one article.</xs:documentation></xs:annotation>
    <xs:simpleContent><xs:extension base="xs:positiveInteger"><xs:attribute name="sku" type="o:Sku" use="required"/></xs:extension></xs:simpleContent>
  </xs:complexType>
</xs:schema>`;
const DTD = `<!ELEMENT library (book*)><!ELEMENT book (#PCDATA | i)*><!ELEMENT i (#PCDATA)>
<!ATTLIST book id ID #REQUIRED see IDREFS #IMPLIED shelf CDATA "open"><!ENTITY press "Acorn Press">`;

const declared = (encoding, body) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${body}`;
const bytes = (text) => Buffer.from(text, 'latin1');
/** By URI: the bytes as uploaded, and the text of the root element. */
export const ENCODED = {
  'utf-8-marked.xml': [Buffer.from('\ufeff<t>naïve 🌳</t>'), 'naïve 🌳'],
  'utf-16le.xml': [Buffer.from(`\ufeff${declared('UTF-16', '<t>나무 🌳</t>')}`, 'utf16le'), '나무 🌳'],
  'utf-16be.xml': [Buffer.from(`\ufeff${declared('UTF-16', '<t>дуб</t>')}`, 'utf16le').swap16(), 'дуб'],
  'latin-1.xml': [bytes(declared('ISO-8859-1', '<t>chêne</t>')), 'chêne'],
  'euc-kr.xml': [bytes(declared('EUC-KR', '<t>\xb3\xaa\xb9\xab</t>')), '나무'],
  // Shift_JIS has two codes for the last sign, so the upload is stored beside its text.
  'shift-jis.xml': [bytes(declared('Shift_JIS', '<t>\x93\xfa\x96\x7b\x87\x90</t>')), '日本≒'],
};
const MARKUP = `<?xml version='1.0'?>\n<!DOCTYPE t [<!ENTITY e "an <b>entity</b>"><!ATTLIST t kind CDATA "implied">]>
<?style plain?><t xmlns:p="urn:p" xml:id='top'><!-- kept --><![CDATA[<raw>]]>&e; &#x41;<p:u p:v="1"/>\r\n</t>`;
/** Large enough for several pages of nodes and of text, and for a list with a block to itself. */
const LARGE = `<rows>${Array.from({ length: 4200 }, (_, n) => `<row n="${n % 3}">w${n % 7}</row${' '.repeat(16)}>`).join('')}</rows>`;
/** The third replaces the first. */
const MODULES = [
  'module namespace i = "urn:inner"; declare variable $i:word := "replaced";',
  'module namespace o = "urn:outer"; import module namespace i = "urn:inner";\r\ndeclare function o:f() { $i:word };',
  'module namespace i = "urn:inner"; declare variable $i:word := "나무";',
  'module namespace d = "urn:deleted";',
];

export async function startOn(location, settings = {}) {
  return startServer(
    resolveSettings({ port: 0, workers: 1, logLevel: 'error', ...KEEP_ALL, ...location, ...settings }),
  );
}

export async function request({ url }, key, query, variables) {
  const headers = {
    'content-type': 'application/json',
    connection: 'close',
    ...(key && { authorization: `Bearer ${key}` }),
  };
  return (
    await fetch(`${url}/graphql`, { method: 'POST', headers, body: JSON.stringify({ query, variables }) })
  ).json();
}

/** Returns the secrets of its keys. */
export async function fillSample(location) {
  const server = await startOn(location);
  const { engine, maintenance } = server.database;
  const run = async (query, variables) => {
    const { data, errors } = await request(server, undefined, query, variables);
    if (errors) throw new Error(JSON.stringify(errors));
    await maintenance.idle();
    return data;
  };
  const put = (collection, documents, schema) => {
    const sources = Object.entries(documents).map(([uri, content]) => ({
      uri,
      base64: Buffer.from(content).toString('base64'),
    }));
    const query =
      'mutation ($c: String!, $sources: [SourceInput!]!, $schema: String) { putDocuments(collection: $c, sources: $sources, schema: $schema) { uri } }';
    return run(query, { c: collection, sources, schema });
  };
  const edit = (collection, uri, ...edits) =>
    run(
      'mutation ($c: String!, $uri: String!, $edits: [Edit!]!) { editDocument(collection: $c, uri: $uri, edits: $edits) { applied } }',
      { c: collection, uri, edits },
    );
  const append = (xml) => ({ insert: { target: { xpath: '/*' }, position: 'LAST', xml } });
  const putSchema = (name, files) =>
    run('mutation ($name: String!, $files: [SourceInput!]!) { putSchema(name: $name, files: $files) { name } }', {
      name,
      files: Object.entries(files).map(([uri, xml]) => ({ uri, xml })),
    });

  try {
    await putSchema('orders', { 'order.xsd': XSD, 'types.xsd': XSD_TYPES });
    await putSchema('library', { 'library.dtd': DTD });
    await run('mutation { putCollection(name: "library", schema: "library", inlineElements: ["i"]) { name } }');
    await put('library', { 'books.xml': '<library><book id="oak">Oak<i>wood</i> by &press;</book></library>' });
    await edit('library', 'books.xml', append('<book id="ash" see="oak">Ash</book>'));
    await put('library', { 'order.xml': '<order xmlns="urn:orders"><line sku="oak1">2</line></order>' }, 'orders');

    await put('default', {
      ...Object.fromEntries(Object.entries(ENCODED).map(([uri, [file]]) => [uri, file])),
      'markup.xml': MARKUP,
    });
    await put('large', { 'rows.xml': LARGE });
    await edit('large', 'rows.xml', { setValue: { target: { xpath: '/rows/row[4000]' }, value: 'needle' } });
    // More changes than fit on one page of a log.
    await put('many', Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [`${n}`, '<m/>'])));

    // Eight uploads merge. Then come a new version, a deletion and a restored version, which amend.
    for (let n = 0; n < 8; n++) await put('notes', { [`${n}.xml`]: `<note n="${n}">note ${n}</note>` });
    await put('notes', { '0.xml': '<note n="0">rewritten</note>' });
    await run('mutation { deleteDocument(collection: "notes", uri: "1.xml") }');
    await run('mutation { restoreDocument(collection: "notes", uri: "0.xml", version: 1) { version } }');

    await put('revived', { 'a.xml': '<a><b><n>1</n></b><c><n>2</n><n>2</n></c><b><n>3</n></b></a>' });
    await run('mutation { deleteDocument(collection: "revived", uri: "a.xml") }');
    await run('mutation { restoreDocument(collection: "revived", uri: "a.xml", version: 1) { version } }');

    // The 32nd delta brings a compaction, and each kind of edit then lies on its result.
    await put('edited', { 'log.xml': '<log><first a="1">one</first><second/></log>' });
    for (let n = 0; n < 32; n++) await edit('edited', 'log.xml', append(`<e>${n}</e>`));
    await edit(
      'edited',
      'log.xml',
      { delete: { xpath: '//e[. > 1]' } },
      { rename: { target: { xpath: '//second' }, name: 'other' } },
      { setAttribute: { target: { xpath: '//first' }, name: 'b', value: '2' } },
    );
    await edit(
      'edited',
      'log.xml',
      { move: { target: { xpath: '//first' }, to: { xpath: '//other' } } },
      { replace: { target: { xpath: '//e[1]' }, xml: '<!--was 0-->' } },
      { setValue: { target: { xpath: '//first' }, value: 'moved & changed' } },
    );

    // What format 2 added.
    await run('mutation { putCollection(name: "strict", schema: "library", strictDtd: true) { name } }');
    await put('strict', { 'v11.xml': '<?xml version="1.1"?><library><book id="a">&#x1b;\u0085</book></library>' });
    const macRoman = bytes(declared('macintosh', '<t>\xdb</t>'));
    for (const uri of ['kept.xml', 'deleted.xml'])
      await fetch(`${server.url}/collections/imported/documents/${uri}?importedFrom=/sample`, {
        method: 'PUT',
        body: macRoman,
      });
    await run('mutation { deleteDocument(collection: "imported", uri: "deleted.xml") }');
    await run(
      'mutation { putCollection(name: "declaring", namespaces: [{ prefix: "", uri: "urn:d" }, { prefix: "e", uri: "urn:e" }]) { name } }',
    );
    await put('declaring', { 'a.xml': '<a xmlns="urn:d"><b xmlns="urn:e">declared</b></a>' });
    await run('mutation { putCollection(name: "edition", language: "en", ignoredElements: ["note"]) { name } }');
    await put('edition', { 'a.xml': '<p>The foun <lb break="no"/>dations<note>sic</note> of Hawaiʻi²</p>' });
    await edit('edition', 'a.xml', append('<note>added</note>'));
    for (const source of MODULES)
      await run('mutation ($source: String!) { putModule(source: $source) { namespace } }', { source });
    await run('mutation { deleteModule(namespace: "urn:deleted") }');

    await put('gone', { 'a.xml': '<a/>' });
    await run('mutation { deleteCollection(name: "gone") }');
    await run(`mutation { putView(name: "notes", fields: [{ name: "n", type: NUMBER }, { name: "text" }],
      mappings: [{ collection: "notes", xpath: "/note", columns: [{ name: "n", xpath: "@n" }, { name: "text", xpath: "." }] }]) { name } }`);

    const keys = new ApiKeys(engine);
    const admin = await keys.create({ role: 'admin', collections: null }, 'admin');
    const notes = await keys.create({ role: 'read', collections: ['notes'] }, 'notes');
    const revoked = await keys.create({ role: 'write', collections: null }, 'revoked');
    await keys.revoke(revoked.key.id);
    return { admin: admin.secret, notes: notes.secret, revoked: revoked.secret };
  } finally {
    await server.close();
  }
}

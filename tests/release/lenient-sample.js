// What the first release accepted, and later ones refuse or read otherwise. This records its backup of them:
//
//   node tests/release/lenient-sample.js FOLDER     where FOLDER is a built checkout of that release

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { brotliCompressSync } from 'node:zlib';

const FOLDER = 'tests/fixtures/format-1-lenient';
const XSD = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="word"><xs:simpleType>
  <xs:restriction base="xs:string"><xs:pattern value="\\p{IsGreeek}{3}"/></xs:restriction>
</xs:simpleType></xs:element></xs:schema>`;
/** The release did not read catalogs, so it took the file beside the DTD. */
const DTD_FILES = {
  'memo.dtd': '<!ENTITY % part PUBLIC "part" "part.mod">%part;<!ELEMENT memo ANY>',
  'part.mod': '<!ATTLIST memo from CDATA "beside">',
  'listed.mod': '<!ATTLIST memo from CDATA "listed">',
  'catalog.xml':
    '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><public publicId="part" uri="listed.mod"/></catalog>',
};
/** The release read these by the rules of XML 1.0. */
const as11 = (doctype) => `<?xml version="1.1"?>${doctype}<log>a\x85b\x80<line/></log>`;

const sources = (files) => Object.entries(files).map(([uri, xml]) => ({ uri, xml }));
const FILL = `mutation ($xsd: [SourceInput!]!, $dtd: [SourceInput!]!, $logs: [SourceInput!]!) {
  word: putSchema(name: "word", files: $xsd) { name }
  memo: putSchema(name: "memo", files: $dtd) { name }
  a: putDocument(source: { uri: "word", xml: "<word>abc</word>" }, schema: "word") { uri }
  b: putDocument(schema: "memo",
    source: { uri: "memo", xml: "<!DOCTYPE memo SYSTEM 'memo.dtd' [<!ATTLIST memo to CDATA 'all'>]><memo/>" }) { uri }
  putDocuments(collection: "logs", sources: $logs) { uri }
  editDocument(collection: "logs", uri: "edited", edits: [{ setValue: { target: { xpath: "//line" }, value: "\u2028" } }]) {
    document { uri } } }`;

const load = (file) => import(pathToFileURL(path.resolve(process.argv[2], 'dist/services', file)).href);
const { startServer } = await load('gateway/server.js');
const { resolveSettings } = await load('gateway/settings.js');
const { backUp } = await load('database/backup/operations.js');

const data = mkdtempSync(path.join(tmpdir(), 'xylem-fixture-'));
const server = await startServer(resolveSettings({ data, port: 0, workers: 1, logLevel: 'error' }));
const variables = {
  xsd: sources({ 'word.xsd': XSD }),
  dtd: sources(DTD_FILES),
  logs: sources({ plain: as11(''), edited: as11('<!DOCTYPE log>') }),
};
const response = await fetch(`${server.url}/graphql`, {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ query: FILL, variables }),
});
const { errors } = await response.json();
await server.close();
const chunks = [];
await backUp({ data }, async (bytes) => chunks.push(bytes));
rmSync(data, { recursive: true });
if (errors) throw new Error(JSON.stringify(errors));
mkdirSync(FOLDER, { recursive: true });
writeFileSync(path.join(FOLDER, 'backup.xylem.br'), brotliCompressSync(Buffer.concat(chunks)));

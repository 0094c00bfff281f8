// UBL's schemas are not ours to ship, so they come from the folder in XYLEM_CORPUS.

import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const PUT_SCHEMA =
  'mutation ($name: String!, $files: [SourceInput!]!) { putSchema(name: $name, files: $files) { name } }';

/** Undefined without the corpus. */
function schemaFiles(corpusFolder, main) {
  if (!process.env.XYLEM_CORPUS) return undefined;
  const folder = path.join(process.env.XYLEM_CORPUS, corpusFolder);
  const uris = [`maindoc/${main}`, ...readdirSync(path.join(folder, 'common')).map((name) => `common/${name}`)];
  return uris.map((uri) => ({ uri, base64: readFileSync(path.join(folder, uri), 'base64') }));
}

export const orderSchemaFiles = () => schemaFiles('ubl/2.0/xsd', 'UBL-Order-2.0.xsd');
export const invoiceSchemaFiles = () => schemaFiles('ubl/2.1/xsdrt', 'UBL-Invoice-2.1.xsd');

export const putSchema = (server, name, files) => server.graphql(PUT_SCHEMA, { name, files });

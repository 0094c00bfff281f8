// The UBL 2.0 Order schema is not ours to ship, so it comes from the folder in XYLEM_CORPUS.

import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const PUT_SCHEMA =
  'mutation ($name: String!, $files: [SourceInput!]!) { putSchema(name: $name, files: $files) { name } }';

/** Undefined without the corpus. */
export function orderSchemaFiles() {
  if (!process.env.XYLEM_CORPUS) return undefined;
  const folder = path.join(process.env.XYLEM_CORPUS, 'ubl/2.0/xsd');
  const uris = [
    'maindoc/UBL-Order-2.0.xsd',
    ...readdirSync(path.join(folder, 'common')).map((name) => `common/${name}`),
  ];
  return uris.map((uri) => ({ uri, base64: readFileSync(path.join(folder, uri), 'base64') }));
}

export const putSchema = (server, name, files) => server.graphql(PUT_SCHEMA, { name, files });

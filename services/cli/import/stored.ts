// What the collection already holds under the URIs that are about to be imported.

import pMap from 'p-map';
import type { Client } from '../client/client.ts';
import { documentPages } from '../client/pages.ts';
import { readSchema } from '../client/schemas.ts';

export interface Stored {
  uri: string;
  /** Null once the document has been edited. */
  sha256: string | null;
  schema?: { name: string } | null;
}

export interface Destination {
  collection: string;
  prefix?: string;
  /** The documents' own schema. */
  schema?: string;
}

/** Looking one document up costs about as much as listing this many. */
const LOOKUP_COST = 200;
const LOOKUPS_AT_ONCE = 4;

export async function findStored(
  client: Client,
  destination: Destination,
  uris: string[],
): Promise<Map<string, Stored>> {
  const { collection, prefix, schema } = destination;
  if (schema !== undefined) await readSchema(client, schema);
  const fields = `uri sha256 ${schema === undefined ? '' : 'schema { name }'}`;
  const stored = new Map<string, Stored>();
  const wanted = new Set(uris);
  for await (const { nodes, totalCount, pageInfo } of documentPages<Stored>(client, collection, prefix, fields)) {
    if (pageInfo.hasNextPage && uris.length * LOOKUP_COST < totalCount) return lookUp(client, collection, uris, fields);
    for (const document of nodes) if (wanted.has(document.uri)) stored.set(document.uri, document);
  }
  return stored;
}

async function lookUp(
  client: Client,
  collection: string,
  uris: string[],
  fields: string,
): Promise<Map<string, Stored>> {
  const query = `query ($collection: String!, $uri: String!) { document(collection: $collection, uri: $uri) { ${fields} } }`;
  const replies = await pMap(uris, (uri) => client.graphql<{ document: Stored | null }>(query, { collection, uri }), {
    concurrency: LOOKUPS_AT_ONCE,
  });
  return new Map(replies.flatMap(({ document }) => (document ? [[document.uri, document]] : [])));
}

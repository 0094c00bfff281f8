// Runs an XQuery through the HTTP route, which streams its result, or through GraphQL.

import { ApiError, hasCode } from './api-error.ts';
import { type Call, type Client, collectionPath } from './client.ts';

export interface XQueryArguments {
  query: string;
  collection: string;
  uri?: string;
  namespaces: { prefix: string; uri: string }[];
  variables: Record<string, unknown>;
}

export async function askXQuery<Result>(client: Client, given: XQueryArguments, fields: string): Promise<Result> {
  const query = `query ($query: String!, $collection: String!, $uri: String, $namespaces: [NamespaceInput!], $variables: JSON) {
    xquery(query: $query, collection: $collection, uri: $uri, namespaces: $namespaces, variables: $variables) { ${fields} }
  }`;
  return (await client.graphql<{ xquery: Result }>(query, given)).xquery;
}

/** The serialised result, in pieces. */
export async function* streamXQuery(
  client: Client,
  { collection, ...others }: XQueryArguments,
): AsyncGenerator<Buffer> {
  // A key that does not cover the default collection may still use the route that names none.
  const path = `${collection === 'default' ? '' : collectionPath(collection)}/xquery`;
  const headers = { 'content-type': 'application/json' };
  const call: Call = { method: 'POST', path, headers, body: JSON.stringify(others) };
  let hasStarted = false;
  try {
    for await (const chunk of client.stream(call)) {
      hasStarted = true;
      yield chunk;
    }
  } catch (error) {
    if (!hasCode(error, 'UNAVAILABLE')) throw error;
    // Once its reply has begun, a server can report an error only by breaking the connection, and the reset may
    // discard what had arrived. A dry run meets the same error, and names it.
    for await (const _ of client.stream({ ...call, path: `${path}?dryRun=true` }, 204));
    throw hasStarted ? ApiError.coded('UNAVAILABLE', `the result is incomplete: ${error.message}`) : error;
  }
}

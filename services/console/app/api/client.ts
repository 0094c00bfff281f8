import { dataOf, failureOf, type Reply, unreachable } from './errors.ts';
import { credentials } from './key.ts';

/** The text of a GraphQL operation. `data` exists only in the type, to carry the type of the result. */
export type Operation<Data> = string & { readonly data?: Data };
export type Variables = Record<string, unknown>;

export interface Connection<Item> {
  totalCount: number;
  nodes: Item[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

async function send(url: string, init: RequestInit): Promise<Response> {
  try {
    return await fetch(url, { ...init, headers: { ...init.headers, ...credentials() } });
  } catch (error) {
    throw init.signal?.aborted ? error : unreachable();
  }
}

/** Fails unless the reply has data. It may have errors too. */
export async function post<Data>(
  url: string,
  query: Operation<Data>,
  variables: Variables,
  signal?: AbortSignal,
): Promise<Reply<Data>> {
  const response = await send(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query, variables }),
    signal,
  });
  const reply: Reply<Data> | null = await response.json().catch(() => null);
  if (!reply?.data) throw failureOf(reply, response.status);
  return reply;
}

export async function request<Data>(query: Operation<Data>, variables: Variables, signal?: AbortSignal): Promise<Data> {
  return dataOf(await post('/graphql', query, variables, signal), 200);
}

export async function get(url: string, signal?: AbortSignal): Promise<Response> {
  const response = await send(url, { signal, cache: 'no-store' });
  if (!response.ok) throw failureOf(await response.json().catch(() => null), response.status);
  return response;
}

export const collectionUrl = (collection: string): string => `/collections/${encodeURIComponent(collection)}`;

export const documentUrl = (collection: string, uri: string): string =>
  `${collectionUrl(collection)}/documents/${encodeURIComponent(uri)}`;

import { dataOf, failureOf, unreachable } from './errors.ts';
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

export async function request<Data>(query: Operation<Data>, variables: Variables, signal?: AbortSignal): Promise<Data> {
  const response = await send('/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query, variables }),
    signal,
  });
  return dataOf<Data>(await response.json().catch(() => null), response.status);
}

export async function get(url: string, signal?: AbortSignal): Promise<Response> {
  const response = await send(url, { signal, cache: 'no-store' });
  if (!response.ok) throw failureOf(await response.json().catch(() => null), response.status);
  return response;
}

export const collectionUrl = (collection: string): string => `/collections/${encodeURIComponent(collection)}`;

export const documentUrl = (collection: string, uri: string): string =>
  `${collectionUrl(collection)}/documents/${encodeURIComponent(uri)}`;

import { hasCode } from './api-error.ts';
import type { Client } from './client.ts';

export interface Page<Node> {
  totalCount: number;
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export const PAGE_FIELDS = 'totalCount pageInfo { hasNextPage endCursor }';
const PAGE_SIZE = 2000;

/**
 * The pages of a GraphQL connection, up to `limit` items. If a page exceeds a limit of the server, smaller ones are
 * asked for.
 */
export async function* pagesOf<Found extends Page<unknown>>(
  read: (range: { first: number; after: string | null }) => Promise<Found | null | undefined>,
  limit = Number.POSITIVE_INFINITY,
): AsyncGenerator<Found> {
  let size = PAGE_SIZE;
  let after: string | null = null;
  for (let left = limit; left > 0; ) {
    const first = Math.min(size, left);
    let page: Found | null | undefined;
    try {
      page = await read({ first, after });
    } catch (error) {
      if (first === 1 || !hasCode(error, 'LIMIT_EXCEEDED')) throw error;
      size = Math.ceil(first / 4);
      continue;
    }
    if (!page) return;
    yield page;
    if (!page.pageInfo.hasNextPage) return;
    after = page.pageInfo.endCursor;
    left -= page.nodes.length;
  }
}

/** Gives no page at all if the collection does not exist. */
export function documentPages<Document>(
  client: Client,
  collection: string,
  uriPrefix: string | undefined,
  fields: string,
  limit?: number,
): AsyncGenerator<Page<Document>> {
  const query = `query ($collection: String!, $uriPrefix: String, $first: Int, $after: String) {
    collection(name: $collection) {
      documents(uriPrefix: $uriPrefix, first: $first, after: $after) { ${PAGE_FIELDS} nodes { ${fields} } }
    }
  }`;
  type Data = { collection: { documents: Page<Document> } | null };
  return pagesOf(
    async (range) => (await client.graphql<Data>(query, { collection, uriPrefix, ...range })).collection?.documents,
    limit,
  );
}

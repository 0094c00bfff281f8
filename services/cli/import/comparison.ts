// Asks the server to compare files with their stored documents, by hash. It answers whether each is new, the same,
// changed on disk or changed in the store.

import type { ComparedFile, ComparisonReply } from '../../gateway/http/collections/import-route.ts';
import { ApiError, hasCode } from '../client/api-error.ts';
import { type Client, collectionPath } from '../client/client.ts';

export type { ComparedFile };

/** The collection as it was when an import began. */
export type Start = Omit<ComparisonReply, 'files'>;

export interface HashedFile {
  uri: string;
  /** In hex. */
  sha256: string;
  folder: string;
}

export async function startImport(client: Client, collection: string): Promise<Start> {
  try {
    return await ask(client, collection, { files: [] });
  } catch (error) {
    // The route also works for a collection that does not exist, so NOT_FOUND means that the server lacks the route.
    if (!hasCode(error, 'NOT_FOUND')) throw error;
    throw ApiError.coded(
      'UNAVAILABLE',
      'the server takes no imports at this address; check the path of --url, or upgrade a server that is older than this command',
    );
  }
}

/** In the order of `files`. */
export async function compareFiles(
  client: Client,
  collection: string,
  start: Start,
  files: HashedFile[],
): Promise<ComparedFile[]> {
  return (await ask(client, collection, { files, since: start.position })).files;
}

function ask(client: Client, collection: string, list: object): Promise<ComparisonReply> {
  return client.json({
    method: 'POST',
    path: `${collectionPath(collection)}/imports`,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(list),
  });
}

import { type Call, collectionPath } from './client.ts';

/** Stores all of the documents or none. `query` is empty, or starts with `?`. */
export function batchCall(collection: string, query: string, documents: { uri: string; content: Buffer }[]): Call {
  const parts = documents.flatMap(({ uri, content }) => [
    Buffer.from(`${JSON.stringify({ uri, bytes: content.length })}\n`),
    content,
  ]);
  return {
    method: 'POST',
    path: `${collectionPath(collection)}/documents${query}`,
    headers: { 'content-type': 'application/vnd.xylem.batch' },
    body: Buffer.concat(parts),
  };
}

import { type Call, collectionPath } from './client.ts';

/** Stores all of the documents or none. `query` is empty, or starts with `?`. */
export function batchCall(collection: string, query: string, documents: { uri: string; content: Buffer }[]): Call {
  const headers = documents.map(({ uri, content }) => `{"uri":${JSON.stringify(uri)},"bytes":${content.length}}\n`);
  const body = Buffer.allocUnsafe(
    documents.reduce((sum, { content }, index) => sum + Buffer.byteLength(headers[index]) + content.length, 0),
  );
  let at = 0;
  for (const [index, { content }] of documents.entries()) {
    at += body.write(headers[index], at);
    body.set(content, at);
    at += content.length;
  }
  return {
    method: 'POST',
    path: `${collectionPath(collection)}/documents${query}`,
    headers: { 'content-type': 'application/vnd.xylem.batch' },
    body,
  };
}

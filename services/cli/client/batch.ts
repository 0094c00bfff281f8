import { type Call, collectionPath } from './client.ts';

export interface BatchDocument {
  uri: string;
  content: Buffer;
  ifMatch?: string;
  ifNoneMatch?: string;
  importedFrom?: string;
}

/** The request that uploads many documents at once. The server stores all of them or none. */
export function batchCall(collection: string, parameters: URLSearchParams, documents: BatchDocument[]): Call {
  const headers = documents.map(
    ({ uri, content, ifMatch, ifNoneMatch, importedFrom }) =>
      `${JSON.stringify({ uri, bytes: content.length, ifMatch, ifNoneMatch, importedFrom })}\n`,
  );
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
    path: `${collectionPath(collection)}/documents${parameters.size > 0 ? `?${parameters}` : ''}`,
    headers: { 'content-type': 'application/vnd.xylem.batch' },
    body,
  };
}

// GET and HEAD of a document, or of one of its earlier versions.

import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Request } from 'express';
import { checkConditions } from '../../../../workers/collection/format/preconditions.ts';
import type { DocumentFile } from '../../../../workers/download/document-file.ts';
import { readDocumentFile, storedSize } from '../../../database/read/document-file.ts';
import { conditionsOf, entityTag, tagKnownToClient } from '../preconditions.ts';
import { documentNotFound, type Exchange, numberParameter } from './exchange.ts';

/**
 * An XHTML, SVG or XSLT document, stored or made by a query, could run scripts in a browser. The sandbox stops that,
 * and gives it a unique origin.
 */
export const DOCUMENT_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const MIN_GZIP_BYTES = 1024;
/** Higher levels compress more slowly than most networks can send. */
const GZIP_LEVEL = 1;

export async function downloadDocument(exchange: Exchange): Promise<void> {
  const { request, response, context, uri } = exchange;
  const file = await findFile(exchange);
  const { document } = file;
  checkConditions({ ...conditionsOf(request), ifNoneMatch: undefined }, uri, document);
  const coding = codingFor(request, storedSize(file.plan));
  const knownTag = tagKnownToClient(request, document, coding);
  response.vary('Accept-Encoding').set({
    ETag: knownTag ?? entityTag(document, coding),
    'Cache-Control': 'private, no-cache',
    'Content-Security-Policy': DOCUMENT_POLICY,
  });
  if (knownTag) return void response.status(304).end();

  const { size, pieces } = await readDocumentFile(context.database.engine, file);
  // Send no charset, so that the document's own byte order mark and XML declaration decide.
  response.setHeader('Content-Type', 'application/xml');
  // Last-Modified must not be later than Date, but the gateway that stored the document may have a fast clock.
  const now = context.database.engine.now();
  response.setHeader('Date', new Date(now).toUTCString());
  response.setHeader('Last-Modified', new Date(Math.min(document.updatedAt, now)).toUTCString());
  if (coding === 'gzip') response.setHeader('Content-Encoding', 'gzip');
  else if (size !== undefined) response.setHeader('Content-Length', size);
  if (request.method === 'HEAD') return void response.end();

  // Read the first piece before sending anything, so that a failure can still get a proper error reply.
  const first = await pieces.next();
  async function* all(): AsyncGenerator<Uint8Array> {
    if (!first.done) yield first.value;
    yield* pieces;
  }
  try {
    await (coding === 'gzip' ? pipeline(all, createGzip({ level: GZIP_LEVEL }), response) : pipeline(all, response));
  } catch (error) {
    const hasClientGone = (error as NodeJS.ErrnoException).code === 'ERR_STREAM_PREMATURE_CLOSE';
    if (!hasClientGone) throw error;
  }
}

async function findFile(exchange: Exchange): Promise<DocumentFile> {
  const { context, collection, uri } = exchange;
  const { reader } = context;
  const version = numberParameter(exchange, 'version');
  const state = await reader.state(collection);
  if (!state) throw documentNotFound(exchange);
  const file =
    version === undefined
      ? await reader.run('planFile', { commit: state.commit, uri })
      : await reader.run('planFileAt', await reader.history(state, uri).document(version));
  if (!file) throw documentNotFound(exchange);
  return file;
}

/** Chooses the content coding. A small document is not compressed, unless the client accepts nothing else. */
function codingFor(request: Request, size: number): 'identity' | 'gzip' {
  if (size < MIN_GZIP_BYTES && request.acceptsEncodings('identity')) return 'identity';
  return request.acceptsEncodings('gzip', 'identity') === 'gzip' ? 'gzip' : 'identity';
}

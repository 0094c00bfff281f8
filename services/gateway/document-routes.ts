// Documents as files: GET, HEAD, PUT and DELETE /collections/{name}/documents/{uri}, and POST for many at once.

import { isAscii, isUtf8 } from 'node:buffer';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { type Request, type RequestHandler, type Response, Router } from 'express';
import { type DocumentInfo, type Precondition, XylemError } from '../database/database.ts';
import { readDocumentFile } from '../database/document-file.ts';
import { checkCollectionName, checkUri } from '../database/names.ts';
import { documentTooLarge } from '../database/source-checks.ts';
import { BATCH_TYPE, readBatch } from './batch-body.ts';
import type { Capacity, Hold } from './capacity.ts';
import { refuseOthers } from './download-parameters.ts';
import { withStatus } from './error-replies.ts';
import type { Context } from './models.ts';
import { checkIfMatch, checkWritePreconditions, entityTag, isConditional, isKnownToClient } from './preconditions.ts';
import { readBody } from './request-body.ts';

const BATCH_ROUTE = /^\/collections\/([^/]+)\/documents$/;
const ROUTE = /^\/collections\/([^/]+)\/documents\/(.+)$/;
/** XHTML, SVG and XSLT can all run script. A sandbox stops that, and gives the document an origin of its own. */
const DOCUMENT_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const MIN_GZIP_BYTES = 1024;
/** Higher levels are slower than most networks. */
const GZIP_LEVEL = 1;
const MAX_ATTEMPTS = 5;

/** Throws unless the request has this role in the collection. */
export type Admit = (
  request: Request,
  response: Response,
  collection: string,
  role?: 'read' | 'write',
) => Promise<Context>;

interface Exchange {
  request: Request;
  response: Response;
  context: Context;
  collection: string;
  uri: string;
  hold: Hold;
}

export function documentRoutes(admit: Admit, capacity: Capacity): Router {
  const handle =
    (role: 'read' | 'write', handler: (exchange: Exchange) => Promise<void>) =>
    async (request: Request, response: Response): Promise<void> => {
      const { 0: collection, 1: uri } = request.params as Record<number, string>;
      const context = await admit(request, response, collection, role);
      checkCollectionName(collection);
      if (request.method !== 'POST') checkUri(uri);
      refuseOthers(Object.keys(request.query), ['PUT', 'POST'].includes(request.method) ? ['schema'] : []);
      await capacity.serve((hold) => handler({ request, response, context, collection, uri, hold }));
    };
  return Router()
    .post(BATCH_ROUTE, handle('write', putBatch))
    .get(ROUTE, handle('read', get))
    .put(ROUTE, handle('write', put))
    .delete(ROUTE, handle('write', remove))
    .all(ROUTE, refuseMethod('GET, HEAD, PUT, DELETE'))
    .all(BATCH_ROUTE, refuseMethod('POST'));
}

function refuseMethod(allowed: string): RequestHandler {
  return ({ method }, response) => {
    response.set('Allow', allowed);
    throw withStatus(405, new XylemError('BAD_USER_INPUT', `this address takes ${allowed}, and not ${method}`));
  };
}

async function get(exchange: Exchange): Promise<void> {
  const { request, response, context, collection, uri } = exchange;
  const { reader, database } = context;
  const state = await reader.state(collection);
  const file = state && (await reader.run('planFile', { commit: state.commit, uri }));
  if (!file) throw notFound(exchange);
  const { document } = file;
  checkIfMatch(request, uri, document);
  response.vary('Accept-Encoding').set({
    ETag: entityTag(document),
    'Cache-Control': 'private, no-cache',
    'Content-Security-Policy': DOCUMENT_POLICY,
  });
  if (isKnownToClient(request, document)) return void response.status(304).end();

  const { size, pieces } = await readDocumentFile(database.engine, file);
  const isGzip = (size ?? MIN_GZIP_BYTES) >= MIN_GZIP_BYTES && request.acceptsEncodings('gzip', 'identity') === 'gzip';
  // With no charset, the document's own mark and declaration decide.
  response.setHeader('Content-Type', 'application/xml');
  response.setHeader('Last-Modified', new Date(document.updatedAt).toUTCString());
  if (isGzip) response.setHeader('Content-Encoding', 'gzip');
  else if (size !== undefined) response.setHeader('Content-Length', size);
  if (request.method === 'HEAD') return void response.end();

  // Until the first piece is here, a failure can still be told in words.
  const first = await pieces.next();
  async function* all(): AsyncGenerator<Uint8Array> {
    if (!first.done) yield first.value;
    yield* pieces;
  }
  try {
    await (isGzip ? pipeline(all, createGzip({ level: GZIP_LEVEL }), response) : pipeline(all, response));
  } catch (error) {
    const hasClientGone = (error as NodeJS.ErrnoException).code === 'ERR_STREAM_PREMATURE_CLOSE';
    if (!hasClientGone) throw error;
  }
}

async function put(exchange: Exchange): Promise<void> {
  const { request, response, context, collection, uri, hold } = exchange;
  const { settings } = context;
  // What can be refused is refused before the upload.
  const schema = await schemaNamed(exchange);
  if (isConditional(request)) checkWritePreconditions(request, uri, await current(exchange));

  const checkSize = (size: number): void => {
    if (size > settings.maxDocumentBytes) throw documentTooLarge(uri, settings.maxDocumentBytes);
  };
  const content = contentOf(request, await readBody(request, response, { settings, checkSize, hold }));
  const { before, result } = await conditionally(exchange, (precondition) =>
    context.database.writer.putDocuments(collection, [{ uri, content }], { schema, ...precondition }),
  );
  const [document] = result;
  const { version, encoding, updatedAt } = document;
  response
    .status(before ? 200 : 201)
    .set('ETag', entityTag(document))
    .json({ collection, uri, version, encoding, updatedAt: new Date(updatedAt).toISOString() });
}

async function putBatch(exchange: Exchange): Promise<void> {
  const { request, response, context, collection, hold } = exchange;
  if (request.headers['content-type']?.split(';')[0].trim().toLowerCase() !== BATCH_TYPE)
    throw withStatus(415, new XylemError('BAD_USER_INPUT', `a batch of documents has the Content-Type ${BATCH_TYPE}`));
  const schema = await schemaNamed(exchange);
  const sources = readBatch(await readBody(request, response, { settings: context.settings, hold }));
  await context.database.writer.putDocuments(collection, sources, { schema, isQuiet: true });
  response.json({ collection, stored: sources.length });
}

async function schemaNamed({ request, context }: Exchange): Promise<string | undefined> {
  const { schema } = request.query;
  if (schema === undefined) return undefined;
  if (typeof schema !== 'string') throw new XylemError('BAD_USER_INPUT', '`schema` is given twice');
  await context.reader.requireSchema(schema);
  return schema;
}

async function remove(exchange: Exchange): Promise<void> {
  const { response, context, collection, uri } = exchange;
  const { result: existed } = await conditionally(exchange, (precondition) =>
    context.database.writer.deleteDocument(collection, uri, precondition),
  );
  if (!existed) throw notFound(exchange);
  response.status(204).end();
}

/** A client that sends a string sends UTF-8 and says so, but leaves the declaration as it was. */
function contentOf({ headers }: Request, bytes: Uint8Array): string | Uint8Array {
  if (!/;\s*charset="?utf-8\b/i.test(headers['content-type'] ?? '')) return bytes;
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const declaresAnother = /^<\?xml\s[^>]*encoding\s*=\s*["'](?!utf-?8)/i.test(buffer.toString('latin1', 0, 1024));
  return declaresAnother && !isAscii(buffer) && isUtf8(buffer) ? buffer.toString() : bytes;
}

/** The write commits only on the version that the preconditions were checked on. */
async function conditionally<Result>(
  exchange: Exchange,
  write: (precondition: Precondition) => Promise<{ result: Result }>,
): Promise<{ before: DocumentInfo | null; result: Result }> {
  const { request, uri } = exchange;
  for (let attempt = 1; ; attempt++) {
    const before = await current(exchange);
    checkWritePreconditions(request, uri, before);
    try {
      const precondition = isConditional(request) ? { ifVersion: before?.version ?? 0, ifKey: before?.key } : {};
      return { before, result: (await write(precondition)).result };
    } catch (error) {
      const hasLostRace = error instanceof XylemError && error.code === 'CONFLICT' && isConditional(request);
      if (!hasLostRace || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

async function current({ context: { database }, collection, uri }: Exchange): Promise<DocumentInfo | null> {
  const reader = database.reader();
  const state = await reader.state(collection);
  return state ? reader.run('findDocument', { commit: state.commit, uri }) : null;
}

function notFound({ collection, uri }: Exchange): XylemError {
  return new XylemError('NOT_FOUND', `there is no document ${uri} in the collection ${collection}`, { uri });
}

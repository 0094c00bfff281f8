// Documents as files: GET, HEAD, PUT and DELETE /collections/{name}/documents/{uri}, and POST for many at once.

import { type Request, Router } from 'express';
import { checkConditions } from '../../../../workers/collection/format/preconditions.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import { documentTooLarge } from '../../../database/write/source-checks.ts';
import { allowOnly } from '../methods.ts';
import { conditionsOf } from '../preconditions.ts';
import { readBody, requireMediaType } from '../request-body.ts';
import { BATCH_TYPE, readBatch } from './batch-body.ts';
import { downloadDocument } from './document-download.ts';
import { documentNotFound, type Exchange, type Handle, replyWithStored, textParameter } from './exchange.ts';
import { isFolderName } from './import-route.ts';

const BATCH_ROUTE = /^\/collections\/([^/]+)\/documents$/;
const ROUTE = /^\/collections\/([^/]+)\/documents\/(.+)$/;

export function documentRoutes(handle: Handle): Router {
  return Router()
    .all(BATCH_ROUTE, allowOnly('POST'), handle('write', ['schema'], putBatch))
    .all(ROUTE, allowOnly('GET', 'HEAD', 'PUT', 'DELETE'))
    .get(ROUTE, handle('read', ['version'], downloadDocument))
    .put(ROUTE, handle('write', ['schema', 'importedFrom'], put))
    .delete(ROUTE, handle('write', [], remove));
}

async function put(exchange: Exchange): Promise<void> {
  const { request, response, context, collection, uri, hold } = exchange;
  const { settings, database } = context;
  // Make every possible check before the body is uploaded.
  refusePartialContent(request);
  const schema = await schemaNamed(exchange);
  const importedFrom = textParameter(exchange, 'importedFrom');
  if (importedFrom !== undefined && !isFolderName(importedFrom))
    throw new XylemError('BAD_USER_INPUT', 'the parameter importedFrom is too long');
  const conditions = conditionsOf(request);
  if (conditions) {
    // Use a separate reader, so that this early check does not use the request's time or fix its snapshot.
    const reader = database.reader();
    const state = await reader.state(collection);
    const current = state && (await reader.run('findDocument', { commit: state.commit, uri }));
    checkConditions(conditions, uri, current ?? undefined);
  }

  const checkSize = (size: number): void => {
    if (size > settings.maxDocumentBytes) throw documentTooLarge(uri, settings.maxDocumentBytes);
  };
  const content = await readBody(request, response, { settings, checkSize, hold });
  const terms = new Map([[uri, { conditions, importedFrom }]]);
  const source = { uri, content, charset: charsetOf(request) };
  const { result, warnings } = await database.writer.putDocuments(collection, [source], { schema, terms });
  const [stored] = result;
  replyWithStored(exchange, stored.version === 1 ? 201 : 200, stored, warnings);
}

/**
 * Stores a batch of documents. The request's conditional headers apply to every document, since the batch is not
 * stored.
 */
async function putBatch(exchange: Exchange): Promise<void> {
  const { request, response, context, collection, hold } = exchange;
  requireMediaType(request, response, BATCH_TYPE, 'a batch of documents');
  const schema = await schemaNamed(exchange);
  const { sources, terms } = readBatch(await readBody(request, response, { settings: context.settings, hold }));
  const conditions = conditionsOf(request);
  const { warnings } = await context.database.writer.putDocuments(collection, sources, {
    schema,
    conditions,
    terms,
    isQuiet: true,
  });
  response.json({ collection, stored: sources.length, ...(warnings?.length && { warnings }) });
}

async function remove(exchange: Exchange): Promise<void> {
  const { request, response, context, collection, uri } = exchange;
  const conditions = conditionsOf(request);
  const { result: existed } = await context.database.writer.deleteDocument(collection, uri, { conditions });
  if (!existed) throw documentNotFound(exchange);
  response.status(204).end();
}

async function schemaNamed(exchange: Exchange): Promise<string | undefined> {
  const schema = textParameter(exchange, 'schema');
  if (schema !== undefined) await exchange.context.reader.requireSchema(schema);
  return schema;
}

/**
 * Storing part of a document would lose the rest. A range that covers the whole body, as `curl -C -` sends, is allowed.
 */
function refusePartialContent({ headers }: Request): void {
  const range = headers['content-range'];
  const length = Number(headers['content-length']);
  if (range === undefined || range.toLowerCase() === `bytes 0-${length - 1}/${length}`) return;
  throw new XylemError(
    'BAD_USER_INPUT',
    'PUT takes a whole document, and no Content-Range; send all of it, or change a part with editDocument',
  );
}

function charsetOf({ headers }: Request): string | undefined {
  return /;\s*charset\s*=\s*["']?([^\s"';,]+)/i.exec(headers['content-type'] ?? '')?.[1];
}

// Runs an XQuery, and streams its serialised result with the media type that it declares.

import { type Request, type Response, Router } from 'express';
import { type ResultPiece, ResultStream } from '../../../database/xquery/result-stream.ts';
import type { Capacity } from '../../capacity.ts';
import type { Context } from '../../graphql/resolver-types.ts';
import { xqueryRequestOf } from '../../xquery-request.ts';
import { allowOnly } from '../methods.ts';
import { checkConditionsWithoutTag } from '../preconditions.ts';
import { DOCUMENT_POLICY } from './document-download.ts';
import { readXQueryParameters } from './xquery-parameters.ts';

const ROUTES = ['/xquery', '/collections/:name/xquery'];

type Pieces = AsyncGenerator<ResultPiece, void>;

/** `admit` authenticates a request, and returns its context. */
export function xqueryRoute(
  admit: (request: Request, response: Response) => Promise<Context>,
  capacity: Capacity,
): Router {
  const router = Router();
  router.all(ROUTES, allowOnly('GET', 'HEAD', 'POST'), async (request: Request<{ name?: string }>, response) => {
    const { name } = request.params;
    const context = await admit(request, response);
    if (name !== undefined) context.access.require('read', name);
    response.set({ 'Cache-Control': 'no-store', 'Content-Security-Policy': DOCUMENT_POLICY });
    await capacity.serve(async (hold) => {
      const { dryRun, ...given } = await readXQueryParameters(request, response, context.settings, hold);
      const query = await xqueryRequestOf(context, { ...given, collection: name ?? 'default' });
      if (!checkConditionsWithoutTag(request, response)) return;
      const pieces = new ResultStream(context.database, context.reader).pieces(query);
      await (dryRun ? discard(pieces, response) : send(pieces, request, response));
    });
  });
  return router;
}

/** Nothing is sent before the first piece is there, so a query that fails by then gets a proper error reply. */
async function send(pieces: Pieces, request: Request, response: Response): Promise<void> {
  for await (const { mediaType, bytes, isLast } of pieces) {
    if (!response.headersSent) {
      response.setHeader('Content-Type', mediaType);
      if (isLast) response.setHeader('Content-Length', bytes.length);
    }
    if (isLast || request.method === 'HEAD') return void response.end(bytes);
    if (!response.write(bytes)) await drained(response);
    if (response.destroyed) return;
  }
}

function drained(response: Response): Promise<void> {
  if (response.destroyed) return Promise.resolve();
  return new Promise((resolve) => {
    const done = (): void => {
      response.off('drain', done).off('close', done);
      resolve();
    };
    response.on('drain', done).on('close', done);
  });
}

async function discard(pieces: Pieces, response: Response): Promise<void> {
  for await (const { isLast } of pieces) if (isLast) response.status(204).end();
}

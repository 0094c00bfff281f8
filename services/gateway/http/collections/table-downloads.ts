import { pipeline } from 'node:stream/promises';
import { type Request, type Response, Router } from 'express';
import type { CollectionState } from '../../../../workers/collection/format/state.ts';
import type { Reader } from '../../../database/read/reader.ts';
import { type Chunks, rowChunks, tableChunks } from '../../../database/read/table-exports.ts';
import type { Capacity } from '../../capacity.ts';
import type { Context } from '../../graphql/resolver-types.ts';
import { snapshotOf } from '../../graphql/scope.ts';
import { allowOnly } from '../methods.ts';
import { checkConditionsWithoutTag } from '../preconditions.ts';
import { readRowParameters } from './download-parameters.ts';
import type { Admit } from './exchange.ts';

interface Download {
  type: string;
  open(reader: Reader, state: CollectionState, parameters: URLSearchParams): Chunks;
}

const DOWNLOADS: Record<string, Download> = {
  'rows.csv': {
    type: 'text/csv; charset=utf-8',
    open: (reader, state, parameters) => rowChunks(reader, state, readRowParameters(parameters, 'csv')),
  },
  'rows.jsonl': {
    type: 'application/jsonl; charset=utf-8',
    open: (reader, state, parameters) => rowChunks(reader, state, readRowParameters(parameters, 'jsonl')),
  },
  'tables.sql': { type: 'application/sql; charset=utf-8', open: tableChunks },
};

export function downloads(admit: Admit, capacity: Capacity): Router {
  const router = Router();
  for (const [file, { type, open }] of Object.entries(DOWNLOADS)) {
    const route = `/collections/:name/${file}`;
    router.all(route, allowOnly('GET', 'HEAD'));
    router.get(route, async (request: Request<{ name: string }>, response) => {
      const { name } = request.params;
      const context = await admit(request, response, name);
      await capacity.serve(async () => {
        const parameters = new URLSearchParams(request.url.replace(/^[^?]*/, ''));
        const chunks = open(context.reader, await snapshotOf(context, name), parameters);
        // Read the first chunk before sending anything, so that a failure can still get a proper error reply.
        const first = await chunks.next();
        response.set('Cache-Control', 'no-store');
        if (!checkConditionsWithoutTag(request, response)) return;
        response.attachment(`${name.replace(/[/\\]/g, '_')}-${file}`).set('Content-Type', type);
        if (request.method === 'HEAD') return void response.end();
        response.write(first.value ?? '');
        await sendRest(chunks, response, context);
      });
    });
  }
  return router;
}

async function sendRest(chunks: Chunks, response: Response, { database }: Context): Promise<void> {
  try {
    await pipeline(chunks, response, { end: false });
    response.end();
  } catch (error) {
    if (response.destroyed) return;
    database.engine.log.warn({ err: error }, 'a download was broken off');
    // Reset the connection. An HTTP/1.0 client or proxy would take an ordinary close for the end of the file.
    response.socket?.resetAndDestroy();
  }
}

// Subscriptions over graphql-ws. It pulls an event only once the one before has left, so a slow client holds just one.

import type { Server } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import type { Logger } from 'pino';
import { WebSocketServer } from 'ws';
import type { Database } from '../database/database.ts';
import { formatError } from './apollo.ts';
import type { Context } from './models.ts';
import type { ServerSettings } from './settings.ts';

/** Returns a function that closes every socket. */
export function serveWebSockets(
  server: Server,
  schema: GraphQLSchema,
  database: Database,
  settings: ServerSettings,
  log: Logger,
): () => Promise<void> {
  const sockets = new WebSocketServer({ noServer: true, path: '/graphql' });
  server.on('upgrade', (request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, (client) => sockets.emit('connection', client, request)),
  );
  const { dispose } = useServer(
    {
      schema,
      context: (): Context => ({ database, settings, reader: database.reader() }),
      onNext: (_context, _id, _payload, _args, { data, errors }) => ({
        data,
        errors: errors?.map((error) => formatError(error.toJSON(), error.originalError ?? error, log)),
      }),
    },
    sockets,
  );
  return async () => dispose();
}

import { fileURLToPath } from 'node:url';
import type { ApolloServer } from '@apollo/server';
import { expressMiddleware } from '@as-integrations/express5';
import express, { type ErrorRequestHandler, type Express, type RequestHandler, type Response } from 'express';
import graphqlUploadExpress from 'graphql-upload/graphqlUploadExpress.mjs';
import type { Logger } from 'pino';
import { type Database, type ErrorCode, XylemError } from '../database/database.ts';
import { formatError } from './apollo.ts';
import { downloads } from './downloads.ts';
import { loopbackHostsOnly } from './loopback.ts';
import type { Context } from './models.ts';
import type { ServerSettings } from './settings.ts';
import { requestTooLarge } from './sources.ts';

const GRAPHIQL = fileURLToPath(new URL('../../console/graphiql/', import.meta.url));
const PAGE_POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self' data:; frame-ancestors 'none'";
/** A JSON body becomes one string, and V8's longest has 512 MiB. */
const MAX_JSON_BYTES = 500 << 20;
const HEALTH_TIMEOUT_MS = 3000;
const STATUS: Partial<Record<ErrorCode, number>> = {
  BAD_USER_INPUT: 400,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  LIMIT_EXCEEDED: 413,
  UNAVAILABLE: 503,
};

export function createApp(
  apollo: ApolloServer<Context>,
  database: Database,
  settings: ServerSettings,
  log: Logger,
): Express {
  const app = express().disable('x-powered-by').disable('etag');
  if (!settings.allowUnauthenticated) app.use(loopbackHostsOnly);

  const jsonLimit = Math.min(settings.maxRequestBytes, MAX_JSON_BYTES);
  app.all(
    '/graphql',
    refuseAnnouncedExcess(settings.maxRequestBytes),
    express.json({ limit: jsonLimit }),
    // One byte more, because a file that just reaches the limit is reported as cut short.
    graphqlUploadExpress({ maxFileSize: settings.maxDocumentBytes + 1, maxFieldSize: jsonLimit }),
    (request, _response, next) => {
      request.body ??= {};
      next();
    },
    expressMiddleware(apollo, { context: async ({ res }) => createContext(database, settings, res) }),
  );
  app.use(downloads(async (_request, response) => createContext(database, settings, response)));
  app.get('/healthz', healthCheck(database));
  app.get('/', (_request, response) => response.redirect('/graphiql'));
  app.get('/graphiql', (_request, response) =>
    response.set('Content-Security-Policy', PAGE_POLICY).sendFile('index.html', { root: GRAPHIQL }),
  );
  app.use('/graphiql/assets', express.static(`${GRAPHIQL}assets`, { immutable: true, maxAge: '1y' }));
  app.use((request, _response, next) =>
    next(new XylemError('NOT_FOUND', `there is no ${request.method} ${request.path}; the API is at /graphql`)),
  );
  app.use(errorReply(log));
  return app;
}

function createContext(database: Database, settings: ServerSettings, response: Response): Context {
  const reader = database.reader();
  response.once('close', () => {
    if (!response.writableEnded) reader.stop('the client has gone');
  });
  return { database, settings, reader };
}

function refuseAnnouncedExcess(limit: number): RequestHandler {
  return (request, _response, next) =>
    next(Number(request.headers['content-length']) > limit ? requestTooLarge(limit) : undefined);
}

function healthCheck({ engine }: Database): RequestHandler {
  return async (_request, response) => {
    const isUp = await new Promise<boolean>((resolve) => {
      const timer = setTimeout(resolve, HEALTH_TIMEOUT_MS, false);
      engine.store
        .ping()
        .then(
          () => resolve(true),
          () => resolve(false),
        )
        .finally(() => clearTimeout(timer));
    });
    response
      .status(isUp ? 200 : 503)
      .set('Cache-Control', 'no-store')
      .json({ status: isUp ? 'ok' : 'unavailable' });
  };
}

/** Faults found before GraphQL runs get the same shape and codes as those found in it. */
function errorReply(log: Logger): ErrorRequestHandler {
  return (error: Error & { status?: number }, _request, response, _next) => {
    const { status = 500 } = error;
    const coded =
      status >= 500
        ? error
        : new XylemError(
            status === 413 ? 'LIMIT_EXCEEDED' : 'BAD_USER_INPUT',
            `the request cannot be read: ${error.message}`,
          );
    const ownStatus = error instanceof XylemError ? STATUS[error.code] : undefined;
    response.status(ownStatus ?? status).json({ errors: [formatError({ message: '' }, coded, log)] });
  };
}

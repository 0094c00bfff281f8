import type { ApolloServer } from '@apollo/server';
import { expressMiddleware } from '@as-integrations/express5';
import express, { type Express, type RequestHandler, type Response } from 'express';
import graphqlUploadExpress from 'graphql-upload/graphqlUploadExpress.mjs';
import type { Logger } from 'pino';
import { type Database, XylemError } from '../database/database.ts';
import { type Admit, documentRoutes } from './document-routes.ts';
import { downloads } from './downloads.ts';
import { errorReply } from './error-replies.ts';
import { loopbackHostsOnly } from './loopback.ts';
import type { Context } from './models.ts';
import { pages } from './pages.ts';
import { inviteBody } from './request-body.ts';
import type { ServerSettings } from './settings.ts';
import { requestTooLarge } from './sources.ts';

/** A JSON body becomes one string, and V8's longest has 512 MiB. */
const MAX_JSON_BYTES = 500 << 20;
const HEALTH_TIMEOUT_MS = 3000;

export function createApp(
  apollo: ApolloServer<Context>,
  database: Database,
  settings: ServerSettings,
  log: Logger,
): Express {
  const app = express().disable('x-powered-by').disable('etag');
  app.use((_request, response, next) => {
    response.setHeader('X-Content-Type-Options', 'nosniff');
    next();
  });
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
  const admit: Admit = async (_request, response) => createContext(database, settings, response);
  app.use(downloads(admit), documentRoutes(admit));
  app.get('/healthz', healthCheck(database));
  app.use(pages());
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
  return (request, response, next) => {
    if (Number(request.headers['content-length']) > limit) throw requestTooLarge(limit);
    inviteBody(request, response);
    next();
  };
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

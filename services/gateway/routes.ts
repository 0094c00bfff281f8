import { Socket } from 'node:net';
import type { ApolloServer } from '@apollo/server';
import cors from 'cors';
import express, { type Express, type Request, type RequestHandler, type Response } from 'express';
import { XylemError } from '../database/database.ts';
import { answerGraphql } from './apollo.ts';
import { createContext } from './context.ts';
import { type Admit, documentRoutes } from './document-routes.ts';
import { downloads } from './downloads.ts';
import { errorReply } from './error-replies.ts';
import { readGraphqlBody } from './graphql-body.ts';
import { healthRoutes } from './health.ts';
import type { Context } from './models.ts';
import { pages } from './pages.ts';
import type { Services } from './services.ts';
import { originsOf } from './settings.ts';
import { traceOf } from './telemetry.ts';

const PREFLIGHT_SECONDS = 600;

export function createApp(apollo: ApolloServer<Context>, services: Services): Express {
  const { settings, gate, capacity, telemetry } = services;
  const admitAs =
    (route: string): Admit =>
    async (request, response, collection, role = 'read') => {
      traceOf(response).route = route;
      const context = await enter(request, response, services);
      context.access.require(role, collection);
      dropIfStalled(response, settings.idleTimeoutMs);
      return context;
    };

  const app = express().disable('x-powered-by').disable('etag');
  app.use(telemetry.traceRequests, (request, response, next) => {
    response.setHeader('X-Content-Type-Options', 'nosniff');
    gate.checkHost(request);
    next();
  });
  if (settings.corsOrigins) app.use(crossOrigin(originsOf(settings.corsOrigins)));

  app.all('/graphql', graphql(apollo, services));
  app.use(downloads(admitAs('downloads'), capacity), documentRoutes(admitAs('documents'), capacity));
  app.use(healthRoutes(services));
  app.use(pages());
  app.use((request, _response, next) =>
    next(new XylemError('NOT_FOUND', `there is no ${request.method} ${request.path}; the API is at /graphql`)),
  );
  app.use(errorReply(telemetry));
  return app;
}

async function enter(request: Request, response: Response, { database, settings, gate }: Services): Promise<Context> {
  const { context, abandon } = createContext(database, settings, await gate.identify(request), traceOf(response));
  response.once('close', () => response.writableEnded || abandon());
  return context;
}

/** A client that stops reading a long reply would otherwise keep its memory, or its place among the requests, for ever. */
function dropIfStalled(response: Response, ms: number): void {
  const { socket } = response;
  if (socket instanceof Socket) response.setTimeout(ms, () => socket.writableLength > 0 && socket.resetAndDestroy());
}

function graphql(apollo: ApolloServer<Context>, services: Services): RequestHandler {
  return async (request, response) => {
    traceOf(response).route = 'graphql';
    const context = await enter(request, response, services);
    await services.capacity.serve(async (hold) => {
      const body = await readGraphqlBody(request, response, services.settings, hold);
      await answerGraphql(apollo, request, response, body, context);
    });
    if (response.writableLength > 0) dropIfStalled(response, services.settings.idleTimeoutMs);
  };
}

function crossOrigin(origins: string[]): RequestHandler {
  return cors({
    origin: origins.includes('*') ? '*' : origins,
    methods: ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'],
    exposedHeaders: ['ETag', 'Content-Disposition', 'Retry-After', 'X-Request-Id'],
    maxAge: PREFLIGHT_SECONDS,
  });
}

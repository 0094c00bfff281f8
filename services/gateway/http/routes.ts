import { Socket } from 'node:net';
import cors from 'cors';
import express, { type Express, type Request, type RequestHandler, type Response } from 'express';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { createContext } from '../context.ts';
import { answerGraphql } from '../graphql/apollo.ts';
import type { ApolloServers } from '../graphql/apollo-servers.ts';
import { readGraphqlBody } from '../graphql/graphql-body.ts';
import type { Context } from '../graphql/resolver-types.ts';
import { ModelApis, type ModelRoute } from '../models/model-apis.ts';
import { healthRoutes } from '../observability/health.ts';
import { traceOf } from '../observability/telemetry.ts';
import type { Services } from '../services.ts';
import { originsOf } from '../settings.ts';
import { documentRoutes } from './collections/document-routes.ts';
import { type Admit, handlerMaker } from './collections/exchange.ts';
import { importRoute } from './collections/import-route.ts';
import { downloads } from './collections/table-downloads.ts';
import { versionRoutes } from './collections/version-routes.ts';
import { xqueryRoute } from './collections/xquery-route.ts';
import { errorReply } from './error-replies.ts';
import { allowOnly } from './methods.ts';
import { checkConditionsWithoutTag, checkIfMatchWithoutTag } from './preconditions.ts';
import { browsersToGraphiql, pages } from './static-files.ts';

const PREFLIGHT_SECONDS = 600;
const MONITORING = ['/healthz', '/readyz', '/metrics'];

export function createApp(apollo: ApolloServers, services: Services): Express {
  const { settings, authenticator, capacity, telemetry } = services;
  const admitAs =
    (route: string): Admit =>
    async (request, response, collection, role = 'read') => {
      traceOf(response).route = route;
      const context = await enter(request, response, services);
      context.access.require(role, collection);
      dropIfStalled(response, settings.idleTimeoutMs);
      return context;
    };
  const admitQuery = async (request: Request, response: Response): Promise<Context> => {
    traceOf(response).route = 'xquery';
    const context = await enter(request, response, services);
    authenticator.refuseLinkFromOtherSite(request);
    dropIfStalled(response, settings.idleTimeoutMs);
    return context;
  };

  const app = express().disable('x-powered-by').disable('etag');
  app.use(telemetry.traceRequests, (request, response, next) => {
    response.setHeader('X-Content-Type-Options', 'nosniff');
    authenticator.checkHost(request);
    // `OPTIONS *` asks about the server as a whole, and serves as a ping.
    if (request.url === '*' && request.method === 'OPTIONS') response.status(204).end();
    else next();
  });
  if (settings.corsOrigins) app.use(crossOrigin(originsOf(settings.corsOrigins)));

  app.all('/graphql', allowOnly('GET', 'HEAD', 'POST'), graphql(apollo, services));
  for (const kind of ['models', 'collections'] as const)
    app.all(
      `/${kind}/:name/graphql`,
      allowOnly('GET', 'HEAD', 'POST'),
      browsersToGraphiql(kind),
      graphql(apollo, services, kind),
    );
  const handle = handlerMaker(admitAs('documents'), capacity);
  app.use(
    xqueryRoute(admitQuery, capacity),
    downloads(admitAs('downloads'), capacity),
    documentRoutes(handle),
    versionRoutes(handle),
    importRoute(handle),
  );
  app.all(MONITORING, allowOnly('GET', 'HEAD'), (request, _response, next) => {
    checkIfMatchWithoutTag(request);
    next();
  });
  app.use(healthRoutes(services));
  app.use(pages());
  app.use((request, _response, next) =>
    next(new XylemError('NOT_FOUND', `there is no ${request.method} ${request.path}; the API is at /graphql`)),
  );
  app.use(errorReply(telemetry));
  return app;
}

async function enter(
  request: Request,
  response: Response,
  { database, settings, authenticator }: Services,
): Promise<Context> {
  const { context, abandon } = createContext(
    database,
    settings,
    await authenticator.identify(request),
    traceOf(response),
  );
  response.once('close', () => response.writableEnded || abandon());
  return context;
}

/**
 * Disconnects a client that stops reading a long reply. It would otherwise hold its memory and request slot forever.
 */
function dropIfStalled(response: Response, ms: number): void {
  const { socket } = response;
  if (socket instanceof Socket) response.setTimeout(ms, () => socket.writableLength > 0 && socket.resetAndDestroy());
}

/** Without a `kind` of route, it serves the main API. */
function graphql(apollo: ApolloServers, services: Services, kind?: ModelRoute['kind']): RequestHandler {
  return async (request, response) => {
    traceOf(response).route = 'graphql';
    const context = await enter(request, response, services);
    if (!checkConditionsWithoutTag(request, response)) return;
    await services.capacity.serve(async (hold) => {
      const body = await readGraphqlBody(request, response, services.settings, hold);
      const api = kind && (await ModelApis.of(services.database).at(context, { kind, name: `${request.params.name}` }));
      await answerGraphql(api ? await apollo.forModel(api) : apollo.main, headAsGet(request), response, body, context);
    });
    if (response.writableLength > 0) dropIfStalled(response, services.settings.idleTimeoutMs);
  };
}

/** Apollo refuses HEAD, so present it as GET. Node still knows the real method, and omits the reply's body. */
function headAsGet(request: Request): Request {
  return request.method === 'HEAD' ? Object.create(request, { method: { value: 'GET' } }) : request;
}

function crossOrigin(origins: string[]): RequestHandler {
  const options = {
    origin: origins.includes('*') ? '*' : origins,
    methods: ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'],
    exposedHeaders: ['ETag', 'Content-Disposition', 'Retry-After', 'X-Request-Id'],
    maxAge: PREFLIGHT_SECONDS,
  };
  // An OPTIONS request that is not a CORS preflight goes on to its route, which knows the methods allowed there.
  return cors<Request>(({ headers }, use) =>
    use(null, { ...options, preflightContinue: !('access-control-request-method' in headers) }),
  );
}

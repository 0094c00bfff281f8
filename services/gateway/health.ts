// The routes that monitors and orchestrators call. Each answers GET and HEAD only.

import { type RequestHandler, Router } from 'express';
import type { Database } from '../database/database.ts';
import type { Services } from './services.ts';
import { traceOf } from './telemetry.ts';

const HEALTH_TIMEOUT_MS = 3000;

export function healthRoutes(services: Services): Router {
  return Router()
    .get('/healthz', named('healthz'), healthCheck(services.database))
    .get('/readyz', named('readyz'), healthCheck(services.database))
    .get('/metrics', named('metrics'), metrics(services));
}

function named(route: string): RequestHandler {
  return (_request, response, next) => {
    traceOf(response).route = route;
    next();
  };
}

function metrics({ gate, telemetry }: Services): RequestHandler {
  return async (request, response) => {
    const access = await gate.identify(request);
    traceOf(response).keyId = access.keyId;
    access.require('read');
    response.type(telemetry.metrics.contentType).end(await telemetry.metrics.text());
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

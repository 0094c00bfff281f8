// The routes that monitors and orchestrators call. Each answers GET and HEAD only.

import { type RequestHandler, Router } from 'express';
import type { Services } from '../services.ts';
import { traceOf } from './telemetry.ts';

const HEALTH_TIMEOUT_MS = 3000;

type Status = 'ok' | 'read-only' | 'unavailable';

export function healthRoutes(services: Services): Router {
  const { store } = services.database.engine;
  const isUp = probe(() => store.ping());
  const isWritable = probe(() => store.checkWritable());
  const health = async (): Promise<Status> => ((await isUp()) ? 'ok' : 'unavailable');
  const readiness = async (): Promise<Status> => {
    const [up, writable] = await Promise.all([isUp(), isWritable()]);
    return up ? (writable ? 'ok' : 'read-only') : 'unavailable';
  };
  return Router()
    .get('/healthz', named('healthz'), report(health))
    .get('/readyz', named('readyz'), report(readiness))
    .get('/metrics', named('metrics'), metrics(services));
}

function named(route: string): RequestHandler {
  return (_request, response, next) => {
    traceOf(response).route = route;
    next();
  };
}

function metrics({ authenticator, telemetry }: Services): RequestHandler {
  return async (request, response) => {
    const access = await authenticator.identifyMonitor(request);
    traceOf(response).keyId = access.keyId;
    access.require('read');
    response.type(telemetry.metrics.contentType).end(await telemetry.metrics.text());
  };
}

/**
 * Returns a check of whether `call` succeeds in time. Overlapping checks share one call to the store, because anyone
 * can request these routes without a key.
 */
function probe(call: () => Promise<void>): () => Promise<boolean> {
  let underWay: Promise<boolean> | undefined;
  return () => {
    underWay ??= new Promise<boolean>((resolve) => {
      const timer = setTimeout(resolve, HEALTH_TIMEOUT_MS, false);
      call()
        .then(
          () => resolve(true),
          () => resolve(false),
        )
        .finally(() => clearTimeout(timer));
    }).finally(() => {
      underWay = undefined;
    });
    return underWay;
  };
}

function report(check: () => Promise<Status>): RequestHandler {
  return async (_request, response) => {
    const status = await check();
    response
      .status(status === 'ok' ? 200 : 503)
      .set('Cache-Control', 'no-store')
      .json({ status });
  };
}

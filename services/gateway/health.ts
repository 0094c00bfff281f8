import type { RequestHandler } from 'express';
import type { Database } from '../database/database.ts';

const HEALTH_TIMEOUT_MS = 3000;

export function healthCheck({ engine }: Database): RequestHandler {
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

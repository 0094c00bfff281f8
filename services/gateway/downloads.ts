import { type Request, type Response, Router } from 'express';
import type { Context } from './models.ts';

/** `admit` throws unless the request may read the collection. */
export function downloads(
  _admit: (request: Request, response: Response, collection: string) => Promise<Context>,
): Router {
  return Router();
}

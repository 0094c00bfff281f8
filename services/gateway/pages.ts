// The console and GraphiQL. Their files hold no data, so they need no key.

import { fileURLToPath } from 'node:url';
import express, { type Request, type RequestHandler, Router } from 'express';
import { XylemError } from '../database/database.ts';

const CONSOLE = fileURLToPath(new URL('../console/app/', import.meta.url));
const GRAPHIQL = fileURLToPath(new URL('../../console/graphiql/', import.meta.url));
const HOST = /^[\w.:-]+$/;

export function pages(): Router {
  // The name of each asset holds a hash of its content.
  const assets = (root: string): RequestHandler => express.static(`${root}assets`, { immutable: true, maxAge: '1y' });
  return Router()
    .get('/', page(CONSOLE))
    .use('/assets', assets(CONSOLE))
    .get('/graphiql', page(GRAPHIQL))
    .use('/graphiql/assets', assets(GRAPHIQL));
}

function page(root: string): RequestHandler {
  return (request, response, next) =>
    response
      .set({ 'Content-Security-Policy': policyFor(request), 'Referrer-Policy': 'no-referrer' })
      .sendFile('index.html', { root }, (error?: NodeJS.ErrnoException) => {
        if (error && !response.headersSent)
          next(new XylemError('NOT_FOUND', 'this page has not been built; run `npm run build`', {}, { cause: error }));
      });
}

function policyFor({ headers: { host = '' } }: Request): string {
  // Older versions of Safari do not count WebSockets as 'self'.
  const sockets = HOST.test(host) ? ` ws://${host} wss://${host}` : '';
  return [
    "default-src 'self'",
    `connect-src 'self'${sockets}`,
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "font-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

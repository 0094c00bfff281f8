// Serves the console and GraphiQL. Their files hold no data, so they need no API key.

import { fileURLToPath } from 'node:url';
import express, { type Request, type RequestHandler, Router } from 'express';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { allowOnly } from './methods.ts';

const CONSOLE = fileURLToPath(new URL('../../console/app/', import.meta.url));
const GRAPHIQL = fileURLToPath(new URL('../../../console/graphiql/', import.meta.url));
const HOST = /^[\w.:-]+$/;

export function pages(): Router {
  const reading = allowOnly('GET', 'HEAD');
  // Assets can be cached forever, because each file's name includes a hash of its content.
  const assets = (root: string): RequestHandler =>
    express.static(`${root}assets`, { immutable: true, maxAge: '1y', redirect: false });
  return Router()
    .all('/', reading, page(CONSOLE))
    .use('/assets', reading, assets(CONSOLE))
    .all(['/graphiql', '/models/:name/graphiql', '/collections/:name/graphiql'], reading, page(GRAPHIQL))
    .use('/graphiql/assets', reading, assets(GRAPHIQL));
}

/** Sends someone who opens the address of a model's API in a browser to its GraphiQL. */
export function browsersToGraphiql(kind: string): RequestHandler {
  return ({ method, headers, query, params }, response, next) => {
    if (method === 'POST' || 'query' in query || !headers.accept?.includes('text/html')) return next();
    response.redirect(`/${kind}/${encodeURIComponent(`${params.name}`)}/graphiql`);
  };
}

function page(root: string): RequestHandler {
  return (request, response, next) =>
    response
      .set({ 'Content-Security-Policy': policyFor(request), 'Referrer-Policy': 'no-referrer' })
      .sendFile('index.html', { root }, (error?: Error & { status?: number }) => {
        if (!error || response.headersSent) return;
        // A failed precondition, or a range past the end, keeps its own status.
        if (error.status === 412 || error.status === 416) return next(error);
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

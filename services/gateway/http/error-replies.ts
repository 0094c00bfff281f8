// Faults found outside GraphQL get the same shape and codes as those found in it.

import type { ErrorRequestHandler, Request } from 'express';
import { type ErrorCode, XylemError } from '../../../workers/protocol/errors.ts';
import { formatError } from '../graphql/error-format.ts';
import { type Telemetry, traceOf } from '../observability/telemetry.ts';

const STATUS: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  INVALID_XPATH: 400,
  MALFORMED_XML: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  LIMIT_EXCEEDED: 413,
  INVALID_DOCUMENT: 422,
  INVALID_EDIT: 422,
  INVALID_SCHEMA: 422,
  UNAVAILABLE: 503,
  TIMEOUT: 504,
};
const LINGER_MS = 10_000;
/** A download may have set these before it failed. */
const CONTENT_HEADERS = [
  'Content-Type',
  'Content-Length',
  'Content-Encoding',
  'Content-Disposition',
  'ETag',
  'Last-Modified',
];

/** Where HTTP has a more exact status than the one that goes with the error's code. */
export function withStatus(status: number, error: XylemError): XylemError {
  return Object.assign(error, { status });
}

export function statusOf(error: Error & { status?: number }): number {
  return error.status ?? (error instanceof XylemError ? STATUS[error.code] : 500);
}

export function errorReply(telemetry: Telemetry): ErrorRequestHandler {
  return (error: Error, request, response, _next) => {
    const status = statusOf(error);
    const coded =
      error instanceof XylemError || status >= 500
        ? error
        : status === 412
          ? new XylemError('CONFLICT', 'a condition of the request does not hold')
          : new XylemError(
              status === 413 ? 'LIMIT_EXCEEDED' : 'BAD_USER_INPUT',
              `the request cannot be read: ${error.message}`,
            );
    const errors = [formatError({ message: '' }, coded)];
    const trace = traceOf(response);
    trace.note(errors[0], coded);
    // The request's own line has been written already.
    if (response.closed && trace.fault) telemetry.report(trace);
    // Only a broken connection tells the client that what it has so far is not the whole.
    if (response.headersSent) return void response.destroy();
    for (const header of CONTENT_HEADERS) response.removeHeader(header);
    // A cache may otherwise keep a 404, or any error under the lifetime that was meant for the content.
    response.set('Cache-Control', 'no-store');
    if (status === 408) response.set('Connection', 'close');
    if (status === 401) response.set('WWW-Authenticate', 'Bearer');
    if (status === 503) response.set('Retry-After', '1');
    discardBody(request);
    response.status(status).json({ errors });
  };
}

/** Closing on a client that is still sending can lose the reply, so it gets a while to notice. */
function discardBody(request: Request): void {
  request.unpipe().resume();
  if (!request.complete) setTimeout(() => request.complete || request.socket.destroy(), LINGER_MS).unref();
}

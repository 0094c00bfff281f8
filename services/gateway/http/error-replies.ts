// Error replies for plain HTTP routes. They have the same shape and codes as GraphQL errors.

import { Socket } from 'node:net';
import type { ErrorRequestHandler, Request, Response } from 'express';
import { type ErrorCode, XylemError } from '../../../workers/protocol/errors.ts';
import { formatError } from '../graphql/error-format.ts';
import { type Telemetry, traceOf } from '../observability/telemetry.ts';

const STATUS: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  INVALID_XPATH: 400,
  XQUERY_ERROR: 400,
  MALFORMED_XML: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  LIMIT_EXCEEDED: 413,
  INVALID_DOCUMENT: 422,
  INVALID_EDIT: 422,
  INVALID_SCHEMA: 422,
  INVALID_MODEL: 422,
  UNAVAILABLE: 503,
  TIMEOUT: 504,
};
const LINGER_MS = 10_000;
/** Headers that a download may have set before it failed, and that must not be on the error reply. */
const CONTENT_HEADERS = [
  'Content-Type',
  'Content-Length',
  'Content-Encoding',
  'Content-Disposition',
  'ETag',
  'Last-Modified',
];

/** Gives an error a more specific HTTP status than the one that goes with its code. */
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
    // The request has been logged already, so log this late error separately.
    if (response.closed && trace.fault) telemetry.report(trace);
    // Once the reply has started, breaking the connection is the only way to tell the client that it is incomplete.
    if (response.headersSent) return breakOff(response);
    for (const header of CONTENT_HEADERS) response.removeHeader(header);
    // Otherwise a cache might keep a 404, or keep any error for the lifetime that was meant for the content.
    response.set('Cache-Control', 'no-store');
    if (status === 408) response.set('Connection', 'close');
    if (status === 401) response.set('WWW-Authenticate', 'Bearer');
    if (status === 503) response.set('Retry-After', '1');
    discardBody(request);
    response.status(status).json({ errors });
  };
}

/** It resets the connection, because an HTTP/1.0 client or proxy would take an ordinary close for the end. */
function breakOff(response: Response): void {
  const { socket } = response;
  if (socket instanceof Socket && !socket.destroyed) socket.resetAndDestroy();
  else response.destroy();
}

/**
 * Discards the rest of the body for a while before closing. Closing on a client that is still sending can lose the
 * reply.
 */
function discardBody(request: Request): void {
  request.unpipe().resume();
  if (!request.complete) setTimeout(() => request.complete || request.socket.destroy(), LINGER_MS).unref();
}

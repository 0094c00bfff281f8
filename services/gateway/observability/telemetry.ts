// Writes one log line for each request, with error codes, the route's name and the operation's name. It leaves out
// client errors' messages, arguments and URLs, any of which may quote a document.

import { randomUUID } from 'node:crypto';
import type { RequestHandler, Response } from 'express';
import type { GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import type { Metrics } from './metrics.ts';

const GIVEN_ID = /^[\w.:-]{1,128}$/;
const MAX_OPERATION_LENGTH = 128;

/** What is recorded about a request while it is served, for its log line and metrics. */
export class Trace {
  readonly id: string;
  readonly startedAt = performance.now();
  readonly codes: string[] = [];
  route = 'other';
  keyId: string | undefined;
  operation: string | undefined;
  /** The first error that is the server's fault. */
  fault: unknown;

  constructor(givenId?: unknown) {
    this.id = typeof givenId === 'string' && GIVEN_ID.test(givenId) ? givenId : randomUUID();
  }

  note({ extensions }: GraphQLFormattedError, cause: unknown): void {
    const code = String(extensions?.code);
    if (!this.codes.includes(code)) this.codes.push(code);
    if (code === 'INTERNAL_SERVER_ERROR' || code === 'UNAVAILABLE') this.fault ??= cause;
  }
}

export const traceOf = (response: Response): Trace => response.locals.trace;

export class Telemetry {
  readonly metrics: Metrics;
  private readonly log: Logger;

  constructor(metrics: Metrics, log: Logger) {
    this.metrics = metrics;
    this.log = log;
  }

  readonly traceRequests: RequestHandler = ({ headers, method }, response, next) => {
    const trace = new Trace(headers['x-request-id']);
    response.locals.trace = trace;
    response.setHeader('X-Request-Id', trace.id);
    response.once('close', () => {
      // 499 is nginx's convention for a client that disconnected before the reply.
      const status = response.headersSent ? response.statusCode : 499;
      const seconds = (performance.now() - trace.startedAt) / 1000;
      this.metrics.durations.observe({ route: trace.route, method, status }, seconds);
      this.report(trace, { method, status });
    });
    next();
  };

  /** Logs a request and counts its errors. It may be called again for errors that are noted afterwards. */
  report(trace: Trace, http?: { method: string; status: number }): void {
    const { id: requestId, route, keyId, fault: err } = trace;
    const codes = trace.codes.splice(0);
    for (const code of codes) this.metrics.errors.inc({ code });
    const level = levelOf(codes);
    if (!this.log.isLevelEnabled(level)) return;
    const ms = Math.round((performance.now() - trace.startedAt) * 10) / 10;
    const operation = trace.operation?.slice(0, MAX_OPERATION_LENGTH);
    this.log[level]({ requestId, route, ...http, ms, keyId, operation, codes, err }, 'request');
  }
}

function levelOf(codes: string[]): 'error' | 'warn' | 'info' | 'debug' {
  if (codes.includes('INTERNAL_SERVER_ERROR')) return 'error';
  if (codes.includes('UNAVAILABLE')) return 'warn';
  return codes.some((code) => /^(?:UNAUTHENTICATED|FORBIDDEN|LIMIT_EXCEEDED|TIMEOUT)$/.test(code)) ? 'info' : 'debug';
}

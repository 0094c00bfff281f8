// What the routes under /collections/{name} share: checking access, and reading the URL's path and parameters.

import type { Request, RequestHandler, Response } from 'express';
import type { DocumentInfo } from '../../../../workers/collection/describe.ts';
import { type Violation, XylemError } from '../../../../workers/protocol/errors.ts';
import { checkCollectionName, checkUri } from '../../../database/names.ts';
import type { Capacity, Hold } from '../../capacity.ts';
import type { Context } from '../../graphql/resolver-types.ts';
import { entityTag, withPreconditionStatus } from '../preconditions.ts';
import { refuseOthers } from './download-parameters.ts';

/** Authenticates a request and returns its context. Throws unless it has this role in the collection. */
export type Admit = (
  request: Request,
  response: Response,
  collection: string,
  role?: 'read' | 'write',
) => Promise<Context>;

/** One HTTP request and its response, with what has been read from the URL. */
export interface Exchange {
  request: Request;
  response: Response;
  context: Context;
  collection: string;
  /** The document's URI, or an empty string on a route that names no document. */
  uri: string;
  hold: Hold;
}

/**
 * Makes a handler for a route whose pattern captures a collection and optionally a URI. `parameters` are those it
 * accepts.
 */
export type Handle = (
  role: 'read' | 'write',
  parameters: string[],
  answer: (exchange: Exchange) => Promise<void>,
) => RequestHandler;

export function handlerMaker(admit: Admit, capacity: Capacity): Handle {
  return (role, parameters, answer) => async (request, response) => {
    const { 0: collection, 1: uri = '' } = request.params as Record<number, string>;
    const context = await admit(request, response, collection, role);
    checkCollectionName(collection);
    if (uri) checkUri(uri);
    refuseOthers(Object.keys(request.query), parameters);
    await withPreconditionStatus(() =>
      capacity.serve((hold) => answer({ request, response, context, collection, uri, hold })),
    );
  };
}

export function textParameter({ request }: Exchange, name: string): string | undefined {
  const value = request.query[name];
  if (value === undefined || typeof value === 'string') return value;
  throw new XylemError('BAD_USER_INPUT', `the parameter ${name} is given twice`);
}

export function numberParameter(exchange: Exchange, name: string): number | undefined {
  const value = textParameter(exchange, name);
  if (value === undefined) return undefined;
  if (/^\d{1,15}$/.test(value)) return Number(value);
  throw new XylemError('BAD_USER_INPUT', `the parameter ${name} must be a whole number, not '${value}'`);
}

export function replyWithStored(
  { response, collection, uri }: Exchange,
  status: number,
  stored: DocumentInfo,
  warnings: Violation[] = [],
): void {
  const { version, encoding, updatedAt } = stored;
  response
    .status(status)
    .set('ETag', entityTag(stored))
    .json({
      collection,
      uri,
      version,
      encoding,
      updatedAt: new Date(updatedAt).toISOString(),
      ...(warnings.length > 0 && { warnings }),
    });
}

export function documentNotFound({ collection, uri }: Exchange): XylemError {
  return new XylemError('NOT_FOUND', `there is no document ${uri} in the collection ${collection}`, { uri });
}

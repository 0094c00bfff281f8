// A document's history: GET /collections/{name}/versions/{uri} lists it, and POST stores an earlier version again.

import { Router } from 'express';
import { checkConditions } from '../../../../workers/collection/format/preconditions.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import { snapshotOf } from '../../graphql/scope.ts';
import { listVersions, restoreVersion } from '../../graphql/versions.ts';
import { allowOnly } from '../methods.ts';
import { checkConditionsWithoutTag, conditionsOf } from '../preconditions.ts';
import { documentNotFound, type Exchange, type Handle, numberParameter, replyWithStored } from './exchange.ts';

const ROUTE = /^\/collections\/([^/]*)\/versions\/(.+)$/;

export function versionRoutes(handle: Handle): Router {
  return Router()
    .all(ROUTE, allowOnly('GET', 'HEAD', 'POST'))
    .get(ROUTE, handle('read', ['first'], list))
    .post(ROUTE, handle('write', ['restore'], restore));
}

async function list(exchange: Exchange): Promise<void> {
  const { request, response, context, collection, uri } = exchange;
  const first = numberParameter(exchange, 'first');
  const versions = await listVersions(context, collection, uri, first);
  if (versions.length === 0 && first !== 0) throw documentNotFound(exchange);
  const isDeleted = (await context.reader.history(await snapshotOf(context, collection), uri).current()) === null;
  response.set('Cache-Control', 'no-store');
  if (checkConditionsWithoutTag(request, response)) response.json({ collection, uri, isDeleted, versions });
}

/** The request's conditional headers apply to the current version, not to the one being restored. */
async function restore(exchange: Exchange): Promise<void> {
  const { request, context, collection, uri } = exchange;
  const version = numberParameter(exchange, 'restore');
  if (version === undefined)
    throw new XylemError('BAD_USER_INPUT', 'the parameter restore is needed, with the version to store again');
  const conditions = conditionsOf(request);
  const current = await context.reader.history(await snapshotOf(context, collection), uri).current();
  if (conditions) checkConditions(conditions, uri, current ?? undefined);
  const checked = conditions ? { ifVersion: current?.version ?? 0, ifKey: current?.key } : {};
  replyWithStored(exchange, 200, await restoreVersion(context, collection, uri, version, checked));
}

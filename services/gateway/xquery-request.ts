// Checks the arguments of an XQuery, which are the same in GraphQL and on the HTTP route.

import { XylemError } from '../../workers/protocol/errors.ts';
import { MAX_JSON_DEPTH } from '../../workers/protocol/limits.ts';
import type { XQueryRequest } from '../../workers/xquery/request.ts';
import { checkCollectionName } from '../database/names.ts';
import type { Context } from './graphql/resolver-types.ts';
import { type BindingArguments, bindingsOf, snapshotOf, variablesOf } from './graphql/scope.ts';

export interface XQueryArguments extends BindingArguments {
  query: string;
  collection: string;
  uri?: string | null;
}

export async function xqueryRequestOf(context: Context, args: XQueryArguments): Promise<XQueryRequest> {
  const { query, collection } = args;
  const uri = args.uri ?? undefined;
  checkCollectionName(collection);
  if (uri !== undefined) await snapshotOf(context, collection);
  const variables = variablesOf(args);
  for (const [name, value] of variables) {
    if (isDeeperThan(MAX_JSON_DEPTH, value))
      throw new XylemError('LIMIT_EXCEEDED', `the variable $${name} is nested more than ${MAX_JSON_DEPTH} deep`);
  }
  return { query, collection, uri, variables, namespaces: bindingsOf({ namespaces: args.namespaces }).namespaces };
}

function isDeeperThan(depth: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((member) => isDeeperThan(depth - 1, member));
}

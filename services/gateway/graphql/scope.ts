// Reads the arguments that give a query its scope: the collection's snapshot, and its namespace and variable bindings.

import type { CollectionState } from '../../../workers/collection/format/state.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Bindings } from '../../../workers/query/xpath1/static-context.ts';
import type { NamespaceInput } from '../generated/types.ts';
import type { Context } from './resolver-types.ts';

export const NO_BINDINGS: Bindings = { namespaces: [], variables: [] };

/** The request's snapshot of a collection, or with a cursor the snapshot that the cursor was made on. */
export async function snapshotOf(
  { reader, access }: Context,
  collection: string,
  cursor?: { commit: string },
): Promise<CollectionState> {
  access.require('read', collection);
  const state = await (cursor ? reader.stateAt(collection, cursor.commit) : reader.state(collection));
  if (state) return state;
  const names = (await reader.allStates()).slice(0, 20).map((other) => other.collection);
  const advice =
    names.length > 0
      ? `there are: ${names.join(', ')}`
      : access.isLimited
        ? 'nothing has been stored in it yet'
        : 'nothing has been stored yet';
  throw new XylemError('NOT_FOUND', `there is no collection ${collection}; ${advice}`);
}

export interface BindingArguments {
  namespaces?: NamespaceInput[] | null;
  variables?: unknown;
}

/** The bindings that a node inherited from the query that found it, overridden by a field's own arguments. */
export function extendBindings(inherited: Bindings, args: BindingArguments): Bindings {
  if (!args.namespaces && !args.variables) return inherited;
  const own = bindingsOf(args);
  return {
    namespaces: [...new Map([...inherited.namespaces, ...own.namespaces])],
    variables: [...new Map([...inherited.variables, ...own.variables])],
  };
}

/** The snapshot of an earlier version has no namespaces, so its nodes are given those that the collection has now. */
export function bindingsOfVersion(state: CollectionState | undefined, given: Bindings): Bindings {
  return state?.namespaces ? { ...given, namespaces: [...state.namespaces, ...given.namespaces] } : given;
}

type Variable<Value> = [name: string, value: Value];

export function variablesOf({ variables }: BindingArguments): Variable<unknown>[] {
  const given = variables ?? {};
  if (typeof given === 'object' && !Array.isArray(given)) return Object.entries(given);
  throw new XylemError('BAD_USER_INPUT', '`variables` must be an object, such as {id: "A-17"}');
}

export const isXPathValue = (variable: Variable<unknown>): variable is Variable<string | number | boolean> =>
  ['string', 'number', 'boolean'].includes(typeof variable[1]);

export function bindingsOf(args: BindingArguments): Bindings {
  const { namespaces } = args;
  const variables = variablesOf(args);
  const prefixes = new Map<string, string>();
  for (const { prefix, uri } of namespaces ?? []) {
    if ((prefixes.get(prefix) ?? uri) !== uri)
      throw new XylemError('BAD_USER_INPUT', `\`namespaces\` binds the prefix '${prefix}' twice`);
    prefixes.set(prefix, uri);
  }
  return {
    namespaces: [...prefixes],
    variables: variables.map((variable) => {
      if (isXPathValue(variable)) return variable;
      throw new XylemError('BAD_USER_INPUT', `the variable $${variable[0]} must be a string, a number or a boolean`);
    }),
  };
}

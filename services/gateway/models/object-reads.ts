// Runs the task that reads through a model, and turns its answers into values for GraphQL.

import type { FieldNode, GraphQLObjectType } from 'graphql';
import type { ObjectIdentity } from '../../../workers/models/format/object-ids.ts';
import type { Condition, RootAnswer, RootSelection } from '../../../workers/models/format/selections.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Catalogue } from '../../../workers/xquery/request.ts';
import { ALL, lookUp } from '../../database/xquery/xquery-runner.ts';
import { sharedError } from '../graphql/repeated-errors.ts';
import type { Context } from '../graphql/resolver-types.ts';
import { Reach } from './reach.ts';
import { type Operation, selectionOf } from './selection.ts';
import type { ServedModel } from './served-model.ts';

/** A field that calls `doc()` may name ever more collections. After so many runs it is given all that it may read. */
const MAX_RUNS_BY_NAME = 4;

/** The commit at which to read each collection, or null for one that does not exist. */
export type Snapshots = Map<string, string | null>;

/** Checks that the request may read these collections, and adds its snapshot of each that `snapshots` lacks. */
export async function openSnapshots(
  { access, reader }: Context,
  collections: Iterable<string>,
  snapshots: Snapshots = new Map(),
): Promise<Snapshots> {
  const names = [...collections];
  for (const name of names) access.require('read', name);
  await lookUp(reader, { commits: snapshots, isComplete: false, readable: null }, names);
  return snapshots;
}

/** All the roots are answered by one task. */
export async function readRoots(
  { reader, database }: Context,
  { model, source }: ServedModel,
  roots: RootSelection[],
  snapshots: Snapshots,
): Promise<RootAnswer[]> {
  const catalogue: Catalogue = { commits: snapshots, isComplete: false, readable: reader.readable };
  const modules = model.moduleNamespaces.length > 0 ? await reader.modulesCommit() : null;
  const run = { source, roots, catalogue, modules, now: database.engine.now() };
  const answer = await reader.reply.spendInTurn(async (maxBytes) => {
    for (let runs = 1; ; runs++) {
      const outcome = await reader.run('readModel', { ...run, maxBytes, maxValues: reader.reply.roomForValues });
      if ('result' in outcome) return { result: outcome.result, bytes: outcome.result.bytes };
      await lookUp(reader, catalogue, runs < MAX_RUNS_BY_NAME ? outcome.needs : ALL);
    }
  });
  reader.reply.expectValues(answer.valueCount);
  return answer.roots;
}

/** It has an Error wherever a field failed, which GraphQL treats as if a resolver had thrown it. */
export function valueOfAnswer({ json, failures }: RootAnswer, type: string): unknown {
  type Parent = Record<string | number, unknown>;
  const holder: Parent = { value: JSON.parse(json) };
  // This is how GraphQL tells the type of a Node.
  if (holder.value) (holder.value as Parent).__typename ??= type;
  let shared: Error | undefined;
  for (const { path, failure } of failures) {
    const keys = ['value', ...path];
    const parent = keys.slice(0, -1).reduce((outer, key) => outer[key] as Parent, holder);
    shared ??= sharedError(
      new XylemError('INVALID_DOCUMENT', 'more fields have failed than are listed', { violations: [] }),
    );
    parent[keys[keys.length - 1]] = failure ? XylemError.from(failure) : shared;
  }
  return holder.value;
}

export interface ReadOptions {
  /** An object that does not meet it is given as null. */
  where?: Condition;
  /** The commit at which to read the ids' collection, in the place of the request's snapshot. */
  commit?: string;
}

/** For each id, the value of what `fieldNodes` select on its object, or null if there is no such object. */
export async function readObjects(
  context: Context,
  served: ServedModel,
  ids: ObjectIdentity[],
  fieldNodes: readonly FieldNode[],
  operation: Operation,
  { where, commit }: ReadOptions = {},
): Promise<unknown[]> {
  if (ids.length === 0) return [];
  const reach = new Reach(served.model);
  const selections = new Map(
    Array.from(new Set(ids.map(({ type }) => type)), (name) => {
      const type = operation.schema.getType(name) as GraphQLObjectType;
      const below = selectionOf(served.model, type, fieldNodes, operation, context.settings.maxPageSize);
      reach.object(name, below);
      reach.condition(name, where);
      return [name, below];
    }),
  );
  const roots = ids.map(
    (id): RootSelection => ({ find: 'id', type: id.type, id, where, below: selections.get(id.type) ?? [] }),
  );
  const own = ids.map(({ collection }) => collection);
  const pinned: Snapshots = new Map(commit === undefined ? [] : own.map((collection) => [collection, commit]));
  const snapshots = await openSnapshots(context, new Set([...own, ...reach.collections]), pinned);
  const answers = await readRoots(context, served, roots, snapshots);
  return answers.map((answer, index) => valueOfAnswer(answer, ids[index].type));
}

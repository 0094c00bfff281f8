// Runs the task that reads through a model, and turns its answers into values for GraphQL.

import type { FieldNode, GraphQLObjectType } from 'graphql';
import type { VersionPlace } from '../../../workers/collection/with-version.ts';
import type { NodeIdentity } from '../../../workers/models/format/object-ids.ts';
import type { RootAnswer, RootSelection } from '../../../workers/models/format/selections.ts';
import type { ModelRun } from '../../../workers/models/read/read-selections.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Catalogue, RunOutcome } from '../../../workers/xquery/request.ts';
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

/** What every task on a model is given. */
type BaseRun = Pick<ModelRun, 'source' | 'catalogue' | 'modules' | 'now'>;

/** Runs a task on a model until it has all the collections that the model's XPaths ask for. */
export async function runOnCatalogue<Result>(
  { reader, database }: Context,
  { model, source }: ServedModel,
  snapshots: Snapshots,
  task: (run: BaseRun) => Promise<RunOutcome<Result>>,
): Promise<{ run: BaseRun; result: Result }> {
  const catalogue: Catalogue = { commits: snapshots, isComplete: false, readable: reader.readable };
  const modules = model.moduleNamespaces.length > 0 ? await reader.modulesCommit() : null;
  const run = { source, catalogue, modules, now: database.engine.now() };
  for (let runs = 1; ; runs++) {
    const outcome = await task(run);
    if ('result' in outcome) return { run, result: outcome.result };
    await lookUp(reader, catalogue, runs < MAX_RUNS_BY_NAME ? outcome.needs : ALL);
  }
}

/** All the roots are answered by one task. */
export async function readRoots(
  context: Context,
  served: ServedModel,
  roots: RootSelection[],
  snapshots: Snapshots,
  version?: VersionPlace,
): Promise<RootAnswer[]> {
  const { reader } = context;
  const answer = await reader.reply.spendInTurn(async (maxBytes) => {
    const { result } = await runOnCatalogue(context, served, snapshots, (run) =>
      reader.run('readModel', { ...run, roots, version, maxBytes, maxValues: reader.reply.roomForValues }),
    );
    return { result, bytes: result.bytes };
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

/** Reads the object that an id names, or gives null. With `version`, its document is read as it was then. */
export type ObjectReader = (id: NodeIdentity, version?: VersionPlace) => Promise<unknown>;

/** Throws at once if what `fieldNodes` select is over a limit, or beyond the request's access. */
export function objectReader(
  context: Context,
  served: ServedModel,
  type: string,
  fieldNodes: readonly FieldNode[],
  operation: Operation,
): ObjectReader {
  const output = operation.schema.getType(type) as GraphQLObjectType;
  const below = selectionOf(served.model, output, fieldNodes, operation, context.settings.maxPageSize);
  const reach = new Reach(served.model);
  reach.object(type, below);
  for (const collection of reach.collections) context.access.require('read', collection);
  return async (id, version) => {
    const snapshots = await openSnapshots(context, new Set([id.collection, ...reach.collections]));
    // The collection may have been deleted since.
    if (version && !snapshots.get(id.collection)) snapshots.set(id.collection, version.commit);
    const root: RootSelection = { find: 'id', type, id: { ...id, type }, below };
    const [answer] = await readRoots(context, served, [root], snapshots, version);
    return valueOfAnswer(answer, type);
  };
}

// The task that answers a model's root fields, with all that is selected below them.

import type { SnapshotCache } from '../../collection/snapshot-cache.ts';
import { type VersionPlace, withVersion } from '../../collection/with-version.ts';
import { BudgetExceeded, XylemError } from '../../protocol/errors.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import type { Catalogue, RunOutcome } from '../../xquery/request.ts';
import { CollectionsNeeded, StoredDocuments } from '../../xquery/stored-documents.ts';
import type { CompiledModel, CompiledType } from '../compiled-model.ts';
import type { ModelAnswer, ModelSource, RootAnswer, RootSelection } from '../format/selections.ts';
import { applyFilter, filterOf } from './filters.ts';
import { findObject } from './identities.ts';
import { rowsBetween } from './ordering.ts';
import { objectAt } from './parts.ts';
import { Reading } from './reading.ts';
import { writeConnection } from './reply/connection-writer.ts';
import { ObjectWriter } from './reply/object-writer.ts';
import { ReplyWriter } from './reply/reply-writer.ts';
import { releaseScratch } from './scratch.ts';

export interface ModelRun {
  source: ModelSource;
  roots: RootSelection[];
  /** It must have every collection that the roots' types, and the links that they follow, come from. */
  catalogue: Catalogue;
  /** The commit of the list of library modules. */
  modules: string | null;
  /** The value of `current-dateTime()`, in milliseconds since 1970. */
  now: number;
  maxValues: number;
  /** A version of one document, to read in the place of its latest. */
  version?: VersionPlace;
}

export function readSelections(
  model: CompiledModel,
  run: ModelRun & { maxBytes: number },
  cache: SnapshotCache,
): RunOutcome<ModelAnswer> {
  releaseScratch();
  const store = new StoredDocuments(run.version ? withVersion(cache, run.version) : cache, run.catalogue, 'default');
  const reply = new ReplyWriter(run.maxBytes, run.maxValues);
  const objects = new ObjectWriter(new Reading(model, store, run.now, cache.limits), reply);
  try {
    const roots = run.roots.map((root) => answer(objects, model.type(root.type), root));
    return { result: { roots, bytes: reply.budget.spent, valueCount: reply.valueCount }, consulted: store.consulted };
  } catch (error) {
    if (error instanceof CollectionsNeeded) return { needs: error.names };
    throw error;
  }
}

function answer(objects: ObjectWriter, type: CompiledType, root: RootSelection): RootAnswer {
  const { reading, reply } = objects;
  try {
    if (root.find === 'list') writeConnection(objects, type, root);
    else {
      const object = findOne(reading, type, root);
      if (object) objects.of(type, root.below)(object);
      else reply.write('null');
    }
    return reply.take();
  } catch (error) {
    if (!(error instanceof XylemError) || error instanceof BudgetExceeded) throw error;
    reply.take();
    return { json: 'null', failures: [{ path: [], failure: error.toFailure() }] };
  }
}

function findOne(
  reading: Reading,
  type: CompiledType,
  root: RootSelection & { find: 'first' | 'id' },
): NodeRef | undefined {
  if (root.find === 'id') {
    const object = findObject(reading, type, root.id);
    return object && (!root.where || filterOf(reading, type, root.where).holds(object)) ? object : undefined;
  }
  const matches = applyFilter(filterOf(reading, type, root.where), reading.tables.of(type));
  const [first] = rowsBetween(matches, [], 0, Math.min(1, matches.length));
  return first && objectAt(first.batch, first.row);
}

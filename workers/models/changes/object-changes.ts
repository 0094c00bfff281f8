// The task that compares two versions of a document, and says what became of the objects of one type in it.

import { reserve, spend } from '../../budget/task-budget.ts';
import type { SnapshotCache } from '../../collection/snapshot-cache.ts';
import { locatePlace, type VersionPlace, withVersion } from '../../collection/with-version.ts';
import { lowerBound } from '../../nodes/binary-search.ts';
import { serialAt } from '../../segment/format/node-ids.ts';
import type { Segment } from '../../segment/segment.ts';
import type { RunOutcome } from '../../xquery/request.ts';
import { CollectionsNeeded, StoredDocuments } from '../../xquery/stored-documents.ts';
import type { CompiledModel } from '../compiled-model.ts';
import type { Condition } from '../format/selections.ts';
import { applyFilter, filterOf } from '../read/filters.ts';
import { countOf, type Part } from '../read/parts.ts';
import type { ModelRun } from '../read/read-selections.ts';
import { Reading } from '../read/reading.ts';

export interface ChangesRun extends Pick<ModelRun, 'source' | 'catalogue' | 'modules' | 'now'> {
  type: string;
  collection: string;
  where: Condition | undefined;
  /** Undefined where the document did not exist. */
  before: VersionPlace | undefined;
  after: VersionPlace | undefined;
  /** The least rank to report. */
  from: number;
}

export interface ObjectChange {
  kind: 'PUT' | 'EDIT' | 'LEAVE' | 'DELETE';
  key: string;
  serial: number;
  /**
   * Its place among all the type's objects: those of the old version in document order, and then those of the new. It
   * does not depend on the filter, so a cursor can hold it.
   */
  rank: number;
}

export interface ObjectChanges {
  changes: ObjectChange[];
  hasMore: boolean;
}

const CHANGES_PER_TASK = 1000;
const BYTES_PER_OBJECT = 16;
const BYTES_PER_COMPARED_OBJECT = 80;

/** The type's objects in one version. Each array has an entry for each object, in document order. */
interface Objects {
  segment: Segment;
  key: string;
  nodes: Int32Array;
  serials: Int32Array;
  /** 1 if it meets the filter. */
  matching: Uint8Array;
  /** Where it lies in the segment `base`, which the document's edits started from, or -1 if one has touched it. */
  origins: Int32Array;
  base: string;
}

export function findChanges(model: CompiledModel, run: ChangesRun, cache: SnapshotCache): RunOutcome<ObjectChanges> {
  try {
    const [before, after] = [run.before, run.after].map((place) => place && objectsIn(model, run, cache, place));
    const changes: ObjectChange[] = [];
    for (const change of compare(before, after, run.from)) {
      if (changes.length === CHANGES_PER_TASK) return { result: { changes, hasMore: true }, consulted: [] };
      changes.push(change);
    }
    return { result: { changes, hasMore: false }, consulted: [] };
  } catch (error) {
    if (error instanceof CollectionsNeeded) return { needs: error.names };
    throw error;
  }
}

function objectsIn(
  model: CompiledModel,
  run: ChangesRun,
  cache: SnapshotCache,
  place: VersionPlace,
): Objects | undefined {
  const document = locatePlace(cache, place);
  if (!document) return undefined;
  const { live, ordinal } = document;
  const { segment } = live;
  const type = model.type(run.type);
  const store = new StoredDocuments(withVersion(cache, place), run.catalogue, 'default');
  const reading = new Reading(model, store, run.now, cache.limits);
  const [first, last] = [segment.documentNodes.starts[ordinal], segment.documentNodes.ends[ordinal]];
  const parts = reading.tables
    .inSegment(type, run.collection, live)
    .map(({ batch }) => ({
      batch,
      rows: batch.allRows.subarray(lowerBound(batch.nodes, first), lowerBound(batch.nodes, last + 1)),
    }))
    .filter(({ rows }) => rows.length > 0);
  const nodes = nodesOf(parts);
  const record = segment.documents.at(ordinal);
  const matches = run.where ? nodesOf(applyFilter(filterOf(reading, type, run.where), parts)) : nodes;
  const matching = new Uint8Array(nodes.length);
  forEachAmong(nodes, matches, (index) => {
    matching[index] = 1;
  });
  const { base, inBase, nodes: untouched } = segment.untouched?.(nodes) ?? { base: segment, nodes, inBase: nodes };
  const origins = new Int32Array(nodes.length).fill(-1);
  forEachAmong(nodes, untouched, (index, at) => {
    origins[index] = inBase[at];
  });
  const serials = nodes.map((node) => serialAt(record.serials, node - first));
  return { segment, key: record.key, nodes, serials, matching, origins, base: base.id };
}

function nodesOf(parts: Part[]): Int32Array {
  const count = countOf(parts);
  reserve(count * BYTES_PER_OBJECT);
  spend(count);
  const nodes = new Int32Array(count);
  let filled = 0;
  for (const { batch, rows } of parts) for (const row of rows) nodes[filled++] = batch.nodes[row];
  return parts.length > 1 ? nodes.sort() : nodes;
}

/** Gives the index in `all`, and that in `some`, of each node of `some`. Both ascend. */
function forEachAmong(all: Int32Array, some: Int32Array, visit: (index: number, at: number) => void): void {
  for (let index = 0, at = 0; at < some.length && index < all.length; index++)
    if (all[index] === some[at]) visit(index, at++);
}

function* compare(before: Objects | undefined, after: Objects | undefined, from: number): Generator<ObjectChange> {
  const [oldCount, newCount] = [before?.nodes.length ?? 0, after?.nodes.length ?? 0];
  // An upload gives all of a document's nodes new ids, so only an edit leaves objects to be paired.
  const isEdit = before !== undefined && before.key === after?.key;
  // The objects at the start and at the end that give no event, which is nearly all in a large document.
  let [head, tail] = [0, 0];
  const shorter = isEdit ? Math.min(oldCount, newCount) : 0;
  const isSame = (old: number, index: number): boolean =>
    isEdit &&
    before.serials[old] === after.serials[index] &&
    before.matching[old] === after.matching[index] &&
    !kindOfChange(before, old, after, index);
  while (head < shorter && isSame(head, head)) head++;
  while (head + tail < shorter && isSame(oldCount - 1 - tail, newCount - 1 - tail)) tail++;

  reserve((oldCount - head - tail) * BYTES_PER_COMPARED_OBJECT);
  const oldIndexes = new Map<number, number>();
  if (isEdit) for (let old = head; old < oldCount - tail; old++) oldIndexes.set(before.serials[old], old);
  const remaining = new Set(isEdit ? after.serials.subarray(head, newCount - tail) : []);
  for (let rank = Math.max(head, from); before && rank < oldCount - tail; rank++) {
    const serial = before.serials[rank];
    if (!remaining.has(serial) && before.matching[rank]) yield { kind: 'DELETE', key: before.key, serial, rank };
  }
  for (let index = Math.max(head, from - oldCount); after && index < newCount - tail; index++) {
    const serial = after.serials[index];
    const kind = kindOfChange(before, oldIndexes.get(serial), after, index);
    if (kind) yield { kind, key: after.key, serial, rank: oldCount + index };
  }
}

function kindOfChange(
  before: Objects | undefined,
  old: number | undefined,
  after: Objects,
  index: number,
): ObjectChange['kind'] | undefined {
  if (!before || old === undefined) return after.matching[index] ? 'PUT' : undefined;
  if (!after.matching[index]) return before.matching[old] ? 'LEAVE' : undefined;
  if (!before.matching[old]) return 'EDIT';
  return isUntouched(before, old, after, index) || textOf(before, old).equals(textOf(after, index))
    ? undefined
    : 'EDIT';
}

/** False does not mean that it has changed: an earlier edit may have touched it. */
const isUntouched = (before: Objects, old: number, after: Objects, index: number): boolean =>
  after.origins[index] >= 0 && after.origins[index] === before.origins[old] && after.base === before.base;

function textOf({ segment, nodes: objects }: Objects, index: number): Buffer {
  const [from, to] = [segment.nodes.from(objects[index]), segment.nodes.to(objects[index])];
  spend((to - from) >>> 6);
  return segment.text.copy(from, to);
}

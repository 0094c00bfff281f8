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
import type { Part } from '../read/parts.ts';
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
const BYTES_PER_OBJECT = 100;

/** The type's objects in one version. */
interface Objects {
  segment: Segment;
  key: string;
  nodes: Int32Array;
  serials: Int32Array;
  matching: Set<number> | undefined;
  /** For the objects that no edit has touched: where each lies in the segment `base`, which the edits started from. */
  origins: Map<number, number> | undefined;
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
  const nodes = Int32Array.from(nodesOf(parts)).sort();
  reserve(nodes.length * BYTES_PER_OBJECT);
  const record = segment.documents.at(ordinal);
  const untouched = segment.untouched?.(nodes);
  return {
    segment,
    key: record.key,
    nodes,
    serials: nodes.map((node) => serialAt(record.serials, node - first)),
    matching: run.where && new Set(nodesOf(applyFilter(filterOf(reading, type, run.where), parts))),
    origins: untouched && new Map(Array.from(untouched.nodes, (node, index) => [node, untouched.inBase[index]])),
    base: (untouched?.base ?? segment).id,
  };
}

const nodesOf = (parts: Part[]): number[] =>
  parts.flatMap(({ batch, rows }) => Array.from(rows, (row) => batch.nodes[row]));
const matches = ({ matching }: Objects, node: number): boolean => matching?.has(node) ?? true;

function* compare(before: Objects | undefined, after: Objects | undefined, from: number): Generator<ObjectChange> {
  // An upload gives all of a document's nodes new ids.
  const isSameUpload = before?.key === after?.key;
  const oldCount = before?.nodes.length ?? 0;
  spend(oldCount + (after?.nodes.length ?? 0));
  const remaining = new Set(isSameUpload ? after?.serials : []);
  for (let rank = from; before && rank < oldCount; rank++) {
    const serial = before.serials[rank];
    if (!remaining.has(serial) && matches(before, before.nodes[rank]))
      yield { kind: 'DELETE', key: before.key, serial, rank };
  }
  if (!after) return;
  const oldNodes = new Map(
    before && isSameUpload ? Array.from(before.serials, (serial, at) => [serial, before.nodes[at]]) : [],
  );
  for (let index = Math.max(0, from - oldCount); index < after.nodes.length; index++) {
    const [node, serial] = [after.nodes[index], after.serials[index]];
    const kind = kindOfChange(before, oldNodes.get(serial), after, node);
    if (kind) yield { kind, key: after.key, serial, rank: oldCount + index };
  }
}

function kindOfChange(
  before: Objects | undefined,
  old: number | undefined,
  after: Objects,
  node: number,
): ObjectChange['kind'] | undefined {
  if (!before || old === undefined) return matches(after, node) ? 'PUT' : undefined;
  if (!matches(after, node)) return matches(before, old) ? 'LEAVE' : undefined;
  if (!matches(before, old)) return 'EDIT';
  const originOf = ({ origins }: Objects, own: number): number | undefined => (origins ? origins.get(own) : own);
  const origin = originOf(after, node);
  if (before.base === after.base && origin !== undefined && origin === originOf(before, old)) return undefined;
  return textOf(before, old).equals(textOf(after, node)) ? undefined : 'EDIT';
}

function textOf({ segment: { nodes, text } }: Objects, node: number): Buffer {
  spend((nodes.to(node) - nodes.from(node)) >>> 6);
  return text.copy(nodes.from(node), nodes.to(node));
}

// Many objects are held as batches of nodes. A batch lies in one posting list, and so has that list's columns. A filter
// leaves the batches alone, and only chooses among their rows.

import { reserve, spend } from '../../budget/task-budget.ts';
import { IntList } from '../../nodes/int-list.ts';
import type { LevelRuns } from '../../nodes/joins/runs.ts';
import { nameKey } from '../../nodes/names.ts';
import { type Batch, batchesOfRun } from '../../query/columns/batches.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import type { Segment } from '../../segment/segment.ts';
import type { Path } from './field-reader.ts';

export interface ObjectBatch extends Batch {
  /** 0, 1, 2 and so on, one for each node. */
  allRows: Int32Array;
  /** Set if the batch is kept with its segment, so that what is worked out from it can be kept there too. */
  id: number | undefined;
}

/** Some of a batch's objects. */
export interface Part {
  batch: ObjectBatch;
  /** Ascending indexes into the batch's nodes. */
  rows: Int32Array;
}

export const NO_ROWS: Int32Array = new Int32Array(0);

let batchCount = 0;

export const objectAt = ({ segment, nodes }: ObjectBatch, row: number): NodeRef => ({ segment, node: nodes[row] });
export const countOf = (parts: Part[]): number => parts.reduce((count, { rows }) => count + rows.length, 0);

export function batchesOf(segment: Segment, runs: LevelRuns, isKept: boolean): ObjectBatch[] {
  return runs
    .flatMap(({ starts }) => {
      const batches = batchesOfRun(segment, starts);
      return batches[0].place ? batches : byName(segment, starts).flatMap((nodes) => batchesOfRun(segment, nodes));
    })
    .map((batch) => {
      reserve(batch.nodes.length * 4);
      const allRows = new Int32Array(batch.nodes.length);
      for (let row = 0; row < allRows.length; row++) allRows[row] = row;
      return { ...batch, allRows, id: isKept ? batchCount++ : undefined };
    });
}

function byName({ nodes, names }: Segment, all: Int32Array): Int32Array[] {
  const lists = new Map<number, IntList>();
  spend(all.length);
  for (const node of all) {
    const key = nameKey(nodes.kind(node), names.expanded[nodes.name(node)]);
    const list = lists.get(key) ?? new IntList();
    lists.set(key, list);
    list.push(node);
  }
  return [...lists.values()].map((list) => list.view());
}

/** Equal for paths that give the same for every node. Undefined unless a node always gives the same. */
export function fingerprintOfPath(path: Path): string | undefined {
  const own = path.map((field) => (field.declared.link ? undefined : field.traits.fingerprint));
  return own.includes(undefined) ? undefined : own.join('/');
}

export function findKept<Kept extends object>({ segment, id }: ObjectBatch, key: string | undefined): Kept | undefined {
  return id === undefined || key === undefined ? undefined : (segment.derived.get(`batch ${id} ${key}`) as Kept);
}

/** Keeps something with the batch's segment, unless the batch is not kept itself or there is no key. */
export function keep<Kept extends object>({ segment, id }: ObjectBatch, key: string | undefined, kept: Kept): Kept {
  if (id !== undefined && key !== undefined) segment.derived.set(`batch ${id} ${key}`, kept);
  return kept;
}

/** The rows that are not among `removed`, which are some of them. */
export function without(rows: Int32Array, removed: Int32Array): Int32Array {
  if (removed.length === 0) return rows;
  const kept = new Int32Array(rows.length - removed.length);
  spend(rows.length >>> 2);
  for (let at = 0, next = 0, count = 0; count < kept.length; at++) {
    if (next < removed.length && rows[at] === removed[next]) next++;
    else kept[count++] = rows[at];
  }
  return kept;
}

/** The rows that have a mark. There is one mark for each row of their batch. */
export function marked(rows: Int32Array, marks: Uint8Array): Int32Array {
  const kept = new Int32Array(rows.length);
  let count = 0;
  spend(rows.length >>> 2);
  for (let at = 0; at < rows.length; at++) {
    kept[count] = rows[at];
    count += marks[rows[at]];
  }
  return kept.subarray(0, count);
}

// One row for each distinct root-to-node path. Row 0 is the document, and a parent comes before its children.
// In a stored segment, `block` and `offset` say where among the postings the path's nodes are, if its kind has lists.

import { type BlockArrays, readArrays, writeArrays } from '../../nodes/array-block.ts';
import type { PathEntry } from '../../nodes/labeller.ts';
import type { ListEntry } from '../indexes/postings.ts';

const PATH_TABLE = { parent: Int32Array, kind: Uint8Array, name: Int32Array, level: Int16Array, count: Int32Array };
const STORED_PATH_TABLE = { ...PATH_TABLE, block: Int32Array, offset: Int32Array };
export type PathTable = BlockArrays<typeof PATH_TABLE>;
export type StoredPathTable = BlockArrays<typeof STORED_PATH_TABLE>;

export function writePathTable(paths: PathEntry[], runs: (ListEntry | undefined)[]): SharedArrayBuffer {
  return writeArrays(STORED_PATH_TABLE, {
    parent: paths.map((path) => path.parent?.id ?? -1),
    kind: paths.map((path) => path.kind),
    name: paths.map((path) => path.name),
    level: paths.map((path) => path.level),
    count: paths.map((path) => path.count),
    block: runs.map((run) => run?.block ?? -1),
    offset: runs.map((run) => run?.offset ?? 0),
  });
}

export function readPathTable(block: SharedArrayBuffer): StoredPathTable {
  return readArrays(STORED_PATH_TABLE, block);
}

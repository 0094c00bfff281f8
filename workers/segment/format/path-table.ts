// The path table: one row for each distinct path from the root to a node, such as /book/title, with its count of nodes.
// Row 0 is the document node, and a parent's row comes before its children's. In a stored segment, `block` and `offset`
// locate the posting list of the path's nodes. `block` is -1 for the kinds of node that have no posting lists.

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

// One row for each distinct root-to-node path. Row 0 is the document, and a parent comes before its children.

import { type Columns, readColumns, writeColumns } from '../labels/columns.ts';
import type { PathEntry } from '../labels/labeller.ts';

const PATH_TABLE = { parent: Int32Array, kind: Uint8Array, name: Int32Array, level: Int16Array, count: Int32Array };
export type PathTable = Columns<typeof PATH_TABLE>;

export function writePathTable(paths: PathEntry[]): SharedArrayBuffer {
  return writeColumns(PATH_TABLE, {
    parent: paths.map((path) => path.parent?.id ?? -1),
    kind: paths.map((path) => path.kind),
    name: paths.map((path) => path.name),
    level: paths.map((path) => path.level),
    count: paths.map((path) => path.count),
  });
}

export function readPathTable(block: SharedArrayBuffer): PathTable {
  return readColumns(PATH_TABLE, block);
}

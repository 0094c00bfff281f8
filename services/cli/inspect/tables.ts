// The tables that `xylem inspect` prints: which field of the API's `Storage` each comes from, and its columns.

import type { StoredList } from '../../../workers/inspect/lists.ts';
import type { StoredNode } from '../../../workers/inspect/nodes.ts';
import type { StoredPath } from '../../../workers/inspect/paths.ts';
import type { StoredSegmentInfo } from '../../../workers/inspect/segments.ts';
import type { StoredBytes } from '../../database/read/stored-sizes.ts';
import type { Column } from '../table.ts';

export interface StorageTable<Row> {
  field: 'nodes' | 'levels' | 'postings' | 'paths' | 'segments';
  /** The fields of each row, which are also those of a line of `--json`. */
  selection: string;
  /** What to call a row in a message. */
  noun: string;
  columns: Column<Row>[];
}

/** Deeper nodes are not indented any further, or their lines would be mostly spaces. */
const MAX_INDENT = 20;

const LABEL_COLUMNS: Column<StoredNode>[] = [
  { title: 'OETID', cell: (node) => node.oetid ?? '-' },
  { title: 'LEVEL', cell: (node) => node.level },
  { title: 'START', cell: (node) => node.start },
  { title: 'END', cell: (node) => node.end },
];

export const NODES: StorageTable<StoredNode> = {
  field: 'nodes',
  selection: 'uri segment kind name namespace oetid level start end value',
  noun: 'node',
  columns: [
    ...LABEL_COLUMNS,
    {
      title: 'NODE',
      cell: ({ level, name, value }) =>
        '  '.repeat(Math.min(level + 1, MAX_INDENT)) + name + (value === null ? '' : ` ${JSON.stringify(value)}`),
    },
  ],
};

export const POSTINGS: StorageTable<StoredNode> = {
  field: 'postings',
  selection: NODES.selection,
  noun: 'node',
  columns: [
    ...LABEL_COLUMNS,
    { title: 'SEGMENT', cell: (node) => node.segment },
    { title: 'DOCUMENT', cell: (node) => node.uri },
  ],
};

export const LEVELS: StorageTable<StoredList> = {
  field: 'levels',
  selection: 'name namespace level count',
  noun: 'list',
  columns: [
    { title: 'NAME', cell: (list) => list.name },
    { title: 'LEVEL', cell: (list) => list.level },
    { title: 'COUNT', cell: (list) => list.count },
    { title: 'NAMESPACE', cell: (list) => list.namespace ?? '' },
  ],
};

export const PATHS: StorageTable<StoredPath> = {
  field: 'paths',
  selection: 'path level count',
  noun: 'path',
  columns: [
    { title: 'LEVEL', cell: (path) => path.level },
    { title: 'COUNT', cell: (path) => path.count },
    { title: 'PATH', cell: (path) => path.path },
  ],
};

type Segment = Omit<StoredSegmentInfo, 'owners'> & { storedBytes: StoredBytes };

export const SEGMENTS: StorageTable<Segment> = {
  field: 'segments',
  selection: `id documentCount deletedCount nodeCount textBytes firstUri lastUri base deltaCount
    storedBytes { total nodes text postings values terms other }`,
  noun: 'segment',
  columns: [
    { title: 'SEGMENT', cell: (segment) => segment.id },
    { title: 'DOCUMENTS', cell: (segment) => segment.documentCount },
    { title: 'DELETED', cell: (segment) => segment.deletedCount },
    { title: 'NODES', cell: (segment) => segment.nodeCount },
    { title: 'TEXT BYTES', cell: (segment) => segment.textBytes },
    { title: 'STORED BYTES', cell: (segment) => segment.storedBytes.total },
    { title: 'HOLDS', cell: contentsOf },
  ],
};

function contentsOf({ firstUri, lastUri, base, deltaCount }: Segment): string {
  if (base !== null) return `${firstUri}, as ${deltaCount} ${deltaCount === 1 ? 'delta' : 'deltas'} on ${base}`;
  return firstUri === lastUri ? firstUri : `${firstUri} to ${lastUri}`;
}

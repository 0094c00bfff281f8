import type { NameTable } from '../../nodes/names.ts';
import type { NodeTable } from '../../nodes/node-table.ts';
import type { NodeValues } from './node-values.ts';
import type { SegmentText } from './text.ts';

/** A segment's nodes and text without its indexes. */
export interface SegmentTables {
  nodes: NodeTable;
  names: NameTable;
  text: SegmentText;
  values: NodeValues;
}

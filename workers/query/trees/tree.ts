import type { NameTable } from '../../nodes/names.ts';
import type { NodeTable } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';

/** Nodes that can be walked: a stored segment, or the arena that holds the nodes which a query has constructed. */
export interface Tree {
  readonly nodes: NodeTable;
  readonly names: NameTable;
  readonly values: { string(node: number): string };
}

/** Only a stored segment has indexes and text. */
export const isStored = (tree: Tree): tree is Segment => 'postings' in tree;

// Builds the value index and the word index of an `UnindexedSegment`.

import { freeDeadBuffers } from '../../budget/huge-uploads.ts';
import { NameTable } from '../../nodes/names.ts';
import { NodeTable } from '../../nodes/node-table.ts';
import { addressOf } from '../format/blocks.ts';
import { offsetsAddress } from '../format/manifest.ts';
import {
  type IndexInput,
  manifestBlock,
  nodeBlocks,
  textBlocks,
  type UnindexedSegment,
  type WrittenValues,
  type WrittenWords,
} from '../format/unindexed-segment.ts';
import type { WrittenSegment } from '../format/written-segment.ts';
import { writeValueIndex } from '../indexes/value-index.ts';
import { writeWordIndex } from '../indexes/word-index.ts';
import { NodeValues } from '../text/node-values.ts';
import type { SegmentTables } from '../text/segment-tables.ts';
import { SegmentText } from '../text/text.ts';
import { packedNodeTable } from './packed-nodes.ts';

export function nodeTableOf({ nodePages, isPacked }: Pick<IndexInput, 'nodePages' | 'isPacked'>): NodeTable {
  return isPacked ? packedNodeTable(nodePages) : new NodeTable((index) => nodePages[index]);
}

export function tablesOf(
  pages: Pick<IndexInput, 'nodePages' | 'isPacked' | 'textPages'>,
  names: NameTable,
): SegmentTables {
  const nodes = nodeTableOf(pages);
  const text = new SegmentText((index) => pages.textPages[index]);
  return { nodes, names, text, values: new NodeValues(nodes, text, names) };
}

export function indexValues(input: IndexInput): WrittenValues {
  if (input.isPacked) freeDeadBuffers();
  const { pages, fences, idNames } = writeValueIndex(tablesOf(input, new NameTable(input.names)), input.nodeCount);
  const blocks = pages.map((data, page) => ({ address: addressOf(input.id, 'values', page), about: {}, data }));
  return { idNames, valueFences: fences, blocks };
}

export function indexWords(input: IndexInput): WrittenWords {
  if (input.isPacked) freeDeadBuffers();
  const { id, nodeCount, wordRules } = input;
  const { pages, fences, offsetPages } = writeWordIndex(
    tablesOf(input, new NameTable(input.names)),
    nodeCount,
    wordRules,
  );
  const blocks = [
    ...pages.map((data, page) => ({ address: addressOf(id, 'terms', page), about: {}, data })),
    ...offsetPages.map((data, page) => ({ address: offsetsAddress(id, page), about: {}, data })),
  ];
  return { termFences: fences, blocks };
}

/** Builds both indexes on this thread, and gives the complete segment. */
export function withIndexes(unindexed: UnindexedSegment): WrittenSegment {
  const { manifest: _, input, blocks, ...summary } = unindexed;
  const [values, words] = [indexValues(input), indexWords(input)];
  return {
    ...summary,
    blocks: [
      manifestBlock(unindexed, values, words),
      ...blocks,
      ...nodeBlocks(input),
      ...textBlocks(input),
      ...values.blocks,
      ...words.blocks,
    ],
  };
}

// Stores a huge upload one part at a time, and frees each part once it is stored. The blocks are not cached, because
// that would keep them in memory and evict the blocks that queries are using.

import { freeDeadBuffers } from '../../../workers/budget/huge-uploads.ts';
import type { Block } from '../../../workers/segment/format/blocks.ts';
import {
  manifestBlock,
  nodeBlocks,
  textBlocks,
  type UnindexedSegment,
} from '../../../workers/segment/format/unindexed-segment.ts';
import type { BlockCache } from '../runtime/block-cache.ts';
import type { Pool } from '../runtime/pool.ts';

const BLOCKS_AT_ONCE = 256;

/** Indexes and stores the segment. It empties `unindexed.blocks` as it goes. */
export async function storeHuge(
  blocks: BlockCache,
  pool: Pool,
  collection: string,
  unindexed: UnindexedSegment,
): Promise<void> {
  const { input } = unindexed;
  const store = (some: Block[]): Promise<void> => blocks.write(collection, some, { caches: false });
  const drained = async <Part extends { blocks: Block[] }>(part: Part): Promise<Part> => {
    while (part.blocks.length > 0) await store(part.blocks.splice(0, BLOCKS_AT_ONCE));
    freeDeadBuffers();
    return part;
  };
  const storeTables = async (): Promise<void> => {
    await drained(unindexed);
    await drained({ blocks: nodeBlocks(input) });
    for (let page = 0; page < input.textPages.length; page += BLOCKS_AT_ONCE)
      await drained({ blocks: textBlocks(input, page, page + BLOCKS_AT_ONCE) });
  };
  const [values, words] = await Promise.all([
    pool.run('indexValues', input).then(drained),
    pool.run('indexWords', input).then(drained),
    storeTables(),
  ]);
  await blocks.write(collection, [manifestBlock(unindexed, values, words)]);
}

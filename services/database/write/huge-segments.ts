// Stores a huge upload a part at a time, and frees each part once it is stored.
// Nothing is cached, which would keep it all in memory and evict what queries are using.

import { freeDeadBuffers } from '../../../workers/budget/huge-uploads.ts';
import type { Block } from '../../../workers/segment/format/blocks.ts';
import {
  manifestBlock,
  nodeBlocks,
  type Outline,
  textBlocks,
} from '../../../workers/segment/format/unindexed-segment.ts';
import type { Blocks } from '../runtime/block-cache.ts';
import type { Pool } from '../runtime/pool.ts';

const BLOCKS_AT_ONCE = 256;

/** It uses the outline up. */
export async function storeHuge(blocks: Blocks, pool: Pool, collection: string, outline: Outline): Promise<void> {
  const { input } = outline;
  const store = (some: Block[]): Promise<void> => blocks.write(collection, some, { caches: false });
  const drained = async <Part extends { blocks: Block[] }>(part: Part): Promise<Part> => {
    while (part.blocks.length > 0) await store(part.blocks.splice(0, BLOCKS_AT_ONCE));
    freeDeadBuffers();
    return part;
  };
  const storeTables = async (): Promise<void> => {
    await drained(outline);
    await drained({ blocks: nodeBlocks(input) });
    for (let page = 0; page < input.textPages.length; page += BLOCKS_AT_ONCE)
      await drained({ blocks: textBlocks(input, page, page + BLOCKS_AT_ONCE) });
  };
  const [values, words] = await Promise.all([
    pool.run('indexValues', input).then(drained),
    pool.run('indexWords', input).then(drained),
    storeTables(),
  ]);
  await blocks.write(collection, [manifestBlock(outline, values, words)]);
}

// Stores a huge upload a step at a time, and frees what each step has stored before the next one starts.
// Nothing is cached, which would keep it all in memory and evict what queries are using.

import {
  type Block,
  freeDeadBuffers,
  manifestBlock,
  type Outline,
  packNodePage,
  textBlocks,
} from '../../workers/tasks.ts';
import type { Blocks } from './blocks.ts';
import type { Pool } from './pool.ts';

const BLOCKS_AT_ONCE = 256;

/** It uses the outline up. */
export async function storeHuge(blocks: Blocks, pool: Pool, collection: string, outline: Outline): Promise<void> {
  const { input } = outline;
  const store = async (some: Block[]): Promise<void> => {
    await blocks.write(collection, some, { caches: false });
    freeDeadBuffers();
  };
  const drained = async <Part extends { blocks: Block[] }>(part: Part): Promise<Part> => {
    while (part.blocks.length > 0) await store(part.blocks.splice(0, BLOCKS_AT_ONCE));
    freeDeadBuffers();
    return part;
  };
  freeDeadBuffers();
  await drained(outline);
  for (let page = 0; page < input.textPages.length; page += BLOCKS_AT_ONCE)
    await store(textBlocks(input, page, page + BLOCKS_AT_ONCE));
  for (const [index, page] of input.nodePages.entries()) {
    input.nodePages[index] = await packNodePage(page);
    if (index % BLOCKS_AT_ONCE === 0) freeDeadBuffers();
  }
  input.isPacked = true;
  freeDeadBuffers();
  const values = await drained(await pool.run('indexValues', input));
  const words = await drained(await pool.run('indexWords', input));
  await blocks.write(collection, [manifestBlock(outline, values, words)]);
}

// Reading a live store, for backup and verify. Both only read, so they cannot hold off the garbage collector, and must
// detect when it may have deleted what they were reading.

import type { Head, Store, StoredBlock } from '../../storage/store.ts';
import { batchesOf } from '../batches.ts';
import { type LiveSet, liveSetOf } from '../maintenance/live-set.ts';
import { REGISTRY } from '../names.ts';
import type { BlockCache } from '../runtime/block-cache.ts';
import { refuseIfRestoring } from '../runtime/restore-flag.ts';

const OWNERS_PER_LIST = 200;
const BLOCKS_PER_READ = 128;
export const MAX_ROUNDS = 30;

/**
 * The heads that have a commit, read while the schema registry did not change, so every schema that they name exists.
 */
export async function consistentHeads(store: Store): Promise<Head[]> {
  for (let attempt = 0; attempt < MAX_ROUNDS; attempt++) {
    const before = (await store.readHead(REGISTRY))?.commit ?? null;
    const heads = await store.listHeads();
    await refuseIfRestoring(store);
    if (before === ((await store.readHead(REGISTRY))?.commit ?? null)) return heads.filter(({ commit }) => commit);
  }
  throw new Error('the schemas keep changing; try again');
}

export async function liveSetNow(store: Store, blocks: BlockCache, head: Head): Promise<LiveSet> {
  return liveSetOf(blocks, head, head.mark?.history, await store.listOwners(head.collection));
}

/** Whether the head has had a new garbage mark since it was read. If not, nothing that it needs has been deleted. */
export async function isMarkedSince(store: Store, head: Head): Promise<boolean> {
  return (await store.readHead(head.collection))?.mark?.at !== head.mark?.at;
}

export type ListedBlock = Omit<StoredBlock, 'bytes'> & { bytes: Buffer | undefined };

/** Reads all stored blocks of these owners, in batches. */
export async function* blocksOf(store: Store, collection: string, owners: string[]): AsyncGenerator<ListedBlock[]> {
  for (const some of batchesOf(owners, () => 1, OWNERS_PER_LIST)) {
    for (const batch of batchesOf(await store.listBlocks(collection, some), () => 1, BLOCKS_PER_READ)) {
      const stored = await store.readBlocks(batch.map(({ address }) => address));
      yield batch.map((block, index) => ({ ...block, bytes: stored[index] }));
    }
  }
}

import { LRUCache } from 'lru-cache';
import { type CollectionState, stateAddress } from '../../../workers/collection/format/state.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { decodeBlock, encodeBlock } from '../../../workers/segment/format/block-codec.ts';
import type { Block } from '../../../workers/segment/format/blocks.ts';
import type { Store } from '../../storage/store.ts';
import { batchesOf } from '../batches.ts';

/** The estimated bytes that a cache entry uses on top of its data. */
const ENTRY_OVERHEAD = 512;
const WRITE_BATCH_BYTES = 16 << 20;
/** Each time this share of the budget has been evicted, workers are told to drop the blocks that they hold. */
const RELEASE_SHARE = 1 / 4;

/**
 * The cache of decoded blocks, through which all blocks are read and written. Blocks never change, so it is never
 * stale.
 */
export class BlockCache {
  readonly evictions = new SharedArrayBuffer(4);
  private readonly store: Store;
  private readonly budget: number;
  private readonly cache: LRUCache<string, SharedArrayBuffer>;
  private readonly loading = new Map<string, Promise<SharedArrayBuffer>>();
  private readonly states = new LRUCache<string, object>({ max: 1024 });
  private evictedBytes = 0;

  constructor(store: Store, budget: number) {
    this.store = store;
    this.budget = budget;
    this.cache = new LRUCache({
      maxSize: budget,
      sizeCalculation: (data) => data.byteLength + ENTRY_OVERHEAD,
      dispose: (data) => this.noteEviction(data),
    });
  }

  async read(addresses: string[]): Promise<SharedArrayBuffer[]> {
    const missing = [...new Set(addresses)].filter((address) => !this.cache.has(address) && !this.loading.has(address));
    const stored = missing.length > 0 ? this.store.readBlocks(missing) : Promise.resolve([]);
    for (const [index, address] of missing.entries()) {
      const loaded = stored
        .then((blocks) => this.admit(address, blocks[index]))
        .finally(() => this.loading.delete(address));
      this.loading.set(address, loaded);
    }
    return Promise.all(addresses.map((address) => this.loading.get(address) ?? this.cache.get(address))) as Promise<
      SharedArrayBuffer[]
    >;
  }

  async state<State extends object = CollectionState>(commit: string): Promise<State> {
    const known = this.states.get(commit);
    if (known) return known as State;
    const [block] = await this.read([stateAddress(commit)]);
    const state: State = JSON.parse(Buffer.from(block).toString());
    this.states.set(commit, state);
    return state;
  }

  /** Like `state`, but returns undefined if the state has been garbage-collected. */
  async stateIfKept<State extends object>(owner: string): Promise<State | undefined> {
    const state = (this.states.get(owner) as State) ?? (await this.jsonIfKept<State>(stateAddress(owner)));
    if (state) this.states.set(owner, state);
    return state;
  }

  /**
   * Reads a JSON block, or undefined if it has been garbage-collected. It bypasses the cache: these are read only once.
   */
  async jsonIfKept<Value>(address: string): Promise<Value | undefined> {
    return (await this.jsonAhead<Value>([address]))[0]();
  }

  /**
   * `jsonIfKept` for a batch. Each block is decoded only on demand, so a damaged one that is not needed does no harm.
   */
  async jsonAhead<Value>(addresses: string[]): Promise<(() => Promise<Value | undefined>)[]> {
    return (await this.store.readBlocks(addresses)).map(
      (bytes, index) => async () => bytes && JSON.parse(Buffer.from(await decode(addresses[index], bytes)).toString()),
    );
  }

  /** Whether the store itself still has all of these blocks. The cache is not consulted. */
  async areStored(addresses: string[]): Promise<boolean> {
    return (await this.store.readBlocks(addresses)).every((bytes) => bytes !== undefined);
  }

  /** Stores blocks in batches. Each batch is compressed while the one before it is being stored. */
  async write(collection: string, blocks: Block[], { caches = true } = {}): Promise<void> {
    let storing = Promise.resolve();
    for (const batch of batchesOf(blocks, (block) => block.data.byteLength, WRITE_BATCH_BYTES)) {
      const encoding = Promise.all(
        batch.map(async (block) => ({ address: block.address, about: block.about, bytes: await encodeBlock(block) })),
      );
      const [encoded] = await Promise.all([encoding, storing]);
      storing = this.store.writeBlocks(collection, encoded);
    }
    await storing;
    if (caches) for (const { address, data } of blocks) this.remember(address, data);
  }

  private async admit(address: string, stored: Buffer | undefined): Promise<SharedArrayBuffer> {
    const data = await decode(address, stored);
    this.remember(address, data);
    return data;
  }

  /** The block, if it is in the cache. The store is not asked. */
  cached(address: string): SharedArrayBuffer[] {
    const data = this.cache.get(address);
    return data ? [data] : [];
  }

  remember(address: string, data: SharedArrayBuffer): void {
    if (data.byteLength + ENTRY_OVERHEAD > this.budget) this.noteEviction(data);
    else this.cache.set(address, data);
  }

  private noteEviction(data: SharedArrayBuffer): void {
    this.evictedBytes += data.byteLength + ENTRY_OVERHEAD;
    if (this.evictedBytes < this.budget * RELEASE_SHARE) return;
    this.evictedBytes = 0;
    Atomics.add(new Int32Array(this.evictions), 0, 1);
  }
}

async function decode(address: string, stored: Buffer | undefined): Promise<SharedArrayBuffer> {
  const data = stored && (await decodeBlock(stored));
  if (!data) throw stored ? damagedBlock(address) : missingBlock(address);
  return data;
}

export const missingBlock = (address: string): XylemError =>
  new XylemError('UNAVAILABLE', `the stored block ${address} is missing`);

export const damagedBlock = (address: string): XylemError =>
  new XylemError('UNAVAILABLE', `the stored block ${address} is damaged`);

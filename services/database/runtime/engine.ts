import { setTimeout as sleep } from 'node:timers/promises';
import type { CollectionState } from '../../../workers/collection/format/state.ts';
import type { NewSegment, Replacement } from '../../../workers/collection/write/draft-segments.ts';
import type { Block } from '../../../workers/segment/format/blocks.ts';
import type { SchemaScope } from '../../../workers/segment/format/schema-revisions.ts';
import {
  manifestBlock,
  nodeBlocks,
  textBlocks,
  type UnindexedSegment,
} from '../../../workers/segment/format/unindexed-segment.ts';
import { type ElementRules, elementRulesOf } from '../../../workers/segment/format/word-rules.ts';
import type { WrittenSegment } from '../../../workers/segment/format/written-segment.ts';
import type { Head, Store } from '../../storage/store.ts';
import { isSystemHead } from '../names.ts';
import type { Logger, Settings } from '../settings.ts';
import { storeHuge } from '../write/huge-segments.ts';
import { BlockCache } from './block-cache.ts';
import { newOwner } from './block-groups.ts';
import { GuardedStore } from './guarded-store.ts';
import { Pool } from './pool.ts';
import { refuseIfRestoring } from './restore-flag.ts';

/**
 * What every part of the database uses: the store, the block cache, the workers and the clock. It also has the steps
 * that several kinds of write share.
 */
export class Engine {
  readonly store: GuardedStore;
  readonly blocks: BlockCache;
  readonly pool: Pool;
  readonly settings: Settings;
  readonly log: Logger;
  readonly now: () => number;

  private constructor(
    store: GuardedStore,
    blocks: BlockCache,
    pool: Pool,
    settings: Settings,
    log: Logger,
    now: () => number,
  ) {
    this.store = store;
    this.blocks = blocks;
    this.pool = pool;
    this.settings = settings;
    this.log = log;
    this.now = now;
  }

  static async start(
    rawStore: Store,
    settings: Settings,
    log: Logger,
    now: () => number,
    { isGuest = false } = {},
  ): Promise<Engine> {
    const store = new GuardedStore(rawStore);
    const blocks = new BlockCache(store, settings.cacheBytes);
    try {
      await refuseIfRestoring(store);
      return new Engine(store, blocks, await Pool.start(settings, blocks, log, isGuest), settings, log, now);
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  /** Every wait goes through here, so that a simulation can decide when it ends. */
  pause(ms: number): Promise<void> {
    return sleep(ms);
  }

  /** Waits a random, exponentially growing time after losing this many races in a row. */
  backOff(races: number): Promise<void> {
    return this.pause(Math.random() * Math.min(2 ** races, 100));
  }

  /**
   * A new owner id, dated no earlier than the head's garbage horizon. Otherwise, a clock that was once set far ahead
   * would leave a horizon in the future, and all writes would be refused until then.
   */
  newOwnerUnder(head: Head | undefined): string {
    return newOwner(Math.max(this.now(), head?.mark?.horizon ?? 0));
  }

  async collectionHeads(): Promise<Head[]> {
    return (await this.store.listHeads()).filter((head) => !isSystemHead(head.collection));
  }

  /** The collection's latest state, or undefined if the collection does not exist. */
  async currentState(collection: string): Promise<CollectionState | undefined> {
    return this.stateAt(await this.store.readHead(collection));
  }

  async stateAt(head: Head | undefined): Promise<CollectionState | undefined> {
    const state = head?.commit ? await this.blocks.state(head.commit) : undefined;
    return state?.exists ? state : undefined;
  }

  /**
   * Reads the collection's head, and creates it if needed. It must exist before any block is written, or the garbage
   * collector would never find the blocks of a failed write.
   */
  async headForWriting(collection: string): Promise<Head> {
    for (;;) {
      const head = await this.store.readHead(collection);
      // A restore sets its flag and then swaps every head, so a writer either sees the flag or loses its swap.
      if (head && !head.commit) await refuseIfRestoring(this.store);
      if (head) return head;
      await this.store.swapHead({ collection, version: 1, commit: null, mark: null });
    }
  }

  async storeSegment(collection: string, written: WrittenSegment | UnindexedSegment): Promise<NewSegment> {
    const { id, documentCount, textBytes, wordRules, readings, blocks } = written;
    if (!('input' in written)) await this.blocks.write(collection, blocks);
    else if (written.input.isPacked) await storeHuge(this.blocks, this.pool, collection, written);
    else {
      const tables = [...blocks, ...nodeBlocks(written.input), ...textBlocks(written.input)];
      await Promise.all([this.blocks.write(collection, tables), this.index(collection, written)]);
    }
    return { id, documentCount, textBytes, wordRules, readings };
  }

  /** Builds and stores a segment's value index and word index side by side, and then stores its manifest. */
  private async index(collection: string, unindexed: UnindexedSegment): Promise<void> {
    const stored = async <Index extends { blocks: Block[] }>(building: Promise<Index>): Promise<Index> => {
      const index = await building;
      await this.blocks.write(collection, index.blocks);
      return index;
    };
    const [values, words] = await Promise.all([
      stored(this.pool.run('indexValues', unindexed.input)),
      stored(this.pool.run('indexWords', unindexed.input)),
    ]);
    await this.blocks.write(collection, [manifestBlock(unindexed, values, words)]);
  }

  /** Copies the live documents of some segments into a new one, and stores it. */
  async rewrite(
    { collection, commit }: CollectionState,
    inputs: string[],
    rules: ElementRules,
    signal?: AbortSignal,
    scope?: SchemaScope,
  ): Promise<Replacement> {
    const id = this.newOwnerUnder(await this.store.readHead(collection));
    const written = await this.pool.run('rewrite', { commit, id, inputs, rules: elementRulesOf(rules), scope }, signal);
    return { basis: commit, inputs, output: await this.storeSegment(collection, written) };
  }

  async close(): Promise<void> {
    await this.pool.close();
    await this.store.close();
  }
}

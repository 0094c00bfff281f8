// Checks a store while it is in use: that every needed block is there and passes its checksum, and that the indexes
// agree with the documents' text.

import { type CollectionState, ownersOf } from '../../../workers/collection/format/state.ts';
import { isIntact } from '../../../workers/segment/format/block-codec.ts';
import type { SchemaRevision } from '../../../workers/segment/format/schema-revisions.ts';
import { type Head, parseAddress } from '../../storage/store.ts';
import type { RegistryState } from '../catalog/schema-registry.ts';
import { isSystemHead, MODELS, MODULES, REGISTRY } from '../names.ts';
import { damagedBlock, missingBlock } from '../runtime/block-cache.ts';
import type { Engine } from '../runtime/engine.ts';
import { isStoreFailure } from '../runtime/guarded-store.ts';
import { blocksOf, consistentHeads, isMarkedSince, liveSetNow, MAX_ROUNDS } from './consistent-reads.ts';

export interface Fault {
  /** A collection's name, or `schemas`, `keys`, `views`, `modules` or `models` if `isSystem`. */
  where: string;
  isSystem: boolean;
  message: string;
}

export interface Verdict {
  collections: number;
  documents: number;
  faults: Fault[];
}

export class Verification {
  private readonly engine: Engine;
  /** The keys of checks that have passed. What they checked is immutable, so later rounds skip them. */
  private readonly passed = new Set<string>();
  private schemas: SchemaRevision[] | undefined;
  private messages = new Set<string>();

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /**
   * Returns the faults found. Throws if the check cannot be completed, for example because the store does not answer.
   */
  async run(): Promise<Verdict> {
    const { store } = this.engine;
    const verdict: Verdict = { collections: 0, documents: 0, faults: [] };
    const done = new Set<string>();
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const heads = await consistentHeads(store);
      if (heads.length === 0) throw new Error(`there is nothing in ${store.description}`);
      const registry = heads.find(({ collection }) => collection === REGISTRY);
      this.schemas = await this.schemasAt(registry);
      for (const head of heads.filter(({ collection }) => !done.has(collection))) {
        this.messages = new Set();
        const state = await this.checkHead(head);
        // Blocks that were garbage-collected after the heads were read are not faults. Check such a head again next
        // round.
        const isInDoubt = async (read?: Head): Promise<boolean> => read !== undefined && isMarkedSince(store, read);
        if (this.messages.size > 0 && ((await isInDoubt(head)) || (await isInDoubt(registry)))) continue;
        done.add(head.collection);
        const isSystem = isSystemHead(head.collection);
        const where = isSystem ? head.collection.slice(1) : head.collection;
        for (const message of this.messages) verdict.faults.push({ where, isSystem, message });
        if (state?.exists) verdict.collections++;
        for (const entry of state?.segments ?? []) verdict.documents += entry.documentCount - entry.deletedCount;
      }
      if (heads.every(({ collection }) => done.has(collection))) return verdict;
    }
    throw new Error('the check cannot keep up with the writes to the store; try again, or raise --grace-ms');
  }

  /** The schemas in the registry, or undefined if it cannot be read. The check of the registry's head reports that. */
  private async schemasAt(registry: Head | undefined): Promise<SchemaRevision[] | undefined> {
    const { commit } = registry ?? {};
    return commit ? (await this.orFault(() => this.engine.blocks.state<RegistryState>(commit)))?.schemas : [];
  }

  private async checkHead(head: Head): Promise<CollectionState | undefined> {
    const { store, blocks, pool } = this.engine;
    const commit = head.commit as string;
    const liveSet = await this.orFault(() => liveSetNow(store, blocks, head));
    if (liveSet) await this.checkBlocks(head.collection, liveSet.owners);
    for (const schema of head.collection === REGISTRY ? (this.schemas ?? []) : [])
      await this.once(`the schema ${schema.name}`, schema.revision, () => pool.run('verifySchema', { schema }));
    if (head.collection === MODULES) await this.once('the list', commit, () => pool.run('verifyModules', { commit }));
    if (head.collection === MODELS) await this.once('the list', commit, () => pool.run('verifyModels', { commit }));
    if (isSystemHead(head.collection)) return undefined;

    const state = await this.orFault(() => blocks.state(commit));
    if (!state) return undefined;
    const named = [
      state.schema,
      ...(state.rules ?? []),
      ...state.segments.flatMap(({ readings }) => readings.map(({ schema }) => schema)),
    ];
    for (const name of named)
      if (name !== null && this.schemas?.every((schema) => schema.name !== name))
        this.messages.add(`the schema ${name} is missing`);
    await this.once(`the commit ${commit}`, commit, () => pool.run('verifySnapshot', { commit }));
    const dtds = this.schemas?.filter(({ language }) => language === 'DTD') ?? [];
    for (const entry of state.segments) {
      const [base] = ownersOf(entry);
      await this.checkStored(base, dtds);
      if (!entry.edited) continue;
      const check = (): Promise<string[]> => pool.run('verifyEdited', { commit, segment: entry.id, dtds });
      await this.once(`the edited document in ${entry.id}`, `${base} ${entry.id}`, check);
    }
    for (const { commit, stored } of liveSet?.earlier ?? []) {
      for (const segment of stored) await this.checkStored(segment, dtds);
      await this.once(`the log ${commit}`, commit, () => pool.run('verifyEarlier', { commit }));
    }
    return state;
  }

  private async checkBlocks(collection: string, needed: Set<string>): Promise<void> {
    const owners = [...needed].filter((owner) => !this.passed.has(`blocks ${owner}`));
    const sound = new Map<string, boolean>();
    for await (const batch of blocksOf(this.engine.store, collection, owners)) {
      for (const { address, bytes } of batch) {
        const { owner } = parseAddress(address);
        const isSound = bytes !== undefined && isIntact(bytes);
        sound.set(owner, isSound && sound.get(owner) !== false);
        if (!isSound) this.messages.add((bytes ? damagedBlock : missingBlock)(address).message);
      }
    }
    for (const owner of owners) {
      if (sound.get(owner)) this.passed.add(`blocks ${owner}`);
      if (!sound.has(owner)) this.messages.add(`all the blocks of ${owner} are missing`);
    }
  }

  private checkStored(segment: string, dtds: SchemaRevision[]): Promise<void> {
    return this.once(`the segment ${segment}`, segment, () => this.engine.pool.run('verifyStored', { segment, dtds }));
  }

  private async once(subject: string, key: string, check: () => Promise<string[]>): Promise<void> {
    if (this.passed.has(key)) return;
    const faults = await this.orFault(check, subject);
    for (const fault of faults ?? []) this.messages.add(`${subject}: ${fault}`);
    if (faults?.length === 0) this.passed.add(key);
  }

  private async orFault<Result>(read: () => Promise<Result>, subject?: string): Promise<Result | undefined> {
    try {
      return await read();
    } catch (error) {
      const { code, message } = error as { code?: string; message: string };
      if (isStoreFailure(error) || code === 'LIMIT_EXCEEDED') throw error;
      // A block with a valid checksum but malformed contents can cause any kind of error.
      this.messages.add(code === 'UNAVAILABLE' ? message : `${subject ?? 'its state'} cannot be read: ${message}`);
      return undefined;
    }
  }
}

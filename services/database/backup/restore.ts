// Loads a backup into an empty store: raise the flag of `restoring.ts`, store the blocks, set the heads, lower the flag.

import type { Head, Store } from '../../storage/store.ts';
import { deleteOwners } from '../maintenance/garbage.ts';
import { isSystemHead, RESTORING } from '../names.ts';
import { newOwner } from '../runtime/block-groups.ts';
import { showsRestore } from '../runtime/restore-flag.ts';
import type { ArchiveReader, CollectionBlock } from './archive.ts';
import type { Copied } from './backup.ts';

const WRITE_BATCH_BYTES = 8 << 20;

export class Restore {
  private readonly store: Store;
  private readonly token = newOwner(Date.now());
  /** The heads as this restore last set them. */
  private readonly heads = new Map<string, Head>();
  private pending: CollectionBlock[] = [];
  private pendingBytes = 0;

  constructor(store: Store) {
    this.store = store;
  }

  /** If it fails, the store is empty again, or else stays flagged for the next restore to clear. */
  async run(archive: ArchiveReader): Promise<Copied> {
    await this.claim();
    try {
      await this.clear();
      const { takenAt, heads, surplus } = await archive.read((block) => this.take(block));
      await this.flush();
      for (const [collection, owners] of surplus) await deleteOwners(this.store, collection, owners);
      await this.set(RESTORING, { commit: this.token, mark: null });
      // The keys come first, so that a server that is already running never shows the documents without them.
      for (const head of heads.toSorted((a, b) => +isSystemHead(b.collection) - +isSystemHead(a.collection))) {
        // The marked commit was not copied. The head's own spares the same history.
        const mark = head.mark && { ...head.mark, at: takenAt, commit: head.commit };
        await this.set(head.collection, { commit: head.commit, mark });
      }
      await this.set(RESTORING, { commit: null, mark: null });
      return { takenAt };
    } catch (error) {
      await this.giveUp().catch(() => {});
      throw error;
    }
  }

  /** Takes over from a restore that was cut off. If that one is in fact still running, it is the one to fail. */
  private async claim(): Promise<void> {
    const { store } = this;
    const notEmpty = new Error(`${store.description} is not empty; restore into a new folder or database`);
    const headsIfFree = async (): Promise<Head[]> => {
      const heads = await store.listHeads();
      if (!heads.some(showsRestore) && heads.some(({ commit }) => commit)) throw notEmpty;
      return heads;
    };
    // A store that is refused keeps its format. Upgrading one moves its heads, so they are read again.
    await headsIfFree();
    await store.upgrade();
    const before = await headsIfFree();
    const isTakeOver = before.some(showsRestore);
    for (const head of before) this.heads.set(head.collection, head);
    await this.set(RESTORING, { commit: this.token, mark: null });
    // A writer that missed the flag has committed by now, or else loses its swap to this one.
    for (const head of await store.listHeads()) {
      if (head.collection === RESTORING) continue;
      const next = { ...head, version: head.version + 1, commit: null, mark: null };
      if ((isTakeOver || !head.commit) && (await store.swapHead(next))) this.heads.set(head.collection, next);
      else {
        if (!isTakeOver) await this.set(RESTORING, { commit: null, mark: null });
        throw notEmpty;
      }
    }
  }

  private async take(block: CollectionBlock): Promise<void> {
    if (this.pending[0]?.collection !== block.collection || this.pendingBytes > WRITE_BATCH_BYTES) await this.flush();
    this.pending.push(block);
    this.pendingBytes += block.bytes.length;
  }

  private async flush(): Promise<void> {
    const blocks = this.pending.splice(0);
    this.pendingBytes = 0;
    if (blocks.length === 0) return;
    const [{ collection }] = blocks;
    // A head comes before its blocks, or they could not be found again.
    if (!this.heads.has(collection)) await this.set(collection, { commit: null, mark: null });
    await this.store.writeBlocks(collection, blocks);
  }

  private async set(collection: string, fields: Pick<Head, 'commit' | 'mark'>): Promise<void> {
    const head = { collection, version: (this.heads.get(collection)?.version ?? 0) + 1, ...fields };
    if (!(await this.store.swapHead(head)))
      throw new Error(`something else is writing to ${this.store.description}; stop it, and restore again`);
    this.heads.set(collection, head);
  }

  private async giveUp(): Promise<void> {
    // This fails if another restore has taken over, and what is there is then that one's.
    await this.set(RESTORING, { commit: this.token, mark: null });
    for (const head of await this.store.listHeads()) {
      this.heads.set(head.collection, head);
      if (head.commit && head.collection !== RESTORING) await this.set(head.collection, { commit: null, mark: null });
    }
    await this.clear();
    await this.set(RESTORING, { commit: null, mark: null });
  }

  private async clear(): Promise<void> {
    for (const collection of this.heads.keys())
      await deleteOwners(this.store, collection, await this.store.listOwners(collection));
  }
}

// Loads a backup into an empty store: set the restore flag (see `runtime/restore-flag.ts`), store the blocks, set the
// heads, and clear the flag.

import type { Head, Store } from '../../storage/store.ts';
import { deleteOwners } from '../maintenance/garbage.ts';
import { isSystemHead, RESTORING } from '../names.ts';
import { newOwner } from '../runtime/block-groups.ts';
import { showsRestore } from '../runtime/restore-flag.ts';
import type { ArchiveReader, CollectionBlock } from './archive.ts';
import type { BackupResult } from './backup.ts';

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

  /** On failure the store is emptied again. If even that fails, it stays flagged, and the next restore clears it. */
  async run(archive: ArchiveReader): Promise<BackupResult> {
    await this.claimStore();
    try {
      await this.clear();
      const { takenAt, heads, surplus } = await archive.read((block) => this.take(block));
      await this.flush();
      for (const [collection, owners] of surplus) await deleteOwners(this.store, collection, owners);
      await this.set(RESTORING, { commit: this.token, mark: null });
      // Set the system heads first, so that a running server never serves the documents without the API keys in force.
      for (const head of heads.toSorted((a, b) => +isSystemHead(b.collection) - +isSystemHead(a.collection))) {
        // The mark's own commit was not copied, so point it at the head's commit, which keeps the same history.
        const mark = head.mark && { ...head.mark, at: takenAt, commit: head.commit };
        await this.set(head.collection, { commit: head.commit, mark });
      }
      await this.set(RESTORING, { commit: null, mark: null });
      return { takenAt };
    } catch (error) {
      await this.rollBack().catch(() => {});
      throw error;
    }
  }

  /**
   * Checks that the store is empty and sets the restore flag. It takes over from an interrupted restore; if that one is
   * in fact still running, it fails and this one goes on.
   */
  private async claimStore(): Promise<void> {
    const { store } = this;
    const notEmpty = new Error(`${store.description} is not empty; restore into a new folder or database`);
    const headsIfFree = async (): Promise<Head[]> => {
      const heads = await store.listHeads();
      if (!heads.some(showsRestore) && heads.some(({ commit }) => commit)) throw notEmpty;
      return heads;
    };
    // Check before upgrading, so that a refused store keeps its format. Upgrading changes the heads, so read them
    // again.
    await headsIfFree();
    await store.upgrade();
    const before = await headsIfFree();
    const isTakeOver = before.some(showsRestore);
    for (const head of before) this.heads.set(head.collection, head);
    await this.set(RESTORING, { commit: this.token, mark: null });
    // Swap every head. A writer that missed the flag has either committed by now, or will lose its swap to this one.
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
    // Create the head before its blocks. The blocks of a collection without a head could never be found and deleted.
    if (!this.heads.has(collection)) await this.set(collection, { commit: null, mark: null });
    await this.store.writeBlocks(collection, blocks);
  }

  private async set(collection: string, fields: Pick<Head, 'commit' | 'mark'>): Promise<void> {
    const head = { collection, version: (this.heads.get(collection)?.version ?? 0) + 1, ...fields };
    if (!(await this.store.swapHead(head)))
      throw new Error(`something else is writing to ${this.store.description}; stop it, and restore again`);
    this.heads.set(collection, head);
  }

  private async rollBack(): Promise<void> {
    // This throws if another restore has taken over, in which case the store's contents are no longer ours to delete.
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

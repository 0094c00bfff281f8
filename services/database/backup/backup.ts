// Copies a store while it is in use, in rounds. Each round reads the heads, and copies the blocks that they need and
// that no earlier round has copied. If no head got a new garbage mark during the round, the garbage collector cannot
// have deleted any of those blocks, and the backup is complete. Blocks never change, so each round has less to copy,
// and a backup can take longer than the grace period.
//
// An owner that the last round needs has never been collected, so an earlier round's copy of it is complete.

import { isIntact } from '../../../workers/segment/format/block-codec.ts';
import { FORMAT, type Head, parseAddress, type Store } from '../../storage/store.ts';
import { BlockCache, damagedBlock, missingBlock } from '../runtime/block-cache.ts';
import { ArchiveWriter } from './archive.ts';
import { blocksOf, consistentHeads, isMarkedSince, liveSetNow, MAX_ROUNDS } from './consistent-reads.ts';

const CACHE_BYTES = 16 << 20;

export interface BackupResult {
  takenAt: number;
}

/** How far the copy of one head's owners has got. */
interface Progress {
  copied: Set<string>;
  /** For each owner with missing or damaged blocks, the error. It is thrown only if the final head needs that owner. */
  faults: Map<string, Error>;
  needed: Set<string>;
  /** The commit that has been copied completely, once there is one. */
  copiedCommit?: string | null;
}

export class Backup {
  private readonly store: Store;
  private readonly blocks: BlockCache;
  private readonly write: (bytes: Buffer) => Promise<void>;
  private readonly archive = new ArchiveWriter();
  private readonly progress = new Map<string, Progress>();

  constructor(store: Store, write: (bytes: Buffer) => Promise<void>) {
    this.store = store;
    this.blocks = new BlockCache(store, CACHE_BYTES);
    this.write = write;
  }

  /** Writes the backup. If it throws, the output has no closing frame, so a restore will refuse it. */
  async run(): Promise<BackupResult> {
    let openedAs: number | undefined;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const takenAt = Date.now();
      const heads = await consistentHeads(this.store);
      if (heads.length === 0) throw new Error(`there is nothing in ${this.store.description}`);
      // A store's format is raised before anything is written in the new format, so the one read now covers these
      // heads.
      const { format = FORMAT } = await this.store.status();
      if (round === 0) await this.write(this.archive.opening(format));
      openedAs ??= format;
      if (format !== openedAs) throw new Error(`the store moved to format ${format} during the backup; try again`);
      let isSettled = true;
      for (const head of heads) if (!(await this.copy(head))) isSettled = false;
      if (!isSettled) continue;
      const surplus = Array.from(this.progress, ([collection, { copied, needed }]): [string, string[]] => [
        collection,
        [...copied].filter((owner) => !needed.has(owner)),
      ]);
      await this.write(this.archive.closing({ takenAt, heads, surplus }));
      return { takenAt };
    }
    throw new Error('the backup cannot keep up with the writes to the store; try again, or raise --grace-ms');
  }

  /** Copies what a head needs. Returns false if the garbage collector may have deleted some of it meanwhile. */
  private async copy(head: Head): Promise<boolean> {
    const { store } = this;
    const progress: Progress = this.progress.get(head.collection) ?? {
      copied: new Set(),
      faults: new Map(),
      needed: new Set(),
    };
    this.progress.set(head.collection, progress);
    if (progress.copiedCommit === head.commit) return true;
    progress.copiedCommit = undefined;
    const liveSet = await liveSetNow(store, this.blocks, head).catch(async (error) => {
      if (!(await isMarkedSince(store, head))) throw error;
    });
    if (!liveSet) return false;
    progress.needed = liveSet.owners;
    await this.copyOwners(head.collection, progress);
    if (await isMarkedSince(store, head)) return false;
    for (const [owner, fault] of progress.faults) if (progress.needed.has(owner)) throw fault;
    progress.copiedCommit = head.commit;
    return true;
  }

  private async copyOwners(collection: string, { copied, faults, needed }: Progress): Promise<void> {
    const owners = [...needed].filter((owner) => !copied.has(owner));
    const unseen = new Set(owners);
    for await (const batch of blocksOf(this.store, collection, owners)) {
      const frames: Buffer[] = [];
      for (const { address, about, bytes } of batch) {
        const { owner } = parseAddress(address);
        unseen.delete(owner);
        if (bytes && isIntact(bytes)) frames.push(this.archive.block({ collection, address, about, bytes }));
        else faults.set(owner, bytes ? damagedBlock(address) : missingBlock(address));
      }
      await this.write(Buffer.concat(frames));
    }
    for (const owner of unseen) faults.set(owner, missingBlock(`${owner}/*`));
    for (const owner of owners) copied.add(owner);
  }
}

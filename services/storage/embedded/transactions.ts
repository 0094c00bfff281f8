// Waits for lmdb's transactions. When a commit fails, as on a full disk, lmdb gives the reason in a second promise that
// would end the process if nobody took it, and never settles the promise of that transaction's flush.
// With `eventTurnBatching` it also rejects a promise that nobody can reach, so the store must be opened without.

import { constants } from 'node:os';
import type { RootDatabase } from 'lmdb';

const { ENOSPC, EDQUOT, EFBIG, EIO } = constants.errno;

export class Transactions {
  /** Whether any transaction has failed since the store was opened. */
  hasFailed = false;
  private readonly root: RootDatabase;
  private readonly folder: string;

  constructor(root: RootDatabase, folder: string) {
    this.root = root;
    this.folder = folder;
  }

  /** Resolves once the transaction is on the disk. `onVisible` is called earlier, once other processes can read it. */
  async durable<Result>(work: () => Result, onVisible?: (result: Result) => void): Promise<Result> {
    const writing = this.root.transaction(work);
    // Asked for now, it is this transaction's flush. Later it could be that of one that fails.
    const flushed = this.root.flushed.then(() => {});
    flushed.catch(() => {});
    const result = await this.committed(writing);
    onVisible?.(result);
    await flushed;
    return result;
  }

  private async committed<Result>(writing: Promise<Result>): Promise<Result> {
    try {
      return await writing;
    } catch (error) {
      const { commitError } = error as { commitError?: Promise<never> };
      // Without it, the error is one that the work itself threw.
      if (!commitError) throw error;
      this.hasFailed = true;
      const cause = await commitError.catch((reason) => reason);
      // lmdb reports a write that was cut short as EIO.
      const advice = [ENOSPC, EDQUOT, EFBIG, EIO].includes(cause.code) ? '; is its disk full?' : '';
      throw new Error(`cannot write in ${this.folder} (${cause.message.split(':')[0]})${advice}`, { cause });
    }
  }

  async close(): Promise<void> {
    // Closing waits for the latest flush, and an empty transaction needs no room.
    if (this.hasFailed) await this.durable(() => {});
    await this.root.close();
  }
}

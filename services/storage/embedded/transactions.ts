// Runs lmdb's write transactions, and copes with how it reports a failed commit, as on a full disk:
//
// - The reason comes in a second promise, whose rejection would end the process if nothing handled it.
// - The promise of that transaction's flush never settles.
// - With `eventTurnBatching` it also rejects a promise that we cannot reach, so the store is opened with that off.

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
    // `flushed` is the latest transaction's promise, so take it now. Later it might belong to one that never settles.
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
      // An error with no `commitError` was thrown by the transaction's own function.
      if (!commitError) throw error;
      this.hasFailed = true;
      const cause = await commitError.catch((reason) => reason);
      // lmdb reports a write that was cut short as EIO.
      const advice = [ENOSPC, EDQUOT, EFBIG, EIO].includes(cause.code) ? '; is its disk full?' : '';
      throw new Error(`cannot write in ${this.folder} (${cause.message.split(':')[0]})${advice}`, { cause });
    }
  }

  async close(): Promise<void> {
    // `close` waits for the latest flush, which never ends after a failure. An empty transaction, which succeeds even
    // on a full disk, makes the latest flush one that does.
    if (this.hasFailed) await this.durable(() => {});
    await this.root.close();
  }
}

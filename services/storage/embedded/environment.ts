// lmdb's environment, made safe to share between processes. Three things need care.
//
// Opening. A process that opens the file copies the number of the last commit into the shared lock file, and holds no
// lock while it does. If another process commits in that instant the number goes back by one, and the next write would
// start from the commit before and so undo an acknowledged one. So every transaction first compares its number with the
// file's own, and waits if it is behind. The process that set the number back sees the same, and opens the file again.
//
// Process ids. A reader registers under its process id, and lmdb refuses a second process with the same one, as in two
// containers that share a folder. The second then reads inside write transactions, which need no registration, until
// the first has gone.
//
// A read-only folder. There a reader cannot register at all, and a writer elsewhere may reuse the pages that it reads.
// That takes two further commits, so a read that two commits have overtaken is made again.

import { existsSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { open, type RootDatabase } from 'lmdb';
import { DataFile, isWritable } from './data-file.ts';
import { Transactions } from './transactions.ts';

const BEHIND = Symbol('the transaction does not start from the last commit');
const MAX_ATTEMPTS = 500;
const RETRY_MS = 2;
/** After a failed write, a disk with less room than this counts as still full. */
const ROOM_BYTES = 16 << 20;

/** By data file, how many environments of this process are registered as readers. They share its registration. */
const registered = new Map<string, number>();

/** What a write waits for: that other processes can read it, or that it is on the disk. */
type Stage = 'visible' | 'durable';

/** lmdb has this, but does not declare it. */
type Root = RootDatabase & { env: { info(): { lastTxnId: number } } };

export class Environment {
  readonly root: Root;
  readonly isReadOnly: boolean;
  private readonly file: DataFile;
  private readonly identity: string;
  private readonly folder: string;
  private readonly transactions: Transactions;
  private isRegistered = false;
  private isClosed = false;

  private constructor(filePath: string) {
    this.folder = path.dirname(filePath);
    const lockPath = `${filePath}-lock`;
    const canLock = isWritable(existsSync(lockPath) ? lockPath : this.folder);
    this.isReadOnly = existsSync(filePath) && !(canLock && isWritable(filePath));
    this.root = open({
      path: filePath,
      noSubdir: true,
      eventTurnBatching: false,
      readOnly: this.isReadOnly,
      // With this a reader too passes over a commit that a power cut kept from the disk.
      ...(!canLock && process.platform !== 'win32' && { overlappingSync: true }),
    }) as Root;
    this.file = new DataFile(filePath);
    this.identity = this.file.identity;
    this.transactions = new Transactions(this.root, this.folder);
  }

  /**
   * Creates the file if there is none. `openTables` runs inside a write transaction unless the folder is read-only.
   * Opening commits only what `openTables` changes.
   */
  static async open<Tables>(
    filePath: string,
    openTables: (environment: Environment) => Tables,
  ): Promise<[Environment, Tables]> {
    if (existsSync(filePath)) {
      const file = new DataFile(filePath);
      await file.checkWhole().finally(() => file.close());
    }
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const environment = new Environment(filePath);
      const opening = (): Tables => openTables(environment);
      try {
        const tables = environment.isReadOnly
          ? opening()
          : environment.root.transactionSync(() => environment.ifCurrent(opening));
        if (tables !== BEHIND) {
          await environment.read(() => {});
          return [environment, tables];
        }
      } catch (error) {
        await environment.close();
        throw error;
      }
      await environment.close();
      // From the second time on, the one to put the number right may be another process that is opening the file.
      if (attempt > 0) await sleep(RETRY_MS);
    }
    throw outOfStep(filePath);
  }

  /** `work` sees every commit that any process made before the call. It may be run more than once. */
  async read<Result>(work: () => Result): Promise<Result> {
    this.file.checkNotShortened();
    if (this.isReadOnly) return this.readUnregistered(work);
    if (this.isRegistered) {
      const last = this.lastCommit();
      // lmdb goes on showing an old snapshot of what another process writes until it is told not to.
      this.root.resetReadTxn();
      this.root.useReadTransaction().done();
      if (this.ownSnapshots().some((snapshot) => snapshot >= last)) return work();
    }
    return this.inTurn('visible', () => {
      this.registerIfFree();
      return work();
    });
  }

  async write<Result>(until: Stage, work: () => Result): Promise<Result> {
    if (this.isReadOnly) throw new Error(`${this.folder} is read-only for this process`);
    this.file.checkNotShortened();
    return this.inTurn(until, work);
  }

  async checkWritable(): Promise<void> {
    await this.write('visible', () => {});
    if (!this.transactions.hasFailed) return;
    const { bavail, bsize } = await statfs(this.folder);
    if (bavail * bsize < ROOM_BYTES) throw new Error(`the disk that holds ${this.folder} is full`);
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    await this.transactions.close();
    if (this.isRegistered) this.countRegistration(-1);
    this.file.close();
  }

  private async inTurn<Result>(until: Stage, work: () => Result): Promise<Result> {
    const checked = (): Result | typeof BEHIND => this.ifCurrent(work);
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const result = await this.transactions[until](checked);
      if (result !== BEHIND) return result;
      await this.pause();
    }
    throw outOfStep(this.file.path);
  }

  /** To be called inside a write transaction. */
  private ifCurrent<Result>(work: () => Result): Result | typeof BEHIND {
    return this.root.getWriteTxnId() === this.lastCommit() + 1 ? work() : BEHIND;
  }

  private async readUnregistered<Result>(work: () => Result): Promise<Result> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const before = this.lastCommit();
      const isOvertaken = (): boolean => this.lastCommit() > before + 1;
      this.root.resetReadTxn();
      try {
        const result = work();
        if (!isOvertaken()) return result;
      } catch (error) {
        if (!isOvertaken()) throw error;
      }
      await this.pause();
    }
    throw new Error(`another process writes to ${this.folder} too fast to read it; make the folder writable here too`);
  }

  private async pause(): Promise<void> {
    await sleep(RETRY_MS);
    if (this.isClosed) throw new Error('it has been closed');
  }

  /** To be called inside a write transaction, so that two processes cannot both find their id free. */
  private registerIfFree(): void {
    if (this.isRegistered || (!registered.has(this.identity) && this.ownSnapshots().length > 0)) return;
    this.root.useReadTransaction().done();
    this.isRegistered = true;
    this.countRegistration(1);
  }

  private countRegistration(change: number): void {
    const count = (registered.get(this.identity) ?? 0) + change;
    if (count > 0) registered.set(this.identity, count);
    else registered.delete(this.identity);
  }

  /** For each reader with this process's id, the commit that it is reading, or NaN if it is idle. */
  private ownSnapshots(): number[] {
    const readers = this.root.readerList().matchAll(/^ *(\d+) \S+ (\S+)$/gm);
    return [...readers].filter(([, pid]) => Number(pid) === process.pid).map(([, , snapshot]) => Number(snapshot));
  }

  /** By the data file itself, and not by the lock file. */
  private lastCommit(): number {
    return this.root.env.info().lastTxnId;
  }
}

const outOfStep = (filePath: string): Error =>
  new Error(`${filePath}-lock is out of step with the data; restart the processes that use this folder`);

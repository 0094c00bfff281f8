// Makes lmdb safe to share between processes. `turn.ts` deals with one hazard, and this file with two more.
//
// Opening. A process that opens the file copies the number of the last commit into the shared lock file, and holds no
// lock while it does. If another process commits in that instant, the number in the lock file goes back by one. The
// next write would then start from the commit before, and undo an acknowledged one. So every transaction first compares
// its number with the one in the data file, and waits if it is behind. The process that set the number back notices the
// same mismatch, and corrects it by opening the file again.
//
// Process ids. A reader registers under its process id, and lmdb refuses a second process with the same one, as in two
// containers that share a folder. The second then reads inside write transactions, which need no registration, until
// the first has gone.

import { statfs } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Database, open, type RootDatabase } from 'lmdb';
import { DataFile } from './data-file.ts';
import type { Environment, Key, OpenTable, Stage, Table } from './environment.ts';
import { Transactions } from './transactions.ts';
import { Turn } from './turn.ts';

const BEHIND = Symbol('the transaction does not start from the last commit');
const MAX_ATTEMPTS = 500;
const RETRY_MS = 2;
/** After a write has failed, the disk counts as full until it has this much free space. */
const ROOM_BYTES = 16 << 20;

/** For each data file, how many environments in this process use its one registration as a reader. */
const registered = new Map<string, number>();

/** lmdb has `env.info`, but its types leave it out. */
type Root = RootDatabase & { env: { info(): { lastTxnId: number } } };

export class LmdbEnvironment implements Environment {
  readonly isReadOnly = false;
  private readonly root: Root;
  private readonly file: DataFile;
  private readonly identity: string;
  private readonly folder: string;
  private readonly turn: Turn;
  private readonly transactions: Transactions;
  private isRegistered = false;
  private closing: Promise<void> | undefined;

  private constructor(filePath: string, turn: Turn) {
    this.folder = path.dirname(filePath);
    this.root = open({ path: filePath, noSubdir: true, eventTurnBatching: false }) as Root;
    this.file = new DataFile(filePath);
    this.identity = this.file.identity;
    this.turn = turn;
    this.transactions = new Transactions(this.root, this.folder);
  }

  /** Creates the file if there is none. `openTables` runs in a write transaction, the only one that opening makes. */
  static async open<Tables>(filePath: string, openTables: (open: OpenTable) => Tables): Promise<[Environment, Tables]> {
    const turn = new Turn(filePath);
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const environment = await turn.during(async () => new LmdbEnvironment(filePath, turn));
      const opening = (): Tables | typeof BEHIND => environment.unlessBehind(() => openTables(environment.openTable));
      try {
        const tables = await turn.during(async () => environment.root.transactionSync(opening));
        if (tables !== BEHIND) return [environment, tables];
      } catch (error) {
        await environment.close();
        throw error;
      }
      await environment.close();
      // If reopening did not correct the number, another process is opening the file too, so give it time to finish.
      if (attempt > 0) await sleep(RETRY_MS);
    }
    throw outOfStep(filePath);
  }

  async read<Result>(work: () => Result): Promise<Result> {
    if (this.isRegistered) {
      this.checkUsable();
      const last = this.lastCommit();
      // lmdb reuses its read transaction, which does not see what other processes have written, until it is reset.
      this.root.resetReadTxn();
      this.root.useReadTransaction().done();
      if (this.ownSnapshots().some((snapshot) => snapshot >= last)) return work();
    }
    return this.write('visible', () => {
      this.registerIfFree();
      return work();
    });
  }

  async write<Result>(until: Stage, work: () => Result): Promise<Result> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const result = await this.transact(until, () => this.unlessBehind(work));
      if (result !== BEHIND) return result;
      await sleep(RETRY_MS);
    }
    throw outOfStep(this.file.path);
  }

  async checkWritable(): Promise<void> {
    await this.write('visible', () => {});
    if (!this.transactions.hasFailed) return;
    const { bavail, bsize } = await statfs(this.folder);
    if (bavail * bsize < ROOM_BYTES) throw new Error(`the disk that holds ${this.folder} is full`);
  }

  close(): Promise<void> {
    this.closing ??= this.turn.during(async () => {
      await this.transactions.close();
      if (this.isRegistered) this.countRegistration(-1);
      this.file.close();
    });
    return this.closing;
  }

  private readonly openTable: OpenTable = <TableKey extends Key, Value>(
    name: string,
    encoding: 'json' | 'binary',
    create: boolean,
  ): Table<TableKey, Value> | undefined => {
    const options = { encoding, create };
    const table: Database<Value, TableKey> | undefined = this.root.openDB(name, options);
    return (
      table && {
        get: (key) => table.get(key),
        keys: (range) => [...table.getKeys(range)],
        put: (key, value) => table.putSync(key, value),
        remove: (key) => table.removeSync(key),
      }
    );
  };

  /**
   * Holds the turn until the flush has ended, even if the caller does not wait for it, as flushing takes a similar
   * lock.
   */
  private transact<Result>(until: Stage, work: () => Result): Promise<Result> {
    return new Promise((resolve, reject) => {
      const run = (): Promise<Result> => {
        this.checkUsable();
        return this.transactions.durable(work, until === 'visible' ? resolve : undefined);
      };
      this.turn.during(run).then(resolve, reject);
    });
  }

  private checkUsable(): void {
    if (this.closing) throw new Error('it has been closed');
    this.file.checkNotShortened();
  }

  /** Runs `work` only if the current write transaction starts from the file's last commit. */
  private unlessBehind<Result>(work: () => Result): Result | typeof BEHIND {
    return this.root.getWriteTxnId() === this.lastCommit() + 1 ? work() : BEHIND;
  }

  /** To be called inside a write transaction, so that two processes cannot both find their id free. */
  private registerIfFree(): void {
    if (this.isRegistered || this.closing) return;
    if (!registered.has(this.identity) && this.ownSnapshots().length > 0) return;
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

  /** The number of the last commit according to the data file. The lock file's copy may be behind. */
  private lastCommit(): number {
    return this.root.env.info().lastTxnId;
  }
}

const outOfStep = (filePath: string): Error =>
  new Error(`${filePath}-lock is out of step with the data; restart the processes that use this folder`);

// Reads lmdb's file without lmdb, for a process that may not write to the folder.
//
// Such a process cannot register as a reader, so a writer elsewhere may reuse a page just as it is being read, and lmdb
// then aborts the process. Here pages are copied for each look-up, and the look-up is repeated if a commit happened
// meanwhile. A list of keys takes several look-ups and so is not a snapshot, but `Store` does not promise one.

import path from 'node:path';
import * as lmdb from 'lmdb';
import { DataFile } from './data-file.ts';
import type { Environment, Key, KeyRange, OpenTable, Table } from './environment.ts';
import { bytesAt, type Commit, currentCommit, IS_LAYOUT_KNOWN, NO_PAGE, Page } from './pages.ts';

/** lmdb exports its encoding of keys, but does not declare it. */
const { bufferToKeyValue, keyValueToBuffer } = lmdb as unknown as {
  bufferToKeyValue(bytes: Buffer): Key;
  keyValueToBuffer(key: Key): Buffer;
};

const MAX_ATTEMPTS = 200;
const MAX_DEPTH = 32;
const FIRST_KEY = Buffer.alloc(0);

/** The page where a key belongs, and the lowest key that belongs on a later one. */
interface Leaf {
  page: Page;
  nextKey: Buffer | undefined;
}

export class ReadOnlyEnvironment implements Environment {
  readonly isReadOnly = true;
  private readonly file: DataFile;
  private isClosed = false;

  private constructor(filePath: string) {
    this.file = new DataFile(filePath);
  }

  static async open<Tables>(filePath: string, openTables: (open: OpenTable) => Tables): Promise<[Environment, Tables]> {
    if (!IS_LAYOUT_KNOWN) throw new Error(`on this kind of processor ${path.dirname(filePath)} must be writable`);
    const environment = new ReadOnlyEnvironment(filePath);
    try {
      return [environment, openTables(environment.openTable)];
    } catch (error) {
      await environment.close();
      throw error;
    }
  }

  async read<Result>(work: () => Result): Promise<Result> {
    if (this.isClosed) throw new Error('it has been closed');
    this.file.checkNotShortened();
    return work();
  }

  async write(): Promise<never> {
    return this.refuse();
  }

  async checkWritable(): Promise<void> {
    this.refuse();
  }

  async close(): Promise<void> {
    if (!this.isClosed) this.file.close();
    this.isClosed = true;
  }

  private readonly refuse = (): never => {
    throw new Error(`${path.dirname(this.file.path)} is read-only for this process`);
  };

  private readonly openTable: OpenTable = <TableKey extends Key, Value>(
    name: string,
    encoding: 'json' | 'binary',
  ): Table<TableKey, Value> | undefined => {
    if (this.retryIfOverlapped((commit) => this.rootOf(commit, name)) === undefined) return undefined;
    return {
      get: (key) => {
        const bytes = this.valueOf(name, keyValueToBuffer(key));
        return bytes && encoding === 'json' ? JSON.parse(bytes.toString()) : bytes;
      },
      keys: (range) => this.keysIn(name, range) as TableKey[],
      put: this.refuse,
      remove: this.refuse,
    };
  };

  private valueOf(table: string, key: Buffer): Buffer | undefined {
    return this.retryIfOverlapped((commit) => {
      const page = this.leafOf(commit, this.rootOf(commit, table), key)?.page;
      const index = page?.lastAtOrBefore(key) ?? -1;
      if (!page || index < 0 || !page.key(index).equals(key)) return undefined;
      const large = page.overflow(index);
      if (!large) return page.data(index);
      if (large.position + large.length > commit.pageCount * commit.pageBytes)
        throw new RangeError('a value is too long');
      return bytesAt(this.file.descriptor, large.position, large.length);
    });
  }

  private keysIn(table: string, range: KeyRange<Key> | undefined): Key[] {
    const end = range && keyValueToBuffer(range.end);
    const isWanted = (key: Buffer): boolean => !end || key.compare(end) < 0;
    const found: Key[] = [];
    let start: Buffer | undefined = range ? keyValueToBuffer(range.start) : FIRST_KEY;
    while (start && isWanted(start)) {
      const from: Buffer = start;
      const leaf = this.retryIfOverlapped((commit) => this.leafOf(commit, this.rootOf(commit, table), from));
      for (const key of leaf?.page.keys() ?? [])
        if (key.compare(from) >= 0 && isWanted(key)) found.push(bufferToKeyValue(Buffer.from(key)));
      start = leaf?.nextKey;
    }
    return found;
  }

  /** The few tables are all listed on one page, under names that end in a zero byte. */
  private rootOf(commit: Commit, table: string): number | undefined {
    const page = this.leafOf(commit, commit.tablesRoot, FIRST_KEY)?.page;
    const index = page?.keys().findIndex((name) => name.toString().replace('\0', '') === table) ?? -1;
    return index < 0 ? undefined : page?.tableRoot(index);
  }

  private leafOf({ pageBytes }: Commit, root: number | undefined, key: Buffer): Leaf | undefined {
    if (root === undefined || root === NO_PAGE) return undefined;
    let nextKey: Buffer | undefined;
    for (let number = root, depth = 0; depth < MAX_DEPTH; depth++) {
      const page = Page.read(this.file.descriptor, number, pageBytes);
      if (!page.isBranch) return { page, nextKey };
      const index = page.lastAtOrBefore(key);
      if (index + 1 < page.count) nextKey = page.key(index + 1);
      number = page.child(index);
    }
    throw new RangeError('its pages form a cycle');
  }

  private retryIfOverlapped<Result>(lookUp: (commit: Commit) => Result): Result {
    const { descriptor, path: filePath } = this.file;
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const commit = currentCommit(descriptor);
      if (!commit) throw new Error(`${filePath} is damaged`);
      const isStillCurrent = (): boolean => {
        const now = currentCommit(descriptor);
        return now?.transaction === commit.transaction && now.tablesRoot === commit.tablesRoot;
      };
      try {
        const result = lookUp(commit);
        if (isStillCurrent()) return result;
      } catch (cause) {
        if (!(cause instanceof RangeError)) throw cause;
        if (isStillCurrent()) throw new Error(`${filePath} is damaged: ${cause.message}`, { cause });
      }
    }
    throw new Error(`another process writes to ${filePath} too fast to read it; make the folder writable here too`);
  }
}

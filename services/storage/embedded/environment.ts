// How the embedded store reaches its file. `LmdbEnvironment` uses lmdb, and `ReadOnlyEnvironment` reads the file
// directly, for a process that may not write to it.

export type Key = string | string[];

export interface KeyRange<TableKey> {
  start: TableKey;
  /** The first key that is not wanted. */
  end: TableKey;
}

/** Its methods may be called only inside `read` or `write`. */
export interface Table<TableKey extends Key, Value> {
  get(key: TableKey): Value | undefined;
  keys(range?: KeyRange<TableKey>): TableKey[];
  put(key: TableKey, value: Value): void;
  remove(key: TableKey): void;
}

/** Undefined if there is no such table, and it may not be created. */
export type OpenTable = <TableKey extends Key, Value>(
  name: string,
  encoding: 'json' | 'binary',
  mayCreate: boolean,
) => Table<TableKey, Value> | undefined;

/** What a write waits for: that other processes can read it, or that it is on the disk. */
export type Stage = 'visible' | 'durable';

export interface Environment {
  readonly isReadOnly: boolean;
  /** `work` sees every commit that any process made before the call. */
  read<Result>(work: () => Result): Promise<Result>;
  /** `work` is one transaction. */
  write<Result>(until: Stage, work: () => Result): Promise<Result>;
  checkWritable(): Promise<void>;
  close(): Promise<void>;
}

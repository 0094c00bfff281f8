// The embedded store, which is one lmdb file with four tables:
//
//   meta     'format' → number
//   heads    collection → JSON
//   blocks   address → bytes
//   owners   [collection, owner] → true

import { statSync } from 'node:fs';
import { access, constants, mkdir } from 'node:fs/promises';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type BlockMetadata,
  checkFormat,
  createdNotice,
  FORMAT,
  type Head,
  MissingStore,
  type OpenOptions,
  parseAddress,
  type Store,
  type StoredBlock,
  type StoreStatus,
  upgradedNotice,
} from '../store.ts';
import { DataFile, mayWriteTo } from './data-file.ts';
import type { Environment, Key, Table } from './environment.ts';
import { LmdbEnvironment } from './lmdb-environment.ts';
import { ReadOnlyEnvironment } from './read-only-environment.ts';

/** Sorts after every owner id and every key. */
const AFTER_ALL_KEYS = '~';
/** Measuring a block means reading it, on the main thread, so other requests get a turn after this many. */
const BLOCKS_MEASURED_PER_TURN = 64;

/** Copies bytes that are in shared memory. lmdb cannot get a pointer to those, and crashes the process. */
const unshared = (bytes: Buffer): Buffer => (bytes.buffer instanceof SharedArrayBuffer ? Buffer.from(bytes) : bytes);

interface Tables {
  meta: Table<string, number>;
  heads: Table<string, Head>;
  blocks: Table<string, Buffer>;
  owners: Table<string[], boolean>;
}

export class EmbeddedStore implements Store, BlockMetadata {
  readonly description: string;
  readonly timeoutMs: number;
  private readonly environment: Environment;
  private readonly tables: Tables;
  private readonly noteUpgrade: () => void;

  private constructor(folder: string, environment: Environment, tables: Tables, { timeoutMs, notify }: OpenOptions) {
    this.description = `the embedded store in ${folder}`;
    this.timeoutMs = timeoutMs;
    this.environment = environment;
    this.tables = tables;
    this.noteUpgrade = () => notify(upgradedNotice(folder));
  }

  static async open(givenFolder: string, options: OpenOptions): Promise<EmbeddedStore> {
    const folder = path.resolve(givenFolder);
    const file = path.join(folder, 'xylem.mdb');
    const exists = statSync(file, { throwIfNoEntry: false }) !== undefined;
    if (exists) {
      const dataFile = new DataFile(file);
      await dataFile.checkWhole().finally(() => dataFile.close());
    } else if (options.mayCreate) await makeWritableFolder(folder);
    else throw new MissingStore(folder);
    const isReadOnly = exists && !mayWriteTo(file);
    const Kind = isReadOnly ? ReadOnlyEnvironment : LmdbEnvironment;
    let isNew = false;
    const [environment, tables] = await Kind.open(file, (openTable): Tables => {
      const table = <TableKey extends Key, Value>(
        name: string,
        encoding: 'json' | 'binary',
      ): Table<TableKey, Value> => {
        const opened = openTable<TableKey, Value>(name, encoding, options.mayCreate);
        if (!opened) throw new MissingStore(folder);
        return opened;
      };
      const opened: Tables = {
        meta: table('meta', 'json'),
        heads: table('heads', 'json'),
        blocks: table('blocks', 'binary'),
        owners: table('owners', 'json'),
      };
      isNew = formatOf(opened) === undefined && options.mayCreate && !isReadOnly;
      if (isNew) opened.meta.put('format', FORMAT);
      return opened;
    });
    if (isNew) options.notify(createdNotice(folder));
    return new EmbeddedStore(folder, environment, tables, options);
  }

  /** Checks the format on each read, because a newer release may upgrade the store while this one is running. */
  private readChecked<Result>(work: () => Result): Promise<Result> {
    return this.environment.read(() => {
      formatOf(this.tables);
      return work();
    });
  }

  ping(): Promise<void> {
    return this.readChecked(() => {});
  }

  checkWritable(): Promise<void> {
    return this.environment.checkWritable();
  }

  status(): Promise<StoreStatus> {
    const { environment, tables } = this;
    return environment.read(() => ({ format: formatOf(tables), isReadOnly: environment.isReadOnly }));
  }

  async upgrade(): Promise<void> {
    if (await this.environment.write('durable', () => this.markFormat())) this.noteUpgrade();
  }

  /** To be called inside a write transaction. False if the store had the mark already. */
  private markFormat(): boolean {
    if (formatOf(this.tables) === FORMAT) return false;
    this.tables.meta.put('format', FORMAT);
    return true;
  }

  readHead(collection: string): Promise<Head | undefined> {
    return this.readChecked(() => this.tables.heads.get(collection));
  }

  listHeads(): Promise<Head[]> {
    const { heads } = this.tables;
    return this.readChecked(() => heads.keys().flatMap((collection) => heads.get(collection) ?? []));
  }

  async swapHead(head: Head): Promise<boolean> {
    const { heads } = this.tables;
    let isUpgraded = false;
    const isSwapped = await this.environment.write('durable', () => {
      if ((heads.get(head.collection)?.version ?? 0) !== head.version - 1) return false;
      isUpgraded = this.markFormat();
      heads.put(head.collection, head);
      return true;
    });
    if (isUpgraded) this.noteUpgrade();
    return isSwapped;
  }

  /** Does not wait for the disk. Transactions are flushed in order, so the next swap makes these blocks durable too. */
  writeBlocks(collection: string, blocks: StoredBlock[]): Promise<void> {
    const owners = new Set(blocks.map(({ address }) => parseAddress(address).owner));
    return this.environment.write('visible', () => {
      for (const owner of owners) this.tables.owners.put([collection, owner], true);
      for (const { address, bytes } of blocks) this.tables.blocks.put(address, unshared(bytes));
    });
  }

  readBlocks(addresses: string[]): Promise<(Buffer | undefined)[]> {
    return this.environment.read(() => addresses.map((address) => this.tables.blocks.get(address)));
  }

  listOwners(collection: string): Promise<string[]> {
    const range = { start: [collection, ''], end: [collection, AFTER_ALL_KEYS] };
    return this.readChecked(() => this.tables.owners.keys(range).map(([, owner]) => owner));
  }

  listBlocks(_collection: string, owners: string[]): Promise<Omit<StoredBlock, 'bytes'>[]> {
    return this.environment.read(() =>
      owners.flatMap((owner) => this.addressesOf(owner).map((address) => ({ address, about: {} }))),
    );
  }

  async blockSizes(collection: string, owners: string[]): Promise<Map<string, number>> {
    const blocks = await this.listBlocks(collection, owners);
    const sizes = new Map<string, number>();
    for (let from = 0; from < blocks.length; from += BLOCKS_MEASURED_PER_TURN) {
      await this.environment.read(() => {
        for (const { address } of blocks.slice(from, from + BLOCKS_MEASURED_PER_TURN))
          sizes.set(address, this.tables.blocks.get(address)?.length ?? 0);
      });
      await nextTurn();
    }
    return sizes;
  }

  /** No tool browses lmdb's file, so this store keeps no plain fields, and none is ever missing. */
  async undescribedOwners(): Promise<string[]> {
    return [];
  }

  async addDescriptions(): Promise<void> {}

  private addressesOf(owner: string): string[] {
    return this.tables.blocks.keys({ start: `${owner}/`, end: `${owner}/${AFTER_ALL_KEYS}` });
  }

  deleteOwners(collection: string, owners: string[]): Promise<void> {
    return this.environment.write('durable', () => {
      for (const owner of owners) {
        for (const address of this.addressesOf(owner)) this.tables.blocks.remove(address);
        this.tables.owners.remove([collection, owner]);
      }
    });
  }

  close(): Promise<void> {
    return this.environment.close();
  }
}

async function makeWritableFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (cause) {
    throw new Error(`there is no store in ${folder}, and this process cannot write there to create one`, { cause });
  }
}

/** Throws if it is newer than this release. Undefined if the store is only just being created. */
function formatOf({ meta }: Tables): number | undefined {
  const format = meta.get('format');
  checkFormat(format ?? FORMAT);
  return format;
}

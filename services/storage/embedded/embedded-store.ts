// One lmdb file with four tables:
//
//   meta     'format' → number
//   heads    collection → JSON
//   blocks   address → bytes
//   owners   [collection, owner] → true

import { statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import type { Database } from 'lmdb';
import {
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
import { Environment } from './environment.ts';

/** Sorts after every owner id and every key. */
const LAST = '~';

/** lmdb finds no address for shared memory, and then crashes the process. */
const unshared = (bytes: Buffer): Buffer => (bytes.buffer instanceof SharedArrayBuffer ? Buffer.from(bytes) : bytes);

interface Tables {
  meta: Database<number, string>;
  heads: Database<Head, string>;
  blocks: Database<Buffer, string>;
  owners: Database<boolean, string[]>;
}

export class EmbeddedStore implements Store {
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
    if (!statSync(file, { throwIfNoEntry: false })) {
      if (!options.mayCreate) throw new MissingStore(folder);
      await mkdir(folder, { recursive: true });
    }
    let isNew = false;
    const [environment, tables] = await Environment.open(file, ({ root, isReadOnly }): Tables => {
      const table = <Value, Key extends string | string[]>(name: string, encoding: 'json' | 'binary') => {
        const settings = { encoding, create: options.mayCreate };
        const opened: Database<Value, Key> | undefined = root.openDB(name, settings);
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
      if (isNew) opened.meta.putSync('format', FORMAT);
      return opened;
    });
    if (isNew) options.notify(createdNotice(folder));
    return new EmbeddedStore(folder, environment, tables, options);
  }

  /** A newer release may mark the store while this one is running. */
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
    this.tables.meta.putSync('format', FORMAT);
    return true;
  }

  readHead(collection: string): Promise<Head | undefined> {
    return this.readChecked(() => this.tables.heads.get(collection));
  }

  listHeads(): Promise<Head[]> {
    return this.readChecked(() => Array.from(this.tables.heads.getRange(), ({ value }) => value));
  }

  async swapHead(head: Head): Promise<boolean> {
    const { heads } = this.tables;
    let isUpgraded = false;
    const isSwapped = await this.environment.write('durable', () => {
      if ((heads.get(head.collection)?.version ?? 0) !== head.version - 1) return false;
      isUpgraded = this.markFormat();
      heads.putSync(head.collection, head);
      return true;
    });
    if (isUpgraded) this.noteUpgrade();
    return isSwapped;
  }

  /** Transactions reach the disk in order, so the next swap's flush covers these. */
  writeBlocks(collection: string, blocks: StoredBlock[]): Promise<void> {
    const owners = new Set(blocks.map(({ address }) => parseAddress(address).owner));
    return this.environment.write('visible', () => {
      for (const owner of owners) this.tables.owners.putSync([collection, owner], true);
      for (const { address, bytes } of blocks) this.tables.blocks.putSync(address, unshared(bytes));
    });
  }

  readBlocks(addresses: string[]): Promise<(Buffer | undefined)[]> {
    return this.environment.read(() => addresses.map((address) => this.tables.blocks.getBinary(address)));
  }

  listOwners(collection: string): Promise<string[]> {
    const range = { start: [collection, ''], end: [collection, LAST] };
    return this.readChecked(() => Array.from(this.tables.owners.getKeys(range), ([, owner]) => owner));
  }

  listBlocks(_collection: string, owners: string[]): Promise<Omit<StoredBlock, 'bytes'>[]> {
    return this.environment.read(() =>
      owners.flatMap((owner) => this.addressesOf(owner).map((address) => ({ address, about: {} }))),
    );
  }

  private addressesOf(owner: string): string[] {
    return [...this.tables.blocks.getKeys({ start: `${owner}/`, end: `${owner}/${LAST}` })];
  }

  deleteOwners(collection: string, owners: string[]): Promise<void> {
    return this.environment.write('durable', () => {
      for (const owner of owners) {
        for (const address of this.addressesOf(owner)) this.tables.blocks.removeSync(address);
        this.tables.owners.removeSync([collection, owner]);
      }
    });
  }

  close(): Promise<void> {
    return this.environment.close();
  }
}

/** Throws if it is newer than this release. Undefined if the store is only just being created. */
function formatOf({ meta }: Tables): number | undefined {
  const format = meta.get('format');
  checkFormat(format ?? FORMAT);
  return format;
}

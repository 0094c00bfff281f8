// One lmdb file with four tables:
//
//   meta     'format' → number
//   heads    collection → JSON
//   blocks   address → bytes
//   owners   [collection, owner] → true

import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { type Database, open, type RootDatabase } from 'lmdb';
import { checkFormat, FORMAT, type Head, parseAddress, type Store, type StoredBlock } from '../store.ts';
import { Transactions } from './transactions.ts';

/** Sorts after every owner id and every key. */
const LAST = '~';

/** lmdb finds no address for shared memory, and then crashes the process. */
const unshared = (bytes: Buffer): Buffer => (bytes.buffer instanceof SharedArrayBuffer ? Buffer.from(bytes) : bytes);

export class EmbeddedStore implements Store {
  readonly description: string;
  private readonly root: RootDatabase;
  private readonly transactions: Transactions;
  private readonly meta: Database<number, string>;
  private readonly heads: Database<Head, string>;
  private readonly blocks: Database<Buffer, string>;
  private readonly owners: Database<boolean, string[]>;

  private constructor(folder: string) {
    this.description = `the embedded store in ${folder}`;
    this.root = open({ path: path.join(folder, 'xylem.mdb'), noSubdir: true, eventTurnBatching: false });
    this.transactions = new Transactions(this.root, folder);
    this.meta = this.root.openDB('meta', { encoding: 'json' });
    this.heads = this.root.openDB('heads', { encoding: 'json' });
    this.blocks = this.root.openDB('blocks', { encoding: 'binary' });
    this.owners = this.root.openDB('owners', { encoding: 'json' });
  }

  static async open(folder: string): Promise<EmbeddedStore> {
    await mkdir(folder, { recursive: true });
    const store = new EmbeddedStore(path.resolve(folder));
    try {
      await store.transactions.committed(store.meta.ifNoExists('format', () => store.meta.put('format', FORMAT)));
      await store.ping();
    } catch (error) {
      await store.close();
      throw error;
    }
    return store;
  }

  async ping(): Promise<void> {
    this.refresh();
  }

  /** lmdb goes on showing an old snapshot of what another process writes until it is told not to. */
  private refresh(): void {
    this.root.resetReadTxn();
    checkFormat(this.meta.get('format') ?? FORMAT);
  }

  async readHead(collection: string): Promise<Head | undefined> {
    this.refresh();
    return this.heads.get(collection);
  }

  async listHeads(): Promise<Head[]> {
    this.refresh();
    return Array.from(this.heads.getRange(), ({ value }) => value);
  }

  swapHead(head: Head): Promise<boolean> {
    return this.transactions.durable(() => {
      if ((this.heads.get(head.collection)?.version ?? 0) !== head.version - 1) return false;
      this.heads.putSync(head.collection, head);
      return true;
    });
  }

  /** Transactions reach the disk in order, so the next swap's flush covers these. */
  async writeBlocks(collection: string, blocks: StoredBlock[]): Promise<void> {
    const owners = new Set(blocks.map(({ address }) => parseAddress(address).owner));
    await this.transactions.committed(
      this.root.batch(() => {
        for (const owner of owners) void this.owners.put([collection, owner], true);
        for (const { address, bytes } of blocks) void this.blocks.put(address, unshared(bytes));
      }),
    );
  }

  async readBlocks(addresses: string[]): Promise<(Buffer | undefined)[]> {
    this.root.resetReadTxn();
    return addresses.map((address) => this.blocks.getBinary(address));
  }

  async listOwners(collection: string): Promise<string[]> {
    this.refresh();
    return Array.from(this.owners.getKeys({ start: [collection, ''], end: [collection, LAST] }), ([, owner]) => owner);
  }

  async listBlocks(_collection: string, owners: string[]): Promise<Omit<StoredBlock, 'bytes'>[]> {
    this.root.resetReadTxn();
    return owners.flatMap((owner) => this.addressesOf(owner).map((address) => ({ address, about: {} })));
  }

  private addressesOf(owner: string): string[] {
    return [...this.blocks.getKeys({ start: `${owner}/`, end: `${owner}/${LAST}` })];
  }

  async deleteOwners(collection: string, owners: string[]): Promise<void> {
    await this.transactions.durable(() => {
      for (const owner of owners) {
        for (const address of this.addressesOf(owner)) this.blocks.removeSync(address);
        this.owners.removeSync([collection, owner]);
      }
    });
  }

  close(): Promise<void> {
    return this.transactions.close();
  }
}

// The store on MongoDB. `meta` holds the format, `heads` the heads, and each kind of block has a MongoDB collection of
// its name. `docs/storage.md` describes the records.

import { setTimeout as sleep } from 'node:timers/promises';
import { type Binary, type Collection, MongoServerError } from 'mongodb';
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
import { Connection } from './connection.ts';
import { FormatMark, type HeadRecord } from './format-mark.ts';
import { Primary } from './primary.ts';
import { SharedReads } from './shared-reads.ts';

const BLOCK_KINDS = ['commits', 'documents', 'nodes', 'postings', 'values', 'terms', 'paths', 'schemas', 'types'];
/** A larger block is cut into parts, to stay well clear of MongoDB's 16 MiB. */
const PART_BYTES = 4 << 20;
const DUPLICATE_KEY = 11000;
const UNAUTHORIZED = 13;

interface BlockRecord {
  /** The address, with `#n` after it for parts from the second on. */
  _id: string;
  collection: string;
  /** The id of the block's owner, also if that is a commit or anything else but a segment. */
  segment: string;
  parts: number;
  data: Binary | Buffer;
}

const partId = (address: string, part: number): string => (part === 0 ? address : `${address}#${part}`);

const addressOfPart = (id: string): string => id.replace(/#\d+$/, '');

export class MongoStore implements Store, BlockMetadata {
  readonly description: string;
  readonly timeoutMs: number;
  private readonly connection: Connection;
  private readonly primary: Primary;
  private readonly formatMark: FormatMark;
  private readonly heads: Collection<HeadRecord>;
  private readonly notify: OpenOptions['notify'];
  private readonly headReads: SharedReads<Head | undefined>;
  private preparing: Promise<void> | undefined;

  private constructor(uri: string, { timeoutMs, notify }: OpenOptions) {
    this.connection = new Connection(uri, timeoutMs);
    this.description = this.connection.description;
    this.timeoutMs = this.connection.timeoutMs;
    this.primary = new Primary(this.connection);
    this.formatMark = new FormatMark(this.connection.database);
    this.heads = this.connection.database.collection('heads');
    this.notify = notify;
    this.headReads = new SharedReads(async (collection) => {
      const record = await this.primary.upToDate(() => this.heads.findOne({ _id: collection }));
      return record ? toHead(record) : undefined;
    }, this.timeoutMs);
  }

  /** A new store is created only by the first write, so that reading a mistyped database name leaves nothing behind. */
  static async open(uri: string, options: OpenOptions): Promise<MongoStore> {
    const store = new MongoStore(uri, options);
    const timeOut = async (): Promise<never> => {
      await sleep(store.timeoutMs, undefined, { ref: false });
      throw new Error(`it gave no answer within ${store.timeoutMs} ms (--store-timeout-ms)`);
    };
    let format: number | undefined;
    try {
      format = await Promise.race([store.readFormat(), timeOut()]);
    } catch (error) {
      await store.close();
      throw new Error(`cannot open ${store.description}: ${error instanceof Error ? error.message : error}`, {
        cause: error,
      });
    }
    if (format !== undefined || options.mayCreate) return store;
    await store.close();
    throw new MissingStore(store.description);
  }

  /** Blocks need no majority read: they never change, and are only looked for once a head has led to them. */
  private blocks(kind: string): Collection<BlockRecord> {
    return this.connection.database.collection(kind, { readConcern: { level: 'local' } });
  }

  private readFormat(): Promise<number | undefined> {
    return this.primary.upToDate(() => this.formatMark.read());
  }

  async ping(): Promise<void> {
    await this.readFormat();
    await this.primary.confirmMajority();
  }

  checkWritable(): Promise<void> {
    return this.explainingRefusal(this.connection.writeNothing(this.timeoutMs));
  }

  async status(): Promise<StoreStatus> {
    const [format, mayWrite] = await Promise.all([this.readFormat(), this.connection.mayWrite()]);
    return { format, isReadOnly: !mayWrite };
  }

  upgrade(): Promise<void> {
    this.preparing ??= this.explainingRefusal(this.prepare()).catch((error) => {
      this.preparing = undefined;
      throw error;
    });
    return this.preparing;
  }

  /** Marks the format and creates the indexes. This runs once, before this process's first swap. */
  private async prepare(): Promise<void> {
    const change = await this.formatMark.raise();
    if (change) this.notify((change === 'created' ? createdNotice : upgradedNotice)(this.description));
    await Promise.all(
      BLOCK_KINDS.map((kind) =>
        this.blocks(kind).createIndex({ collection: 1, segment: 1, ...(kind === 'postings' && { name: 1, level: 1 }) }),
      ),
    );
  }

  /** Replaces MongoDB's message for a missing right, which quotes the whole command, with a short one. */
  private explainingRefusal<Result>(write: Promise<Result>): Promise<Result> {
    return write.catch((cause) => {
      if (!(cause instanceof MongoServerError && cause.code === UNAUTHORIZED)) throw cause;
      throw new Error(`${this.description} is read-only for this user, who needs the readWrite role`, { cause });
    });
  }

  readHead(collection: string): Promise<Head | undefined> {
    return this.headReads.read(collection);
  }

  async listHeads(): Promise<Head[]> {
    return (await this.primary.upToDate(() => this.heads.find().toArray())).map(toHead);
  }

  async swapHead({ collection, ...fields }: Head, patienceMs?: number): Promise<boolean> {
    await this.upgrade();
    const record = { format: FORMAT, ...fields };
    if (fields.version > 1) {
      const previous = { _id: collection, version: fields.version - 1 };
      const swap = await this.connection.durably(patienceMs, (options) =>
        this.heads.replaceOne(previous, record, options),
      );
      return swap.matchedCount === 1;
    }
    try {
      await this.connection.durably(patienceMs, (options) =>
        this.heads.insertOne({ _id: collection, ...record }, options),
      );
      return true;
    } catch (error) {
      if (error instanceof MongoServerError && error.code === DUPLICATE_KEY) return false;
      throw error;
    }
  }

  async writeBlocks(collection: string, blocks: StoredBlock[], patienceMs?: number): Promise<void> {
    const records = blocks.flatMap(({ address, about, bytes }) => {
      const parts = Math.max(1, Math.ceil(bytes.length / PART_BYTES));
      return Array.from({ length: parts }, (_, part) => ({
        _id: partId(address, part),
        collection,
        segment: parseAddress(address).owner,
        ...about,
        parts,
        data: bytes.subarray(part * PART_BYTES, (part + 1) * PART_BYTES),
      }));
    });
    await Promise.all(
      byKind(records, (record) => record._id).map(([kind, group]) =>
        this.explainingRefusal(
          this.connection.durably(patienceMs, (options) =>
            this.blocks(kind).insertMany(group, { ordered: false, ...options }),
          ),
        ),
      ),
    );
  }

  async readBlocks(addresses: string[]): Promise<(Buffer | undefined)[]> {
    const firsts = await this.find(addresses);
    const partIds = (address: string): string[] =>
      Array.from({ length: firsts.get(address)?.parts ?? 1 }, (_, part) => partId(address, part));
    const rest = await this.find(addresses.flatMap((address) => partIds(address).slice(1)));
    return addresses.map((address) => {
      const parts = partIds(address).map((id) => (firsts.get(id) ?? rest.get(id))?.data);
      if (!parts.every((part) => Buffer.isBuffer(part))) return undefined;
      return parts.length === 1 ? parts[0] : Buffer.concat(parts);
    });
  }

  private async find(ids: string[]): Promise<Map<string, BlockRecord>> {
    const groups = await Promise.all(
      byKind(ids, (id) => id).map(([kind, group]) =>
        this.blocks(kind)
          .find({ _id: { $in: group } }, { projection: { parts: 1, data: 1 } })
          .toArray(),
      ),
    );
    return new Map(groups.flat().map((record) => [record._id, record]));
  }

  async listOwners(collection: string): Promise<string[]> {
    const pipeline = [
      { $match: { collection } },
      { $sort: { collection: 1, segment: 1 } },
      { $group: { _id: '$segment' } },
    ];
    const groups = await Promise.all(
      BLOCK_KINDS.map((kind) => this.blocks(kind).aggregate<{ _id: string }>(pipeline).toArray()),
    );
    return [...new Set(groups.flat().map((group) => group._id))];
  }

  async listBlocks(collection: string, owners: string[]): Promise<Omit<StoredBlock, 'bytes'>[]> {
    const projection = { collection: 0, segment: 0, parts: 0, data: 0 };
    const groups = await Promise.all(
      BLOCK_KINDS.map((kind) =>
        this.blocks(kind)
          .find({ collection, segment: { $in: owners } }, { projection })
          .toArray(),
      ),
    );
    const blocks = new Map(groups.flat().map(({ _id, ...about }) => [addressOfPart(_id), about]));
    return Array.from(blocks, ([address, about]) => ({ address, about }));
  }

  async blockSizes(collection: string, owners: string[]): Promise<Map<string, number>> {
    const pipeline = [
      { $match: { collection, segment: { $in: owners } } },
      { $project: { size: { $binarySize: '$data' } } },
    ];
    const groups = await Promise.all(
      BLOCK_KINDS.map((kind) => this.blocks(kind).aggregate<{ _id: string; size: number }>(pipeline).toArray()),
    );
    const sizes = new Map<string, number>();
    for (const { _id, size } of groups.flat())
      sizes.set(addressOfPart(_id), (sizes.get(addressOfPart(_id)) ?? 0) + size);
    return sizes;
  }

  async undescribedOwners(collection: string): Promise<string[]> {
    const pipeline = [{ $match: { collection, holds: { $exists: false } } }, { $group: { _id: '$segment' } }];
    const groups = await Promise.all(
      ['nodes', 'postings'].map((kind) => this.blocks(kind).aggregate<{ _id: string }>(pipeline).toArray()),
    );
    return [...new Set(groups.flat().map((group) => group._id))];
  }

  async addDescriptions(descriptions: Map<string, StoredBlock['about']>): Promise<void> {
    for (const [kind, blocks] of byKind([...descriptions], ([address]) => address)) {
      // The ids of a block's later parts are its address, `#` and a number. `$` is the character after `#`.
      const updates = blocks.map(([address, about]) => ({
        updateMany: { filter: { _id: { $gte: address, $lt: `${address}$` } }, update: { $set: about } },
      }));
      await this.explainingRefusal(
        this.connection.durably(undefined, (options) =>
          this.blocks(kind).bulkWrite(updates, { ordered: false, ...options }),
        ),
      );
    }
  }

  async deleteOwners(collection: string, owners: string[]): Promise<void> {
    await Promise.all(
      BLOCK_KINDS.map((kind) => this.blocks(kind).deleteMany({ collection, segment: { $in: owners } })),
    );
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}

function toHead({ _id, format, version, commit, mark }: HeadRecord): Head {
  checkFormat(format);
  return { collection: _id, version, commit, mark };
}

function byKind<Item>(items: Item[], addressOf: (item: Item) => string): [kind: string, items: Item[]][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const { kind } = parseAddress(addressOf(item));
    if (!BLOCK_KINDS.includes(kind)) throw new Error(`blocks of kind ${kind} have no MongoDB collection`);
    if (!groups.get(kind)?.push(item)) groups.set(kind, [item]);
  }
  return [...groups];
}

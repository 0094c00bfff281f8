// `meta` holds the format, `heads` the heads, and each kind of block has a MongoDB collection of its name.

import { type Binary, type Collection, type Db, MongoClient, MongoServerError } from 'mongodb';
import { checkFormat, FORMAT, type Head, parseAddress, type Store, type StoredBlock } from '../store.ts';
import { SharedReads } from './shared-reads.ts';

const BLOCK_KINDS = ['commits', 'documents', 'nodes', 'postings', 'values', 'terms', 'paths', 'schemas', 'types'];
/** A larger block is cut into parts, to stay well clear of MongoDB's 16 MiB. */
const PART_BYTES = 4 << 20;
const DUPLICATE_KEY = 11000;
const DEFAULT_DATABASE = 'xylem';
const SERVER_WAIT_MS = 5000;
/** With the heartbeat's own 10 s, this bounds how long requests wait for a server that has gone silent. */
const SILENCE_MS = 10_000;

interface HeadRecord extends Omit<Head, 'collection'> {
  _id: string;
  format: number;
}

interface BlockRecord {
  /** The address, with `#n` after it for parts from the second on. */
  _id: string;
  collection: string;
  /** The owner. */
  segment: string;
  parts: number;
  data: Binary | Buffer;
}

const partId = (address: string, part: number): string => (part === 0 ? address : `${address}#${part}`);

export class MongoStore implements Store {
  readonly description: string;
  private readonly client: MongoClient;
  private readonly database: Db;
  private readonly heads: Collection<HeadRecord>;
  private readonly meta: Collection<{ _id: string; format: number }>;
  private readonly headReads = new SharedReads(async (collection) => {
    const record = await this.upToDate(() => this.heads.findOne({ _id: collection }));
    return record ? toHead(record) : undefined;
  });
  /** The election of the latest primary, and the latest whose primary is known to have caught up. */
  private election: string | undefined;
  private settledElection: string | undefined;

  private constructor(uri: string) {
    // Durability and freshness are set here so that no option in the URI can weaken them.
    this.client = new MongoClient(uri, {
      writeConcern: { w: 'majority', journal: true },
      readConcern: { level: 'majority' },
      readPreference: 'primary',
      promoteBuffers: true,
      ...(/[?&]serverSelectionTimeoutMS=/i.test(uri) ? {} : { serverSelectionTimeoutMS: SERVER_WAIT_MS }),
      ...(/[?&]connectTimeoutMS=/i.test(uri) ? {} : { connectTimeoutMS: SILENCE_MS }),
    });
    this.client.on('serverDescriptionChanged', ({ newDescription: { type, electionId } }) => {
      if (type === 'RSPrimary') this.election = `${electionId}`;
    });
    const { dbName, hosts, srvHost } = this.client.options;
    this.database = this.client.db(/^[^/]+\/\/[^/]+\/[^?]/.test(uri) ? dbName : DEFAULT_DATABASE);
    this.description = `MongoDB at ${srvHost ?? hosts.join(',')}, database ${this.database.databaseName}`;
    this.heads = this.database.collection('heads');
    this.meta = this.database.collection('meta');
  }

  static async open(uri: string): Promise<MongoStore> {
    let store: MongoStore;
    try {
      store = new MongoStore(uri);
    } catch (error) {
      // The driver may quote the string, or a piece of a password that it took for something else.
      const fault = uri.includes('@')
        ? 'check its form, and percent-encode any of : / ? # [ ] @ % in the user name and password'
        : (error as Error).message;
      throw new Error(`the MongoDB connection string is not valid: ${fault}`);
    }
    try {
      await store.ping();
      await store.meta.updateOne({ _id: 'store' }, { $setOnInsert: { format: FORMAT } }, { upsert: true });
      await Promise.all(
        BLOCK_KINDS.map((kind) =>
          store
            .blocks(kind)
            .createIndex({ collection: 1, segment: 1, ...(kind === 'postings' && { name: 1, level: 1 }) }),
        ),
      );
    } catch (error) {
      await store.close();
      throw new Error(`cannot open ${store.description}: ${error instanceof Error ? error.message : error}`, {
        cause: error,
      });
    }
    return store;
  }

  /** A block never changes and only a head makes it count, so the primary's latest view of it is always right. */
  private blocks(kind: string): Collection<BlockRecord> {
    return this.database.collection(kind, { readConcern: { level: 'local' } });
  }

  /**
   * A new primary has every acknowledged swap, but its majority view may lack the last ones until it has committed a
   * write of its own. A linearizable read waits for just that, so one is made after each election.
   */
  private async upToDate<Result>(read: () => Promise<Result>): Promise<Result> {
    for (;;) {
      const { election } = this;
      if (election !== this.settledElection) {
        await this.meta.findOne({ _id: 'store' }, { readConcern: { level: 'linearizable' }, maxTimeMS: SILENCE_MS });
        this.settledElection = election;
      }
      const result = await read();
      if (election === this.election) return result;
    }
  }

  async ping(): Promise<void> {
    checkFormat((await this.meta.findOne({ _id: 'store' }))?.format ?? FORMAT);
  }

  readHead(collection: string): Promise<Head | undefined> {
    return this.headReads.read(collection);
  }

  async listHeads(): Promise<Head[]> {
    return (await this.upToDate(() => this.heads.find().toArray())).map(toHead);
  }

  async swapHead({ collection, ...fields }: Head): Promise<boolean> {
    const record = { format: FORMAT, ...fields };
    if (fields.version > 1) {
      return (await this.heads.replaceOne({ _id: collection, version: fields.version - 1 }, record)).matchedCount === 1;
    }
    try {
      await this.heads.insertOne({ _id: collection, ...record });
      return true;
    } catch (error) {
      if (error instanceof MongoServerError && error.code === DUPLICATE_KEY) return false;
      throw error;
    }
  }

  async writeBlocks(collection: string, blocks: StoredBlock[]): Promise<void> {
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
        this.blocks(kind).insertMany(group, { ordered: false }),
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
    const blocks = new Map(groups.flat().map(({ _id, ...about }) => [_id.replace(/#\d+$/, ''), about]));
    return Array.from(blocks, ([address, about]) => ({ address, about }));
  }

  async deleteOwners(collection: string, owners: string[]): Promise<void> {
    await Promise.all(
      BLOCK_KINDS.map((kind) => this.blocks(kind).deleteMany({ collection, segment: { $in: owners } })),
    );
  }

  close(): Promise<void> {
    return this.client.close();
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

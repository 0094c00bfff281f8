// What the database needs of a store: blocks that are written once, and one head for each collection, which is replaced
// by compare-and-swap. `mongo/` and `embedded/` implement it.

/**
 * The newest stored format that this release reads, and the one it writes. A store in an earlier format is read as it
 * is, and is marked with this one by its next swap of a head, so that earlier releases refuse what they would misread.
 */
export const FORMAT = 2;

export const DEFAULT_STORE_TIMEOUT_MS = 5000;

/**
 * The one mutable record of a collection, which names its latest commit. It stays when the collection is deleted, so
 * that its version never repeats.
 */
export interface Head {
  collection: string;
  /** Grows by 1 with each swap. */
  version: number;
  commit: string | null;
  /** Left by the garbage collector's latest mark phase. */
  mark: GarbageMark | null;
}

/** What the next sweep may delete: the owners made before `horizon` that neither `commit` nor its kept history uses. */
export interface GarbageMark {
  /** When the mark was made, in milliseconds since 1970. */
  at: number;
  /** A time. No commit after the mark may start to use an owner that was made before it. */
  horizon: number;
  /** The head's commit when the mark was made. */
  commit: string | null;
  /** If absent, all history is kept. */
  history?: KeptHistory;
}

/** How much of a collection's history the sweep must keep. Logs are known by their numbers. */
export interface KeptHistory {
  /** Logs before this one may be gone. */
  firstLog: number;
  /** Logs up to this one keep only the latest `versions` earlier versions of each document. Later logs keep all. */
  lastLog: number;
  versions: number;
  /** The last log that was swept while `versions` was lower. Up to it, logs may have fewer versions than that. */
  raisedAt: number;
}

export interface StoredBlock {
  /** `owner/kind/key` */
  address: string;
  /**
   * Plain fields that say what the block holds. MongoDB keeps them for people to query, and the embedded store drops
   * them.
   */
  about: Record<string, unknown>;
  bytes: Buffer;
}

export interface StoreStatus {
  /** The format that the store is marked with. Undefined for a MongoDB database that has not been written to yet. */
  format: number | undefined;
  /** Whether this process lacks the right to write to it. */
  isReadOnly: boolean;
}

export interface OpenOptions {
  /** If false, a folder or database that holds no store is refused with `MissingStore`. */
  mayCreate: boolean;
  timeoutMs: number;
  /** Called with a message for the user when the store is created, or marked with a newer format. */
  notify: (message: string) => void;
}

/** Opening a store that exists writes nothing to it, and neither does any method that only reads. */
export interface Store {
  /** Names the store in messages. It never holds a password. */
  readonly description: string;
  /** How long a small read may take. `StoreDeadlines` works out the limits of other calls from it. */
  readonly timeoutMs: number;
  /** Throws unless the store answers and, if it is replicated, has a majority of its members. */
  ping(): Promise<void>;
  /** Throws with the reason if a write from this process would be refused now. It changes nothing. */
  checkWritable(): Promise<void>;
  status(): Promise<StoreStatus>;
  /** Marks the store with `FORMAT`, as a swap would. That may give every head a new version. */
  upgrade(): Promise<void>;
  /** Reflects every swap acknowledged before the call, to any process. */
  readHead(collection: string): Promise<Head | undefined>;
  listHeads(): Promise<Head[]>;
  /**
   * Compare-and-swap: stores `head` only if the stored head's version is one less, and returns whether it did. A head
   * that does not exist counts as version 0. The swap is durable once this resolves.
   * `patienceMs` is how long the caller will wait, after which the store may give up too.
   */
  swapHead(head: Head, patienceMs?: number): Promise<boolean>;
  /** No address is written twice. The blocks need not be durable yet, but must be by the time any later swap is. */
  writeBlocks(collection: string, blocks: StoredBlock[], patienceMs?: number): Promise<void>;
  /** Undefined for each block that is not there. */
  readBlocks(addresses: string[]): Promise<(Buffer | undefined)[]>;
  listOwners(collection: string): Promise<string[]>;
  /** The blocks of these owners, with their plain fields if the store keeps those. */
  listBlocks(collection: string, owners: string[]): Promise<Omit<StoredBlock, 'bytes'>[]>;
  /** Removes all the blocks of these owners. */
  deleteOwners(collection: string, owners: string[]): Promise<void>;
  close(): Promise<void>;
}

/**
 * The sizes and plain fields of blocks. They are for people who look into the store, and no query or write needs them.
 */
export interface BlockMetadata {
  /** The stored size of each block of these owners, by address. */
  blockSizes(collection: string, owners: string[]): Promise<Map<string, number>>;
  /** The owners whose blocks of nodes or postings lack their plain fields. None, if the store keeps no such fields. */
  undescribedOwners(collection: string): Promise<string[]>;
  /** Adds plain fields to stored blocks, by address. Their data stays as it is. */
  addDescriptions(descriptions: Map<string, StoredBlock['about']>): Promise<void>;
}

export class MissingStore extends Error {
  constructor(place: string) {
    super(`there is no store in ${place}`);
  }
}

export const createdNotice = (place: string): string => `Created a new store in ${place}.`;

export const upgradedNotice = (place: string): string =>
  `The store in ${place} is now in format ${FORMAT}, which earlier releases of Xylem do not open.`;

export function parseAddress(address: string): { owner: string; kind: string } {
  const [owner, kind] = address.split('/', 2);
  return { owner, kind };
}

export function checkFormat(format: number): void {
  if (format <= FORMAT) return;
  throw new Error(
    `the store is in format ${format}, and this release of Xylem reads up to format ${FORMAT}; upgrade Xylem`,
  );
}

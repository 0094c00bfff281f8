/**
 * The newest stored format that this release reads, and the one it writes. A store in an earlier format is read as it
 * is, and is marked with this one by its next swap of a head, so that earlier releases refuse what they would misread.
 */
export const FORMAT = 2;

export const DEFAULT_STORE_TIMEOUT_MS = 5000;

/** The one mutable record of a collection. It outlives the collection, so that its version never repeats. */
export interface Head {
  collection: string;
  /** Grows by 1 with each swap. */
  version: number;
  commit: string | null;
  /** The latest garbage mark. No later commit may bring in an owner made before its horizon. */
  mark: GarbageMark | null;
}

export interface GarbageMark {
  at: number;
  horizon: number;
  commit: string | null;
  /** Without it, all history is spared. */
  history?: KeptHistory;
}

/** How much of a collection's history a garbage mark spares. */
export interface KeptHistory {
  /** Logs before this one may be gone. */
  firstLog: number;
  /** Logs up to this one keep only the latest `versions` earlier versions of each document. Later logs keep all. */
  lastLog: number;
  versions: number;
  /** Logs up to this one were thinned out while `versions` was lower. */
  raisedAt: number;
}

export interface StoredBlock {
  /** `owner/kind/key` */
  address: string;
  /** Plain fields, for stores that people can browse. */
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
  /** Is given a sentence for the user when the store is created, or marked with a newer format. */
  notify: (message: string) => void;
}

/** Opening a store that exists writes nothing to it, and neither does any method that only reads. */
export interface Store {
  /** For people, and free of passwords. */
  readonly description: string;
  /** How long a small read may take. `database/store-deadlines.ts` works out the limits of other calls from it. */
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
   * Stores `head` if the stored version is one less, where no head is version 0. Durable once it resolves.
   * `patienceMs` is how long the caller will wait, after which the store may give up too.
   */
  swapHead(head: Head, patienceMs?: number): Promise<boolean>;
  /** An address is written once. Blocks are durable no later than any swap that starts afterwards. */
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

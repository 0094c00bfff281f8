/** The newest stored format that this release reads, and the one it writes. */
export const FORMAT = 1;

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

export interface Store {
  /** For people, and free of passwords. */
  readonly description: string;
  ping(): Promise<void>;
  /** Reflects every swap acknowledged before the call, to any process. */
  readHead(collection: string): Promise<Head | undefined>;
  listHeads(): Promise<Head[]>;
  /** Stores `head` if the stored version is one less, where no head is version 0. Durable once it resolves. */
  swapHead(head: Head): Promise<boolean>;
  /** An address is written once. Blocks are durable no later than any swap that starts afterwards. */
  writeBlocks(collection: string, blocks: StoredBlock[]): Promise<void>;
  /** Undefined for each block that is not there. */
  readBlocks(addresses: string[]): Promise<(Buffer | undefined)[]>;
  listOwners(collection: string): Promise<string[]>;
  /** The blocks of these owners, with their plain fields if the store keeps those. */
  listBlocks(collection: string, owners: string[]): Promise<Omit<StoredBlock, 'bytes'>[]>;
  /** Removes all the blocks of these owners. */
  deleteOwners(collection: string, owners: string[]): Promise<void>;
  close(): Promise<void>;
}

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

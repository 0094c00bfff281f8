import { XylemError } from '../../../workers/protocol/errors.ts';
import { type Opening, openStore, type StoreLocation } from '../../storage/open.ts';
import { type Head, MissingStore, type Store, type StoredBlock, type StoreStatus } from '../../storage/store.ts';
import { StoreDeadlines, StoreTimeout } from './store-deadlines.ts';

const FAILED = 'the store failed: ';
/** A process's first swap may have to create the store, so it gets the deadline of a write of this size. */
const FIRST_SWAP_BYTES = 8 << 20;

const storeFailure = (cause: unknown): XylemError =>
  new XylemError('UNAVAILABLE', `${FAILED}${cause instanceof Error ? cause.message : cause}`, {}, { cause });

/** Recognises a store failure by its message, because nothing else marks it after it has passed through a worker. */
export const isStoreFailure = (error: unknown): error is XylemError =>
  error instanceof XylemError && error.message.includes(FAILED);

export const isStoreTimeout = (error: unknown): boolean => isStoreFailure(error) && error.cause instanceof StoreTimeout;

/** Opens a store. Any error is reported as a store failure, except that the store does not exist. */
export function openOrFail(location: StoreLocation, opening: Opening): Promise<Store> {
  return openStore(location, opening).catch((cause) => {
    throw cause instanceof MissingStore ? cause : storeFailure(cause);
  });
}

/** Wraps a store, to put a deadline on every call and to report whatever it throws as UNAVAILABLE. */
export class GuardedStore implements Store {
  readonly description: string;
  readonly timeoutMs: number;
  /** How many calls have failed so far. */
  readonly failures = { timeout: 0, error: 0 };
  private readonly store: Store;
  private readonly deadlines: StoreDeadlines;
  private hasSwapped = false;
  private closed: Error | undefined;

  constructor(store: Store) {
    this.description = store.description;
    this.timeoutMs = store.timeoutMs;
    this.store = store;
    this.deadlines = new StoreDeadlines(store);
  }

  get callsUnderWay(): number {
    return this.deadlines.callsUnderWay;
  }

  ping(): Promise<void> {
    return this.small(() => this.store.ping());
  }

  checkWritable(): Promise<void> {
    return this.small(() => this.store.checkWritable());
  }

  status(): Promise<StoreStatus> {
    return this.small(() => this.store.status());
  }

  upgrade(): Promise<void> {
    return this.write(FIRST_SWAP_BYTES, () => this.store.upgrade());
  }

  readHead(collection: string): Promise<Head | undefined> {
    return this.small(() => this.store.readHead(collection));
  }

  listHeads(): Promise<Head[]> {
    return this.ofUnknownSize(() => this.store.listHeads());
  }

  async swapHead(head: Head): Promise<boolean> {
    const bytes = this.hasSwapped ? 0 : FIRST_SWAP_BYTES;
    const isSwapped = await this.write(bytes, (limitMs) => this.store.swapHead(head, limitMs));
    this.hasSwapped = true;
    return isSwapped;
  }

  writeBlocks(collection: string, blocks: StoredBlock[]): Promise<void> {
    const bytes = blocks.reduce((sum, block) => sum + block.bytes.length, 0);
    return this.write(bytes, (limitMs) => this.store.writeBlocks(collection, blocks, limitMs));
  }

  readBlocks(addresses: string[]): Promise<(Buffer | undefined)[]> {
    return this.ofUnknownSize(() => this.store.readBlocks(addresses));
  }

  listOwners(collection: string): Promise<string[]> {
    return this.ofUnknownSize(() => this.store.listOwners(collection));
  }

  listBlocks(collection: string, owners: string[]): Promise<Omit<StoredBlock, 'bytes'>[]> {
    return this.ofUnknownSize(() => this.store.listBlocks(collection, owners));
  }

  deleteOwners(collection: string, owners: string[]): Promise<void> {
    return this.ofUnknownSize(() => this.store.deleteOwners(collection, owners));
  }

  /** Closes the store. Calls that are still in progress fail at once. */
  close(): Promise<void> {
    this.closed = new Error('it has been closed');
    this.deadlines.abandon(this.closed);
    return this.store.close();
  }

  private small<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.guard(() => this.deadlines.small(call));
  }

  private ofUnknownSize<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.guard(() => this.deadlines.ofUnknownSize(call));
  }

  private write<Result>(bytes: number, call: (limitMs: number) => Promise<Result>): Promise<Result> {
    return this.guard(() => this.deadlines.write(bytes, call));
  }

  private async guard<Result>(call: () => Promise<Result>): Promise<Result> {
    try {
      if (this.closed) throw this.closed;
      return await call();
    } catch (cause) {
      this.failures[cause instanceof StoreTimeout ? 'timeout' : 'error']++;
      throw storeFailure(cause);
    }
  }
}

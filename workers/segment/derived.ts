import { LRUCache } from 'lru-cache';
import type { BlockSource } from './format/blocks.ts';

const MAX_ENTRIES = 512;

/** What queries have worked out from one segment, such as its columns. None of it is stored, and any may be dropped. */
export class Derived {
  private readonly owner: string;
  private readonly source: BlockSource | undefined;
  private entries: LRUCache<string, object | number> | undefined;

  /** Without a `source`, nothing is shared with other workers. */
  constructor(owner: string, source?: BlockSource) {
    this.owner = owner;
    this.source = source;
  }

  /** Whether other workers can open the same segment by its id. */
  get isShared(): boolean {
    return this.source?.share !== undefined;
  }

  get(key: string): object | number | undefined {
    return this.entries?.get(key);
  }

  set(key: string, value: object | number): void {
    // With `max`, the cache would take room for all its entries at once, and most segments have a handful.
    this.entries ??= new LRUCache({ maxSize: MAX_ENTRIES, sizeCalculation: () => 1 });
    this.entries.set(key, value);
  }

  /** A block that some worker has shared, if the main thread's cache still has it. */
  findShared(key: string): SharedArrayBuffer | undefined {
    return this.source?.findShared?.(`${this.owner}/derived/${key}`);
  }

  /** Puts a block in the main thread's cache, where it counts against that cache's budget. */
  share(key: string, block: SharedArrayBuffer): void {
    this.source?.share?.(`${this.owner}/derived/${key}`, block);
  }

  forget(): void {
    this.entries = undefined;
  }
}

// How many bytes the blocks of a segment take in the store, for `xylem inspect`.

import { LRUCache } from 'lru-cache';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { type BlockMetadata, parseAddress, type Store } from '../../storage/store.ts';
import { StoreDeadlines } from '../runtime/store-deadlines.ts';

/** Compressed, as they are stored. `other` is the manifest, the path table and the records of the documents. */
export interface StoredBytes {
  total: number;
  nodes: number;
  text: number;
  postings: number;
  values: number;
  terms: number;
  other: number;
}

function partOf(address: string): keyof StoredBytes {
  const { kind } = parseAddress(address);
  if (kind === 'nodes') return address.includes('/nodes/text-') ? 'text' : 'nodes';
  return kind === 'postings' || kind === 'values' || kind === 'terms' ? kind : 'other';
}

export class StoredSizes {
  private readonly store: BlockMetadata;
  private readonly deadlines: StoreDeadlines;
  /** Measuring makes the store read every block. Blocks never change, so it is done once, whoever asks. */
  private readonly measured = new LRUCache<string, Promise<StoredBytes>>({ max: 4096 });

  constructor(store: Store & BlockMetadata) {
    this.store = store;
    this.deadlines = new StoreDeadlines(store);
  }

  /** `owners` is one segment, or the consecutive deltas of one document. */
  of(collection: string, owners: string[]): Promise<StoredBytes> {
    const key = `${owners[0]} ${owners.at(-1)}`;
    const known = this.measured.get(key);
    if (known) return known;
    const measuring = this.measure(collection, owners).catch((cause) => {
      this.measured.delete(key);
      throw new XylemError('UNAVAILABLE', `the store failed: ${cause.message}`, {}, { cause });
    });
    this.measured.set(key, measuring);
    return measuring;
  }

  private async measure(collection: string, owners: string[]): Promise<StoredBytes> {
    const sizes = await this.deadlines.ofUnknownSize(() => this.store.blockSizes(collection, owners));
    const bytes: StoredBytes = { total: 0, nodes: 0, text: 0, postings: 0, values: 0, terms: 0, other: 0 };
    for (const [address, size] of sizes) {
      bytes.total += size;
      bytes[partOf(address)] += size;
    }
    return bytes;
  }
}

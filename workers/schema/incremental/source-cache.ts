// Caches tables and indexes that are computed from a stored segment. A segment never changes, so no entry goes stale.

import { LRUCache } from 'lru-cache';
import type { Segment } from '../../segment/segment.ts';

const MAX_BYTES = 96 << 20;
const ENTRY_BYTES = 512;

interface Sized {
  readonly byteLength: number;
}

const entries = new LRUCache<string, Sized>({
  maxSize: MAX_BYTES,
  sizeCalculation: ({ byteLength }) => byteLength + ENTRY_BYTES,
});
/** A number for each segment, to use in keys, so that the cache does not keep segments alive. */
const serials = new WeakMap<Segment, number>();
let serialCount = 0;

export function cachedFor<Entry extends Sized>(source: Segment, key: string, build: () => Entry): Entry {
  const serial = serials.get(source) ?? serialCount++;
  serials.set(source, serial);
  const known = entries.get(`${serial} ${key}`);
  if (known) return known as Entry;
  const entry = build();
  entries.set(`${serial} ${key}`, entry);
  return entry;
}

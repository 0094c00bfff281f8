// Writes one dictionary as several, each for a range of keys. Pages stand alone, so theirs are simply put end to end.
// The tables stay small enough to reuse freed memory, and each range's are freed before the next is laid out.

import { DictionaryWriter } from './dictionary.ts';
import { freeDeadBuffers } from './huge.ts';

const SHARDS = 16;

export class ShardedDictionaryWriter {
  /** The least key of each shard but the first. */
  private readonly bounds: Buffer[];
  private readonly shards: DictionaryWriter[];

  /** `sample` only spreads the keys evenly. The dictionary is right whatever it holds. */
  constructor(sample: Buffer[]) {
    const keys = sample.toSorted(Buffer.compare).filter((key, at, all) => at === 0 || !key.equals(all[at - 1]));
    this.bounds = keys.filter((_, at) => (at + 1) % Math.ceil(keys.length / SHARDS) === 0);
    this.shards = Array.from({ length: this.bounds.length + 1 }, () => new DictionaryWriter());
  }

  add(key: Uint8Array, length: number, posting: number): void {
    let low = 0;
    for (let high = this.bounds.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (precedes(key, length, this.bounds[middle])) high = middle;
      else low = middle + 1;
    }
    this.shards[low].add(key, length, posting);
  }

  finish(): ReturnType<DictionaryWriter['finish']> {
    const parts = [];
    while (this.shards.length > 0) {
      freeDeadBuffers();
      parts.push((this.shards.shift() as DictionaryWriter).finish());
    }
    return { pages: parts.flatMap(({ pages }) => pages), fences: parts.flatMap(({ fences }) => fences) };
  }
}

function precedes(key: Uint8Array, length: number, bound: Buffer): boolean {
  const common = Math.min(length, bound.length);
  for (let at = 0; at < common; at++) if (key[at] !== bound[at]) return key[at] < bound[at];
  return length < bound.length;
}

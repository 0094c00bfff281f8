// Sorts a dictionary's keys, with a most-significant-digit radix sort.

/** A group of up to this many keys is finished by insertion sort. */
const SMALL_GROUP = 32;
/** A digit is 0 for a key that has ended, and otherwise one more than its byte. */
const BUCKETS = 257;
const DIGIT_BITS = 9;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const DIGITS_PER_FETCH = 3;

/** The ids of distinct byte strings, in sorted order. Key `id` is `pool` from `offsets[id]` to `offsets[id + 1]`. */
export function sortKeys(pool: Uint8Array, offsets: Int32Array): Int32Array {
  return new Sorter(pool, offsets).sort();
}

/**
 * Reading a key from the pool usually misses the processor's cache. So three digits of each key are fetched at once,
 * into one integer that is moved along with the key's id.
 */
class Sorter {
  private readonly pool: Uint8Array;
  private readonly offsets: Int32Array;
  private readonly order: Int32Array;
  private readonly fetched: Int32Array;
  private readonly spareOrder: Int32Array;
  private readonly spareFetched: Int32Array;
  private readonly buckets = new Int32Array(BUCKETS);
  /**
   * A stack of the groups still to sort, three numbers each: start, end, and how many leading bytes their keys share.
   */
  private readonly pending: number[] = [];

  constructor(pool: Uint8Array, offsets: Int32Array) {
    const count = offsets.length - 1;
    this.pool = pool;
    this.offsets = offsets;
    this.order = new Int32Array(count).map((_, index) => index);
    this.fetched = new Int32Array(count);
    this.spareOrder = new Int32Array(count);
    this.spareFetched = new Int32Array(count);
  }

  sort(): Int32Array {
    const { pending } = this;
    for (pending.push(0, this.order.length, 0); pending.length > 0; ) {
      const [depth, to, from] = [pending.pop() as number, pending.pop() as number, pending.pop() as number];
      if (depth % DIGITS_PER_FETCH === 0) this.fetchDigits(from, to, depth);
      if (to - from <= SMALL_GROUP) this.insertionSort(from, to, depth);
      else this.sortByDigit(from, to, depth);
    }
    return this.order;
  }

  private fetchDigits(from: number, to: number, depth: number): void {
    const { pool, offsets, order, fetched } = this;
    for (let at = from; at < to; at++) {
      const start = offsets[order[at]] + depth;
      const end = offsets[order[at] + 1];
      let digits = 0;
      for (let byte = start; byte < start + DIGITS_PER_FETCH; byte++)
        digits = (digits << DIGIT_BITS) | (byte < end ? pool[byte] + 1 : 0);
      fetched[at] = digits;
    }
  }

  private insertionSort(from: number, to: number, depth: number): void {
    const { order, fetched } = this;
    for (let at = from + 1; at < to; at++) {
      const key = order[at];
      const digits = fetched[at];
      let slot = at;
      for (; slot > from && digits < fetched[slot - 1]; slot--) {
        order[slot] = order[slot - 1];
        fetched[slot] = fetched[slot - 1];
      }
      order[slot] = key;
      fetched[slot] = digits;
    }
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && fetched[end] === fetched[start]) end++;
      if (end - start > 1) this.pending.push(start, end, depth - (depth % DIGITS_PER_FETCH) + DIGITS_PER_FETCH);
    }
  }

  private sortByDigit(from: number, to: number, depth: number): void {
    const { order, fetched, spareOrder, spareFetched, buckets, pending } = this;
    const shift = (DIGITS_PER_FETCH - 1 - (depth % DIGITS_PER_FETCH)) * DIGIT_BITS;
    buckets.fill(0);
    for (let at = from; at < to; at++) buckets[(fetched[at] >> shift) & DIGIT_MASK]++;
    if (buckets[(fetched[from] >> shift) & DIGIT_MASK] === to - from) {
      pending.push(from, to, depth + 1);
      return;
    }
    for (let digit = 0, start = from; start < to; digit++) {
      const size = buckets[digit];
      if (size > 1) pending.push(start, start + size, depth + 1);
      buckets[digit] = start;
      start += size;
    }
    for (let at = from; at < to; at++) {
      const slot = buckets[(fetched[at] >> shift) & DIGIT_MASK]++;
      spareOrder[slot] = order[at];
      spareFetched[slot] = fetched[at];
    }
    for (let at = from; at < to; at++) {
      order[at] = spareOrder[at];
      fetched[at] = spareFetched[at];
    }
  }
}

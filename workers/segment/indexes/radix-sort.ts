const SMALL_GROUP = 32;
/** A digit is 0 for a key that has ended, and otherwise one more than its byte. */
const BUCKETS = 257;
const DIGIT_BITS = 9;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const DIGITS_PER_WORD = 3;

/** Orders distinct byte strings, where key `id` is `pool[offsets[id]]` up to `pool[offsets[id + 1]]`. */
export function sortKeys(pool: Uint8Array, offsets: Int32Array): Int32Array {
  return new Sorter(pool, offsets).sort();
}

/** Keys lie scattered in the pool, so a few digits of each are fetched at once, as a word that moves with the key. */
class Sorter {
  private readonly pool: Uint8Array;
  private readonly offsets: Int32Array;
  private readonly order: Int32Array;
  private readonly words: Int32Array;
  private readonly spareOrder: Int32Array;
  private readonly spareWords: Int32Array;
  private readonly buckets = new Int32Array(BUCKETS);
  /** Groups that agree up to some depth: their start, their end and that depth. */
  private readonly pending: number[] = [];

  constructor(pool: Uint8Array, offsets: Int32Array) {
    const count = offsets.length - 1;
    this.pool = pool;
    this.offsets = offsets;
    this.order = new Int32Array(count).map((_, index) => index);
    this.words = new Int32Array(count);
    this.spareOrder = new Int32Array(count);
    this.spareWords = new Int32Array(count);
  }

  sort(): Int32Array {
    const { pending } = this;
    for (pending.push(0, this.order.length, 0); pending.length > 0; ) {
      const [depth, to, from] = [pending.pop() as number, pending.pop() as number, pending.pop() as number];
      if (depth % DIGITS_PER_WORD === 0) this.fetchWords(from, to, depth);
      if (to - from <= SMALL_GROUP) this.sortByWord(from, to, depth);
      else this.sortByDigit(from, to, depth);
    }
    return this.order;
  }

  private fetchWords(from: number, to: number, depth: number): void {
    const { pool, offsets, order, words } = this;
    for (let at = from; at < to; at++) {
      const start = offsets[order[at]] + depth;
      const end = offsets[order[at] + 1];
      let word = 0;
      for (let byte = start; byte < start + DIGITS_PER_WORD; byte++)
        word = (word << DIGIT_BITS) | (byte < end ? pool[byte] + 1 : 0);
      words[at] = word;
    }
  }

  private sortByWord(from: number, to: number, depth: number): void {
    const { order, words } = this;
    for (let at = from + 1; at < to; at++) {
      const key = order[at];
      const word = words[at];
      let slot = at;
      for (; slot > from && word < words[slot - 1]; slot--) {
        order[slot] = order[slot - 1];
        words[slot] = words[slot - 1];
      }
      order[slot] = key;
      words[slot] = word;
    }
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && words[end] === words[start]) end++;
      if (end - start > 1) this.pending.push(start, end, depth - (depth % DIGITS_PER_WORD) + DIGITS_PER_WORD);
    }
  }

  private sortByDigit(from: number, to: number, depth: number): void {
    const { order, words, spareOrder, spareWords, buckets, pending } = this;
    const shift = (DIGITS_PER_WORD - 1 - (depth % DIGITS_PER_WORD)) * DIGIT_BITS;
    buckets.fill(0);
    for (let at = from; at < to; at++) buckets[(words[at] >> shift) & DIGIT_MASK]++;
    if (buckets[(words[from] >> shift) & DIGIT_MASK] === to - from) {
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
      const slot = buckets[(words[at] >> shift) & DIGIT_MASK]++;
      spareOrder[slot] = order[at];
      spareWords[slot] = words[at];
    }
    for (let at = from; at < to; at++) {
      order[at] = spareOrder[at];
      words[at] = spareWords[at];
    }
  }
}

// Buffers a dictionary's pairs of key and posting in the order they arrive, until the keys have been sorted.
//
// Tokens are numbered consecutively, so a posting is nearly always one more than the last, and only the key's id is
// stored. Any other posting is stored before its key as the negative number `~posting`. The buffer is a list of chunks,
// so that growing it never copies what it holds.

import { IntList } from '../../nodes/int-list.ts';

const CHUNK_ENTRIES = 1 << 18;

export class PostingLog {
  private chunk = new IntList();
  private readonly chunks = [this.chunk];
  private next = 0;

  add(key: number, posting: number): void {
    if (this.chunk.length >= CHUNK_ENTRIES - 1) {
      this.chunk = new IntList(CHUNK_ENTRIES);
      this.chunks.push(this.chunk);
    }
    if (posting !== this.next) this.chunk.push(~posting);
    this.chunk.push(key);
    this.next = posting + 1;
  }

  /** How many postings each key has. */
  counts(keyCount: number): Int32Array {
    const counts = new Int32Array(keyCount);
    for (const { items, length } of this.chunks) {
      for (let at = 0; at < length; at++) if (items[at] >= 0) counts[items[at]]++;
    }
    return counts;
  }

  /** Copies each posting into its key's page, at the index in `nextSlot`, and advances that index. */
  distribute(pages: Int32Array[], pageOfKey: Int32Array, nextSlot: Int32Array): void {
    let posting = 0;
    for (const { items, length } of this.chunks) {
      for (let at = 0; at < length; at++) {
        const entry = items[at];
        if (entry < 0) posting = ~entry;
        else pages[pageOfKey[entry]][nextSlot[entry]++] = posting++;
      }
    }
  }
}

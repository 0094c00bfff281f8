import type { ByteRange } from '../text/text.ts';

/** A slot holds a 4-byte key, a 1-byte length and the value. All the slots together fit in a processor's L2 cache. */
const SLOT_BYTES = 32;
const LENGTH_AT = 4;
const VALUE_AT = 5;
const MAX_VALUE_BYTES = SLOT_BYTES - VALUE_AT;
const MAX_SLOT_BITS = 15;
const TOO_LONG = 0xff;

/**
 * A small cache of the latest short value seen under each key of the value index. While the index is built, it tells
 * whether a node has the same value as the previous node with its key, without reading that node's text again.
 */
export class RecentValues {
  private readonly mask: number;
  private readonly bytes: Uint8Array;
  private readonly words: Int32Array;

  constructor(nodeCount: number) {
    const slots = 1 << Math.min(MAX_SLOT_BITS, 32 - Math.clz32(nodeCount));
    this.mask = slots - 1;
    this.bytes = new Uint8Array(slots * SLOT_BYTES);
    this.words = new Int32Array(this.bytes.buffer);
  }

  /**
   * Records the value. True only if the previous one under this key is known to be equal. Key 0 marks an empty slot.
   */
  isRepeat(key: number, { bytes: value, from, to }: ByteRange): boolean {
    const { bytes, words } = this;
    const slot = (key & this.mask) * SLOT_BYTES;
    const length = to - from;
    if (length > MAX_VALUE_BYTES) {
      bytes[slot + LENGTH_AT] = TOO_LONG;
      return false;
    }
    let differences = (words[slot >> 2] ^ key) | (bytes[slot + LENGTH_AT] ^ length);
    words[slot >> 2] = key;
    bytes[slot + LENGTH_AT] = length;
    for (let at = from, own = slot + VALUE_AT; at < to; at++, own++) {
      differences |= bytes[own] ^ value[at];
      bytes[own] = value[at];
    }
    return differences === 0;
  }
}

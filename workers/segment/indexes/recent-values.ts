import type { ByteRange } from '../text/text.ts';

/** A slot is a key, a length and a value. All the slots together fit in a processor's second-level cache. */
const SLOT_BYTES = 32;
const LENGTH_AT = 4;
const VALUE_AT = 5;
const MAX_VALUE_BYTES = SLOT_BYTES - VALUE_AT;
const MAX_SLOT_BITS = 15;
const TOO_LONG = 0xff;

/** The latest value under each key, as far as there is room. */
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

  /** Remembers a value. True only if the one before it under this key was the same. No key is 0. */
  repeats(key: number, { bytes: value, from, to }: ByteRange): boolean {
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

import { IntList } from './int-list.ts';

const EMPTY = -1;
/** The hash seed is random, so that an attacker cannot write a document whose keys all collide. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** Gives each distinct byte string an id, counting from 0, without making a JavaScript string of each occurrence. */
export class ByteInterner {
  /** The bytes of all keys, concatenated. Key `id` runs from `pool[offsets[id]]` up to `pool[offsets[id + 1]]`. */
  pool: Buffer = Buffer.allocUnsafe(1024);
  readonly offsets = new IntList();
  /** An open-addressing hash table. Each slot is two integers: the hash and the id. */
  private slots = new Int32Array(128).fill(EMPTY);

  constructor() {
    this.offsets.push(0);
  }

  get size(): number {
    return this.offsets.length - 1;
  }

  /** The id of a key, or -1 if it has not been interned. */
  find(bytes: Uint8Array, from: number, to: number): number {
    return this.slots[this.slotOf(hashOf(bytes, from, to), bytes, from, to) + 1];
  }

  intern(bytes: Uint8Array, from: number, to: number): number {
    const hash = hashOf(bytes, from, to);
    const slot = this.slotOf(hash, bytes, from, to);
    if (this.slots[slot + 1] !== EMPTY) return this.slots[slot + 1];
    const id = this.size;
    this.append(bytes, from, to);
    this.slots[slot] = hash;
    this.slots[slot + 1] = id;
    if (this.size * 4 > this.slots.length) this.grow();
    return id;
  }

  private slotOf(hash: number, bytes: Uint8Array, from: number, to: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = (hash << 1) & mask;
    while (slots[slot + 1] !== EMPTY && !(slots[slot] === hash && this.holds(slots[slot + 1], bytes, from, to))) {
      slot = (slot + 2) & mask;
    }
    return slot;
  }

  private holds(id: number, bytes: Uint8Array, from: number, to: number): boolean {
    const { pool } = this;
    let offset = this.offsets.items[id];
    if (this.offsets.items[id + 1] - offset !== to - from) return false;
    for (let at = from; at < to; at++) if (pool[offset++] !== bytes[at]) return false;
    return true;
  }

  private append(bytes: Uint8Array, from: number, to: number): void {
    let offset = this.offsets.items[this.size];
    if (offset + to - from > this.pool.length) {
      const grown = Buffer.allocUnsafe((offset + to - from) * 2);
      grown.set(this.pool);
      this.pool = grown;
    }
    const { pool } = this;
    for (let at = from; at < to; at++) pool[offset++] = bytes[at];
    this.offsets.push(offset);
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 2).fill(EMPTY);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === EMPTY) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== EMPTY) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

/** FNV-1a, with the high bits folded into the low ones that pick the slot. */
function hashOf(bytes: Uint8Array, from: number, to: number): number {
  let hash = SEED;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 15);
}

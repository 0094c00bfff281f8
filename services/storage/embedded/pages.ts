// Parses the pages of lmdb's file without lmdb, to check that the file is whole and for `read-only-environment.ts`.
//
// The layout is that of `mdb.c` in the lmdb package, on a 64-bit little-endian machine. Offsets are in bytes.
//
//   page    | 0 number | 18 flags u16 | 20 size of the node offsets u16 | 24 node offsets, u16 each, counted from 24 |
//   node    | 0 size, or a child's number u32 | 4 flags, or the number's top u16 | 6 key size u16 | 8 key | data |
//   data    | the value, or | 0 first page | of a large one, or | 40 root | of a table |
//   header  | 24 magic u32 | 48 page size u32 | 52 flags u16 | 88 root of the free pages | 136 root of the tables |
//           | 144 last page | 152 transaction | 160 boot id |
//
// Pages 0 and 1 are the headers of the last two commits. The middle of page 0 has that of the last commit flushed.

import { readFileSync, readSync } from 'node:fs';
import { endianness } from 'node:os';

export const IS_LAYOUT_KNOWN = endianness() === 'LE' && /64/.test(process.arch);
export const HEADER_BYTES = 168;
/** The root of an empty tree. */
export const NO_PAGE = Number(2n ** 64n - 1n);

const MAGIC = 0xbeefc0de;
const PAGE_HEADER_BYTES = 24;
const BRANCH_PAGE = 0x01;
const LEAF_PAGE = 0x02;
const OVERFLOW_NODE = 0x01;
const TABLE_NODE = 0x02;
const UNFLUSHED = 0x1000;
const BOOT_ID = bootId();

export interface Commit {
  transaction: number;
  pageBytes: number;
  /**
   * The last pages may be free ones that were never written, so a file that is shorter than this may still be whole.
   */
  pageCount: number;
  freePagesRoot: number;
  tablesRoot: number;
  /** Whether the commit was still unflushed when the machine last shut down, and so may never have reached the disk. */
  mayBeLost: boolean;
}

const numberAt = (bytes: Buffer, offset: number): number => Number(bytes.readBigUInt64LE(offset));

/** Any bytes past the end of the file are read as zeros. */
export function bytesAt(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  readSync(file, bytes, 0, length, position);
  return bytes;
}

/** The commit that lmdb would open the file at, chosen as in `mdb_pick_meta`. Undefined if the file is not lmdb's. */
export function currentCommit(file: number): Commit | undefined {
  const start = bytesAt(file, 0, HEADER_BYTES);
  const pageBytes = start.readUInt32LE(48);
  if (start.readUInt32LE(24) !== MAGIC || pageBytes < 512 || pageBytes > 65_536) return undefined;
  const [first, flushed, second] = [0, pageBytes / 2, pageBytes].map((position): Commit => {
    const header = position === 0 ? start : bytesAt(file, position, HEADER_BYTES);
    return {
      transaction: numberAt(header, 152),
      pageBytes,
      pageCount: Math.max(2, numberAt(header, 144) + 1),
      freePagesRoot: numberAt(header, 88),
      tablesRoot: numberAt(header, 136),
      mayBeLost: (header.readUInt16LE(52) & UNFLUSHED) !== 0 && numberAt(header, 160) !== BOOT_ID,
    };
  });
  return [flushed, second].reduce((one, other) => {
    if (other.transaction === 0) return one;
    const [older, newer] = one.transaction >= other.transaction ? [other, one] : [one, other];
    return newer.mayBeLost ? older : newer;
  }, first);
}

/** The id of this boot of the machine, in the form that lmdb records. Undefined on systems other than Linux. */
function bootId(): number | undefined {
  try {
    return Number.parseInt(readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'), 16);
  } catch {
    return undefined;
  }
}

/** A page of a B-tree. Its methods throw a RangeError if its bytes are not valid. */
export class Page {
  readonly isBranch: boolean;
  readonly count: number;
  private readonly bytes: Buffer;

  private constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.isBranch = (bytes.readUInt16LE(18) & BRANCH_PAGE) !== 0;
    this.count = bytes.readUInt16LE(20) >> 1;
  }

  static read(file: number, number: number, pageBytes: number): Page {
    const bytes = bytesAt(file, number * pageBytes, pageBytes);
    if (numberAt(bytes, 0) === number && bytes.readUInt16LE(18) & (BRANCH_PAGE | LEAF_PAGE)) return new Page(bytes);
    throw new RangeError(`page ${number} is not part of a tree`);
  }

  key(index: number): Buffer {
    return this.bytes.subarray(this.nodeAt(index) + 8, this.dataAt(index));
  }

  keys(): Buffer[] {
    return Array.from({ length: this.count }, (_, index) => this.key(index));
  }

  /**
   * The index of the last key that is not after `key`, or -1. On a branch page it is at least 0, since the first child
   * has all the keys before the second.
   */
  lastAtOrBefore(key: Buffer): number {
    let [low, high] = [this.isBranch ? 0 : -1, this.count - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.key(middle).compare(key) <= 0) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  child(index: number): number {
    return this.bytes.readUIntLE(this.nodeAt(index), 6);
  }

  /** Undefined if the node is not a table. */
  tableRoot(index: number): number | undefined {
    return this.flagsOf(index) & TABLE_NODE ? numberAt(this.bytes, this.dataAt(index) + 40) : undefined;
  }

  /** Where a large value lies in the file. Undefined if the value is on this page, where `data` reads it. */
  overflow(index: number): { position: number; length: number } | undefined {
    if (!(this.flagsOf(index) & OVERFLOW_NODE)) return undefined;
    const position = numberAt(this.bytes, this.dataAt(index)) * this.bytes.length + PAGE_HEADER_BYTES;
    return { position, length: this.bytes.readUInt32LE(this.nodeAt(index)) };
  }

  data(index: number): Buffer {
    const start = this.dataAt(index);
    return this.bytes.subarray(start, start + this.bytes.readUInt32LE(this.nodeAt(index)));
  }

  private nodeAt(index: number): number {
    return PAGE_HEADER_BYTES + this.bytes.readUInt16LE(PAGE_HEADER_BYTES + 2 * index);
  }

  private flagsOf(index: number): number {
    return this.bytes.readUInt16LE(this.nodeAt(index) + 4);
  }

  private dataAt(index: number): number {
    return this.nodeAt(index) + 8 + this.bytes.readUInt16LE(this.nodeAt(index) + 6);
  }
}

/** Whether every page that the commit uses lies within `fileBytes`. Only a file that looks short is read further. */
export function isWhole(file: number, fileBytes: number, commit: Commit): boolean {
  const presentPages = Math.floor(fileBytes / commit.pageBytes);
  if (presentPages >= commit.pageCount) return true;
  try {
    return presentPages >= 2 && treesEndWithin(file, presentPages, commit);
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

function treesEndWithin(file: number, presentPages: number, { pageBytes, freePagesRoot, tablesRoot }: Commit): boolean {
  const waiting = [freePagesRoot, tablesRoot];
  let visited = 0;
  for (let number = waiting.pop(); number !== undefined; number = waiting.pop()) {
    if (number === NO_PAGE) continue;
    // In a damaged file the pages could form a cycle.
    if (number >= presentPages || ++visited > presentPages) return false;
    const page = Page.read(file, number, pageBytes);
    for (let index = 0; index < page.count; index++) {
      waiting.push(page.isBranch ? page.child(index) : (page.tableRoot(index) ?? NO_PAGE));
      const large = page.isBranch ? undefined : page.overflow(index);
      if (large && large.position + large.length > presentPages * pageBytes) return false;
    }
  }
  return true;
}

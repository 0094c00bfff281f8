// Reads just enough of lmdb's file to tell whether it is all there. lmdb maps the file into memory and trusts its
// length, so touching a page past the end kills the process with SIGBUS.
//
// The layout is that of `mdb.c` in the lmdb package, on a 64-bit little-endian machine. Offsets are in bytes.
//
//   page    | 0 number | 18 flags u16 | 20 size of the node offsets u16 | 24 node offsets, u16 each, counted from 24 |
//   node    | 0 size, or a child's number u32 | 4 flags, or the number's top u16 | 6 key size u16 | 8 key | data |
//   header  | 24 magic u32 | 48 page size u32 | 52 flags u16 | 88, 136 the roots of two trees | 144 last page |
//           | 152 transaction | 160 boot id |
//
// Pages 0 and 1 are the headers of the last two commits. The middle of page 0 has that of the last commit flushed.

import { readFileSync, readSync } from 'node:fs';
import { endianness } from 'node:os';

export const IS_LAYOUT_KNOWN = endianness() === 'LE' && /64/.test(process.arch);
export const HEADER_BYTES = 168;

const MAGIC = 0xbeefc0de;
const PAGE_HEADER_BYTES = 24;
const BRANCH_PAGE = 0x01;
const OVERFLOW_NODE = 0x01;
const TABLE_NODE = 0x02;
const UNFLUSHED = 0x1000;
const NO_PAGE = Number(2n ** 64n - 1n);

export interface Commit {
  transaction: number;
  pageBytes: number;
  /** Some of the last may be free pages that were never written, so the file can be shorter than this and still whole. */
  pageCount: number;
  roots: number[];
  /** It was made before the system last started, and perhaps never reached the disk. */
  mayBeLost: boolean;
}

const numberAt = (bytes: Buffer, offset: number): number => Number(bytes.readBigUInt64LE(offset));

/** Past the end of the file it gives zeros. */
function bytesAt(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  readSync(file, bytes, 0, length, position);
  return bytes;
}

/** The commit that lmdb would open the file at, chosen as in `mdb_pick_meta`. Undefined if the file is not lmdb's. */
export function currentCommit(file: number): Commit | undefined {
  const start = bytesAt(file, 0, HEADER_BYTES);
  const pageBytes = start.readUInt32LE(48);
  if (start.readUInt32LE(24) !== MAGIC || pageBytes < 512 || pageBytes > 65_536) return undefined;
  const boot = bootId();
  const [first, flushed, second] = [0, pageBytes / 2, pageBytes].map((position): Commit => {
    const header = bytesAt(file, position, HEADER_BYTES);
    return {
      transaction: numberAt(header, 152),
      pageBytes,
      pageCount: Math.max(2, numberAt(header, 144) + 1),
      roots: [numberAt(header, 88), numberAt(header, 136)],
      mayBeLost: (header.readUInt16LE(52) & UNFLUSHED) !== 0 && numberAt(header, 160) !== boot,
    };
  });
  return [flushed, second].reduce((one, other) => {
    if (other.transaction === 0) return one;
    const [older, newer] = one.transaction >= other.transaction ? [other, one] : [one, other];
    return newer.mayBeLost ? older : newer;
  }, first);
}

/** As lmdb records it. Undefined on systems other than Linux. */
function bootId(): number | undefined {
  try {
    return Number.parseInt(readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'), 16);
  } catch {
    return undefined;
  }
}

/** Whether every page that the commit uses lies within `fileBytes`. Only a file that looks short is read further. */
export function isWhole(file: number, fileBytes: number, { pageBytes, pageCount, roots }: Commit): boolean {
  const presentPages = Math.floor(fileBytes / pageBytes);
  if (presentPages >= pageCount) return true;
  if (presentPages < 2) return false;
  const waiting = [...roots];
  let visited = 0;
  for (let number = waiting.pop(); number !== undefined; number = waiting.pop()) {
    if (number === NO_PAGE) continue;
    // In a damaged file the pages could form a cycle.
    if (number >= presentPages || ++visited > presentPages) return false;
    const links = linksOf(bytesAt(file, number * pageBytes, pageBytes));
    if (!links || links.overflowEnd > presentPages) return false;
    waiting.push(...links.children);
  }
  return true;
}

/** The pages of trees that a page points to, and where its large values end. Undefined if it makes no sense. */
function linksOf(page: Buffer): { children: number[]; overflowEnd: number } | undefined {
  const links = { children: [] as number[], overflowEnd: 0 };
  const isBranch = (page.readUInt16LE(18) & BRANCH_PAGE) !== 0;
  try {
    for (let offset = 0; offset < page.readUInt16LE(20); offset += 2) {
      const node = PAGE_HEADER_BYTES + page.readUInt16LE(PAGE_HEADER_BYTES + offset);
      const flags = page.readUInt16LE(node + 4);
      const data = node + 8 + page.readUInt16LE(node + 6);
      if (isBranch) links.children.push(page.readUIntLE(node, 6));
      else if (flags & TABLE_NODE) links.children.push(numberAt(page, data + 40));
      else if (flags & OVERFLOW_NODE)
        links.overflowEnd = Math.max(links.overflowEnd, numberAt(page, data) + numberAt(page, data + 16));
    }
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  return links;
}

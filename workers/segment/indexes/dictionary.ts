// The word index's dictionary: a map from byte strings (terms) to lists of ascending integers (their postings).
// It is sorted by key and cut into pages of about 64 KiB, each with four columns:
//
//   keyEnds i32, keyBytes u8        the page's keys, end to end
//   postingEnds i32, postings i32   each key's integers, end to end
//
// The first key of each page, its fence, is kept in the segment's manifest as a Latin-1 string.

import { allocateArrays, type BlockArrays, readArrays } from '../../nodes/array-block.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { ByteInterner } from '../../nodes/byte-interner.ts';
import { PostingLog } from './posting-log.ts';
import { sortKeys } from './radix-sort.ts';

const DICTIONARY_PAGE = { keyEnds: Int32Array, keyBytes: Uint8Array, postingEnds: Int32Array, postings: Int32Array };
type DictionaryPage = BlockArrays<typeof DICTIONARY_PAGE>;
const PAGE_BYTES = 64 * 1024;
const NO_POSTINGS = new Int32Array(0);

export class DictionaryWriter {
  private readonly keys = new ByteInterner();
  private readonly log = new PostingLog();

  /** The key is the first `length` bytes of `key`. Postings must be added in ascending order. */
  add(key: Uint8Array, length: number, posting: number): void {
    this.log.add(this.keys.intern(key, 0, length), posting);
  }

  finish(): { pages: SharedArrayBuffer[]; fences: string[] } {
    const { pool } = this.keys;
    const offsets = this.keys.offsets.view();
    const counts = this.log.counts(this.keys.size);

    const groups = paginate(sortKeys(pool, offsets), offsets, counts);
    const pageOfKey = new Int32Array(counts.length);
    const nextSlot = new Int32Array(counts.length);
    const pages = groups.map((group, index) => {
      for (let at = 0; at < group.length; at++) pageOfKey[group[at]] = index;
      return layOut(group, pool, offsets, counts, nextSlot);
    });

    const targets = pages.map((page) => readArrays(DICTIONARY_PAGE, page).postings);
    this.log.distribute(targets, pageOfKey, nextSlot);
    return { pages, fences: groups.map(([first]) => pool.toString('latin1', offsets[first], offsets[first + 1])) };
  }
}

/** Groups the sorted keys into pages. A very frequent key gets its own page, so its neighbours stay cheap to read. */
function paginate(order: Int32Array, offsets: Int32Array, counts: Int32Array): Int32Array[] {
  const groups: Int32Array[] = [];
  let from = 0;
  let bytes = 0;
  for (let at = 0; at < order.length; at++) {
    const key = order[at];
    const entryBytes = offsets[key + 1] - offsets[key] + 8 + counts[key] * 4;
    if (at > from && bytes + entryBytes > PAGE_BYTES) {
      groups.push(order.subarray(from, at));
      from = at;
      bytes = 0;
    }
    bytes += entryBytes;
  }
  if (from < order.length) groups.push(order.subarray(from));
  return groups;
}

/** Allocates a page and writes its keys. `nextSlot` gets the index at which each key's postings will start. */
function layOut(
  group: Int32Array,
  pool: Buffer,
  offsets: Int32Array,
  counts: Int32Array,
  nextSlot: Int32Array,
): SharedArrayBuffer {
  const lengths = { keyEnds: group.length, keyBytes: 0, postingEnds: group.length, postings: 0 };
  for (let at = 0; at < group.length; at++) {
    lengths.keyBytes += offsets[group[at] + 1] - offsets[group[at]];
    lengths.postings += counts[group[at]];
  }
  const block = allocateArrays(DICTIONARY_PAGE, (column) => lengths[column]);
  const { keyEnds, keyBytes, postingEnds } = readArrays(DICTIONARY_PAGE, block);
  for (let at = 0, keyEnd = 0, postingEnd = 0; at < group.length; at++) {
    const key = group[at];
    for (let offset = offsets[key]; offset < offsets[key + 1]; offset++) keyBytes[keyEnd++] = pool[offset];
    keyEnds[at] = keyEnd;
    nextSlot[key] = postingEnd;
    postingEnd += counts[key];
    postingEnds[at] = postingEnd;
  }
  return block;
}

export class DictionaryReader {
  private readonly fences: string[];
  private readonly loadPage: (index: number) => SharedArrayBuffer;
  private readonly pages = new Map<number, DictionaryPage>();

  constructor(fences: string[], loadPage: (index: number) => SharedArrayBuffer) {
    this.fences = fences;
    this.loadPage = loadPage;
  }

  get(key: Buffer): Int32Array {
    const text = key.toString('latin1');
    const index = this.pageFor(text);
    if (index < 0) return NO_POSTINGS;
    const page = this.page(index);
    const entry = seekKey(page, text);
    return entry < page.keyEnds.length && key.equals(keyAt(page, entry)) ? postingsAt(page, entry) : NO_POSTINGS;
  }

  /** The postings of each key that starts with `prefix`. */
  withPrefix(prefix: Buffer): Int32Array[] {
    const found: Int32Array[] = [];
    const text = prefix.toString('latin1');
    for (let index = Math.max(0, this.pageFor(text)); index < this.fences.length; index++) {
      const page = this.page(index);
      for (let entry = seekKey(page, text); entry < page.keyEnds.length; entry++) {
        if (!prefix.equals(keyAt(page, entry).subarray(0, prefix.length))) return found;
        found.push(postingsAt(page, entry));
      }
    }
    return found;
  }

  /** The least key that is not less than `key`. Both are Latin-1 strings. */
  keyFrom(key: string): string | undefined {
    const index = this.pageFor(key);
    if (index < 0 || this.fences[index] === key) return this.fences[Math.max(0, index)];
    const page = this.page(index);
    const entry = seekKey(page, key);
    return entry < page.keyEnds.length ? textAt(page, entry) : this.fences[index + 1];
  }

  private page(index: number): DictionaryPage {
    const page = this.pages.get(index) ?? readArrays(DICTIONARY_PAGE, this.loadPage(index));
    this.pages.set(index, page);
    return page;
  }

  private pageFor(key: string): number {
    return firstIndex(0, this.fences.length, (index) => this.fences[index] > key) - 1;
  }
}

function seekKey({ keyEnds, keyBytes }: DictionaryPage, key: string): number {
  return firstIndex(0, keyEnds.length, (entry) => {
    let at = entry === 0 ? 0 : keyEnds[entry - 1];
    for (let index = 0; index < key.length; index++, at++) {
      const byte = key.charCodeAt(index);
      if (at === keyEnds[entry] || keyBytes[at] !== byte) return at < keyEnds[entry] && keyBytes[at] > byte;
    }
    return true;
  });
}

function keyAt({ keyEnds, keyBytes }: DictionaryPage, entry: number): Uint8Array {
  return keyBytes.subarray(entry === 0 ? 0 : keyEnds[entry - 1], keyEnds[entry]);
}

function textAt({ keyEnds, keyBytes }: DictionaryPage, entry: number): string {
  let text = '';
  for (let at = entry === 0 ? 0 : keyEnds[entry - 1]; at < keyEnds[entry]; at++)
    text += String.fromCharCode(keyBytes[at]);
  return text;
}

function postingsAt({ postingEnds, postings }: DictionaryPage, entry: number): Int32Array {
  return postings.subarray(entry === 0 ? 0 : postingEnds[entry - 1], postingEnds[entry]);
}

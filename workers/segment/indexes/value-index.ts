// The value index, which finds attributes and elements by their string value.
// A page is two columns, `keys` and `postings`, in order of key and then of node.
// The first key of each page, its fence, is kept in the segment's manifest. A key has one of two forms:
//
//   | 0 | 1 | 30 bits of a hash of kind, name and value |    an attribute, or an element with at most one text node in it
//   | 0 | 0 | name << 3 | kind                          |    any other element, which may have any value
//
// The values themselves are not stored, and two of them may have the same hash, so matches must be checked against the
// text. To save most of those checks, a posting under a hashed key is `node` if its value is known to equal that of the
// posting before it, and `~node` otherwise. A look-up then checks only the first node of each run of equal values.

import { type BlockArrays, readArrays, writeArrays } from '../../nodes/array-block.ts';
import { firstIndex, gallop, lowerBound } from '../../nodes/binary-search.ts';
import { IntList } from '../../nodes/int-list.ts';
import { mergeAscending } from '../../nodes/joins/runs.ts';
import { nameKey } from '../../nodes/names.ts';
import { IS_ID, KIND_BITS, Kind, PAGE_MASK } from '../../nodes/node-table.ts';
import type { NodeValues } from '../text/node-values.ts';
import type { SegmentTables } from '../text/segment-tables.ts';
import { type ByteRange, equalsBytes } from '../text/text.ts';
import { sortPairs } from './pair-sort.ts';
import { RecentValues } from './recent-values.ts';

const VALUE_PAGE = { keys: Int32Array, postings: Int32Array };
const PAGE_ENTRIES = 8192;
const HASHED = 1 << 30;
const NO_POSTINGS = new Int32Array(0);

export interface ValueMatches {
  /** Nodes that have the name and the value. */
  certain: Int32Array;
  /** Nodes whose value the caller must check. It need not check the name: if the value is right, so is the name. */
  possible: Int32Array;
}

/**
 * FNV-1a. Values that collide only make look-ups check more nodes, so it needs no secret seed.
 * `named` is a `nameKey`. It is added last, so that one value never has the same key under two names.
 */
export function valueKey(named: number, { bytes, from, to }: ByteRange): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return (((hash ^ (hash >>> 16)) + Math.imul(named, 0x9e3779b1)) & (HASHED - 1)) | HASHED;
}

export function writeValueIndex(
  { nodes, names: { expanded }, values }: SegmentTables,
  nodeCount: number,
): { pages: SharedArrayBuffer[]; fences: number[]; idNames: number[] } {
  const idNames = new Set<number>();
  const recent = new RecentValues(nodeCount);
  const keys = new Int32Array(nodeCount);
  const postings = new Int32Array(nodeCount);
  let count = 0;
  for (let node = 0; node < nodeCount; node++) {
    const page = nodes.pageOf(node);
    const tag = page.tag[node & PAGE_MASK];
    const kind = tag & KIND_BITS;
    if (kind !== Kind.Element && kind !== Kind.Attribute) continue;
    const name = expanded[page.name[node & PAGE_MASK]];
    if (tag & IS_ID) idNames.add(name);
    const named = nameKey(kind, name);
    const value = values.simpleBytes(node);
    const key = value ? valueKey(named, value) : named;
    keys[count] = key;
    postings[count++] = !value || recent.isRepeat(key, value) ? node : ~node;
  }
  const sorted = sortPairs(keys.subarray(0, count), postings.subarray(0, count));
  return { ...paginate({ keys: sorted.keys, postings: sorted.values }), idNames: [...idNames] };
}

/** A key's postings stay on one page. A very frequent key gets its own page, so its neighbours stay cheap to read. */
function paginate({ keys, postings }: BlockArrays<typeof VALUE_PAGE>): {
  pages: SharedArrayBuffer[];
  fences: number[];
} {
  const pages: SharedArrayBuffer[] = [];
  const fences: number[] = [];
  for (let from = 0, to = 0; from < keys.length; from = to) {
    to = from + PAGE_ENTRIES < keys.length ? lowerBound(keys, keys[from + PAGE_ENTRIES], from) : keys.length;
    if (to === from) to = gallop(keys, keys[from] + 1, from);
    pages.push(writeArrays(VALUE_PAGE, { keys: keys.subarray(from, to), postings: postings.subarray(from, to) }));
    fences.push(keys[from]);
  }
  return { pages, fences };
}

export class ValueIndex {
  private readonly values: NodeValues;
  private readonly fences: number[];
  private readonly loadPage: (index: number) => SharedArrayBuffer;
  private readonly pages = new Map<number, BlockArrays<typeof VALUE_PAGE>>();

  constructor(values: NodeValues, fences: number[], loadPage: (index: number) => SharedArrayBuffer) {
    this.values = values;
    this.fences = fences;
    this.loadPage = loadPage;
  }

  lookUp(kind: Kind, name: number, value: string): ValueMatches {
    const named = nameKey(kind, name);
    const composite = kind === Kind.Element ? this.postingsOf(named) : NO_POSTINGS;
    // No document holds a lone surrogate. Encoded as UTF-8 it would become U+FFFD, and match documents that hold that.
    if (!value.isWellFormed()) return { certain: NO_POSTINGS, possible: composite };
    const bytes = Buffer.from(value);
    const postings = this.postingsOf(valueKey(named, { bytes, from: 0, to: bytes.length }));
    if (postings.length === 0) return { certain: NO_POSTINGS, possible: composite };

    const [certain, single] = [new IntList(), new IntList()];
    for (let from = 0, to = 0; from < postings.length; from = to) {
      const first = ~postings[from];
      for (to = from + 1; to < postings.length && postings[to] >= 0; ) to++;
      // A run of one node is left for the caller to check, since another condition may rule it out more cheaply.
      if (to === from + 1) single.push(first);
      else if (this.has(first, bytes)) {
        certain.push(first);
        certain.append(postings.subarray(from + 1, to));
      }
    }
    const possible = single.length === 0 ? composite : mergeAscending(single.view(), composite);
    return { certain: certain.view(), possible };
  }

  private has(node: number, value: Buffer): boolean {
    const own = this.values.simpleBytes(node);
    return own !== undefined && equalsBytes(own, value);
  }

  private postingsOf(key: number): Int32Array {
    const index = firstIndex(0, this.fences.length, (page) => this.fences[page] > key) - 1;
    if (index < 0) return NO_POSTINGS;
    const page = this.pages.get(index) ?? readArrays(VALUE_PAGE, this.loadPage(index));
    this.pages.set(index, page);
    const from = lowerBound(page.keys, key);
    return page.postings.subarray(from, gallop(page.keys, key + 1, from));
  }

  forget(): void {
    this.pages.clear();
  }
}

// The inverted lists: one run for each kind, name and level. A block is two columns, `starts` and `ends`.
// A long run has a block to itself, and short ones are packed together. The level table says where each is.
//
// Where several paths end in one list, each also has a run of just its own nodes. The path table says where.
// Documents, elements, attributes and namespace declarations have lists. Other nodes are found in the node table.

import { allocateArrays, type BlockArrays, readArrays } from '../../nodes/array-block.ts';
import type { Run } from '../../nodes/joins/runs.ts';
import type { Labeller, PathEntry } from '../../nodes/labeller.ts';
import { nameKey } from '../../nodes/names.ts';
import { Kind, type NodeTable, PAGE_NODES } from '../../nodes/node-table.ts';
import { addressOf, type Block, type BlockSource } from '../format/blocks.ts';

const POSTINGS = { starts: Int32Array, ends: Int32Array };
const PACK_ENTRIES = 4096;

/** A row of the level table, or the part of one that lies on one path. */
export interface ListEntry {
  kind: Kind;
  /** An expanded name. */
  name: number;
  level: number;
  count: number;
  block: number;
  offset: number;
}

/** Where the next node of a run goes. */
interface Cursor {
  starts: Int32Array;
  ends: Int32Array;
  next: number;
}

export const hasLists = (kind: Kind): boolean => kind <= Kind.Attribute || kind === Kind.Namespace;

export function writePostings(
  owner: string,
  nodes: NodeTable,
  { paths, pages, count: nodeCount }: Labeller,
): { lists: ListEntry[]; pathRuns: (ListEntry | undefined)[]; blocks: Block[] } {
  const listOfPath = listsOf(paths);
  const lists = [...new Set(listOfPath)]
    .filter((list) => list !== undefined)
    .sort((a, b) => a.kind - b.kind || a.name - b.name || a.level - b.level);
  const partOfPath = listOfPath.map((list, path) =>
    list && list.count > paths[path].count ? { ...list, count: paths[path].count } : undefined,
  );
  const packs = pack(lists, []);
  pack(
    partOfPath.filter((part) => part !== undefined),
    packs,
  );

  const data = packs.map((members) =>
    allocateArrays(POSTINGS, () => members.reduce((sum, list) => sum + list.count, 0)),
  );
  const columns = data.map(readPostingsBlock);
  const cursors = new Map<ListEntry | undefined, Cursor>();
  for (const run of packs.flat())
    cursors.set(run, { starts: columns[run.block].starts, ends: columns[run.block].ends, next: run.offset });
  const [listCursors, partCursors] = [listOfPath, partOfPath].map((runs) => runs.map((run) => cursors.get(run)));
  for (const [page, pathIds] of pages.pathIds.entries()) {
    const first = page * PAGE_NODES;
    fill(first, nodes.pageOf(first).size, pathIds.subarray(0, nodeCount - first), listCursors, partCursors);
  }

  const blocks = data.map((block, index) => ({ address: addressOf(owner, 'postings', index), about: {}, data: block }));
  return { lists, pathRuns: listOfPath.map((list, path) => partOfPath[path] ?? list), blocks };
}

/** By path. */
function listsOf(paths: PathEntry[]): (ListEntry | undefined)[] {
  const lists = new Map<string, ListEntry>();
  return paths.map(({ kind, name, level, count }) => {
    if (!hasLists(kind)) return undefined;
    const key = `${kind} ${name} ${level}`;
    const list = lists.get(key) ?? { kind, name, level, count: 0, block: 0, offset: 0 };
    list.count += count;
    lists.set(key, list);
    return list;
  });
}

/** Gives each list its place, in packs that are added to `packs`. */
function pack(lists: ListEntry[], packs: ListEntry[][]): ListEntry[][] {
  let shared = -1;
  let sharedEntries = PACK_ENTRIES;
  for (const list of lists) {
    if (list.count >= PACK_ENTRIES) {
      list.block = packs.push([list]) - 1;
      continue;
    }
    if (sharedEntries >= PACK_ENTRIES) {
      shared = packs.push([]) - 1;
      sharedEntries = 0;
    }
    packs[shared].push(list);
    list.block = shared;
    list.offset = sharedEntries;
    sharedEntries += list.count;
  }
  return packs;
}

/** Enters the nodes of one page. */
function fill(
  first: number,
  sizes: Int32Array,
  pathIds: Int32Array,
  lists: (Cursor | undefined)[],
  parts: (Cursor | undefined)[],
): void {
  for (let slot = 0; slot < pathIds.length; slot++) {
    const list = lists[pathIds[slot]];
    if (!list) continue;
    const part = parts[pathIds[slot]];
    enter(list, first + slot, sizes[slot]);
    if (part) enter(part, first + slot, sizes[slot]);
  }
}

function enter(cursor: Cursor, node: number, size: number): void {
  cursor.starts[cursor.next] = node;
  cursor.ends[cursor.next++] = node + size;
}

export const readPostingsBlock = (block: SharedArrayBuffer): BlockArrays<typeof POSTINGS> =>
  readArrays(POSTINGS, block);

export class PostingsReader {
  readonly lists: ListEntry[];
  private readonly owner: string;
  private readonly source: BlockSource;
  private readonly byName = new Map<number, ListEntry[]>();
  private readonly runs = new Map<ListEntry, Run>();

  constructor(owner: string, lists: ListEntry[], source: BlockSource) {
    this.owner = owner;
    this.lists = lists;
    this.source = source;
    for (const list of lists) {
      const key = nameKey(list.kind, list.name);
      if (!this.byName.get(key)?.push(list)) this.byName.set(key, [list]);
    }
  }

  /** In ascending order of level. */
  listsOf(kind: Kind, name: number): ListEntry[] {
    return this.byName.get(nameKey(kind, name)) ?? [];
  }

  prefetch(lists: ListEntry[]): void {
    const missing = lists.filter((list) => !this.runs.has(list));
    if (missing.length > 1) this.source.prefetch(missing.map((list) => addressOf(this.owner, 'postings', list.block)));
  }

  run(list: ListEntry): Run {
    let run = this.runs.get(list);
    if (!run) {
      const { level, block, offset, count } = list;
      const { starts, ends } = readPostingsBlock(this.source.get(addressOf(this.owner, 'postings', block)));
      run = { level, starts: starts.subarray(offset, offset + count), ends: ends.subarray(offset, offset + count) };
      this.runs.set(list, run);
    }
    return run;
  }

  forget(): void {
    this.runs.clear();
  }
}

// The posting lists: the regions of all the nodes with one kind, name and level, in document order. A block has two
// columns, `starts` and `ends`. A long list has a block to itself, and short lists share one. The level table, which is
// in the manifest, says where each list is.
//
// Several paths may end in the same name and level, as /a/b/x and /a/c/x do. Each of those paths then also has a list
// of only its own nodes, and the path table says where that is.
//
// Documents, elements, attributes and namespace declarations have lists. Other nodes are found in the node table.

import { allocateArrays, type BlockArrays, readArrays } from '../../nodes/array-block.ts';
import type { Run } from '../../nodes/joins/runs.ts';
import type { Labeller, PathEntry } from '../../nodes/labeller.ts';
import { nameKey } from '../../nodes/names.ts';
import { Kind, type NodeTable, PAGE_NODES } from '../../nodes/node-table.ts';
import { addressOf, type Block, type BlockSource } from '../format/blocks.ts';

const POSTINGS = { starts: Int32Array, ends: Int32Array };
const SHARED_BLOCK_ENTRIES = 4096;

/** Where one posting list is: a row of the level table, or the list of a single path. */
export interface ListEntry {
  kind: Kind;
  /** The id of an expanded name, in the segment's name table. */
  name: number;
  level: number;
  count: number;
  /** The number of its block, and the index of its first entry there. */
  block: number;
  offset: number;
}

/** Where to write the next node of a list. */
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
): { lists: ListEntry[]; pathLists: (ListEntry | undefined)[]; blocks: Block[] } {
  const listOfPath = listsByPath(paths);
  const lists = [...new Set(listOfPath)]
    .filter((list) => list !== undefined)
    .sort((a, b) => a.kind - b.kind || a.name - b.name || a.level - b.level);
  const ownListOfPath = listOfPath.map((list, path) =>
    list && list.count > paths[path].count ? { ...list, count: paths[path].count } : undefined,
  );
  const listsByBlock = assignBlocks(lists, []);
  assignBlocks(
    ownListOfPath.filter((part) => part !== undefined),
    listsByBlock,
  );

  const data = listsByBlock.map((members) =>
    allocateArrays(POSTINGS, () => members.reduce((sum, list) => sum + list.count, 0)),
  );
  const columns = data.map(readPostingsBlock);
  const cursors = new Map<ListEntry | undefined, Cursor>();
  for (const run of listsByBlock.flat())
    cursors.set(run, { starts: columns[run.block].starts, ends: columns[run.block].ends, next: run.offset });
  const [listCursors, pathCursors] = [listOfPath, ownListOfPath].map((runs) => runs.map((run) => cursors.get(run)));
  for (const [page, pathIds] of pages.pathIds.entries()) {
    const first = page * PAGE_NODES;
    addPage(first, nodes.pageOf(first).size, pathIds.subarray(0, nodeCount - first), listCursors, pathCursors);
  }

  const blocks = data.map((block, index) => ({ address: addressOf(owner, 'postings', index), about: {}, data: block }));
  return { lists, pathLists: listOfPath.map((list, path) => ownListOfPath[path] ?? list), blocks };
}

/** For each path, the row of the level table that its nodes belong to. */
function listsByPath(paths: PathEntry[]): (ListEntry | undefined)[] {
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

/** Sets each list's `block` and `offset`. The blocks that it needs are appended to `listsByBlock`. */
function assignBlocks(lists: ListEntry[], listsByBlock: ListEntry[][]): ListEntry[][] {
  let shared = -1;
  let sharedEntries = SHARED_BLOCK_ENTRIES;
  for (const list of lists) {
    if (list.count >= SHARED_BLOCK_ENTRIES) {
      list.block = listsByBlock.push([list]) - 1;
      continue;
    }
    if (sharedEntries >= SHARED_BLOCK_ENTRIES) {
      shared = listsByBlock.push([]) - 1;
      sharedEntries = 0;
    }
    listsByBlock[shared].push(list);
    list.block = shared;
    list.offset = sharedEntries;
    sharedEntries += list.count;
  }
  return listsByBlock;
}

/** Adds each node of one page of the node table to the list of its name and level, and to that of its path. */
function addPage(
  first: number,
  sizes: Int32Array,
  pathIds: Int32Array,
  lists: (Cursor | undefined)[],
  pathLists: (Cursor | undefined)[],
): void {
  for (let slot = 0; slot < pathIds.length; slot++) {
    const list = lists[pathIds[slot]];
    if (!list) continue;
    const pathList = pathLists[pathIds[slot]];
    addPosting(list, first + slot, sizes[slot]);
    if (pathList) addPosting(pathList, first + slot, sizes[slot]);
  }
}

function addPosting(cursor: Cursor, node: number, size: number): void {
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

  /** The lists of one name, in ascending order of level. */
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

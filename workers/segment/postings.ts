// The inverted lists: one run for each kind, name and level. A block is two columns, `starts` and `ends`.
// A long run has a block to itself, and short ones are packed together. The level table says where each is.
//
// Documents, elements, attributes and namespace declarations have lists. Other nodes are found in the node table.

import { allocateColumns, type Columns, readColumns } from '../labels/columns.ts';
import type { PathEntry } from '../labels/labeller.ts';
import { type NameTable, qualifiedName } from '../labels/names.ts';
import { KIND_BITS, Kind, type NodeTable, PAGE_MASK } from '../labels/node-table.ts';
import type { Run } from '../labels/runs.ts';
import { addressOf, type Block, type BlockSource } from './blocks.ts';

const POSTINGS = { starts: Int32Array, ends: Int32Array };
const PACK_ENTRIES = 4096;

/** A row of the level table. */
export interface ListEntry {
  kind: Kind;
  /** An expanded name. */
  name: number;
  level: number;
  count: number;
  block: number;
  offset: number;
}

export const hasLists = (kind: Kind): boolean => kind <= Kind.Attribute || kind === Kind.Namespace;
const listKey = (kind: number, name: number): number => (name << 3) | kind;

export function writePostings(
  owner: string,
  nodes: NodeTable,
  nodeCount: number,
  names: NameTable,
  paths: PathEntry[],
): { lists: ListEntry[]; blocks: Block[] } {
  const lists = listsOf(paths);
  const packs = pack(lists);
  const data = packs.map((members) =>
    allocateColumns(POSTINGS, () => members.reduce((sum, list) => sum + list.count, 0)),
  );
  const columns = data.map((block) => readColumns(POSTINGS, block));
  fill(lists, columns, nodes, nodeCount, names);
  const blocks = packs.map((members, index) => ({
    address: addressOf(owner, 'postings', index),
    about: describe(members, names),
    data: data[index],
  }));
  return { lists, blocks };
}

function listsOf(paths: PathEntry[]): ListEntry[] {
  const lists = new Map<string, ListEntry>();
  for (const { kind, name, level, count } of paths) {
    if (!hasLists(kind)) continue;
    const key = `${kind} ${name} ${level}`;
    const list = lists.get(key) ?? { kind, name, level, count: 0, block: 0, offset: 0 };
    list.count += count;
    lists.set(key, list);
  }
  return [...lists.values()].sort((a, b) => a.kind - b.kind || a.name - b.name || a.level - b.level);
}

function pack(lists: ListEntry[]): ListEntry[][] {
  const packs: ListEntry[][] = [];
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

function fill(
  lists: ListEntry[],
  columns: Columns<typeof POSTINGS>[],
  nodes: NodeTable,
  nodeCount: number,
  { expanded }: NameTable,
): void {
  const byLevel: Map<number, Columns<typeof POSTINGS> & { next: number }>[] = [];
  for (const { kind, name, level, block, offset } of lists) {
    byLevel[level + 1] ??= new Map();
    byLevel[level + 1].set(listKey(kind, name), {
      starts: columns[block].starts,
      ends: columns[block].ends,
      next: offset,
    });
  }
  for (let node = 0; node < nodeCount; node++) {
    const page = nodes.pageOf(node);
    const slot = node & PAGE_MASK;
    const kind = (page.tag[slot] & KIND_BITS) as Kind;
    const list = hasLists(kind) && byLevel[page.level[slot] + 1].get(listKey(kind, expanded[page.name[slot]]));
    if (!list) continue;
    list.starts[list.next] = node;
    list.ends[list.next++] = node + page.size[slot];
  }
}

function describe(members: ListEntry[], { names }: NameTable): Block['about'] {
  const entries = members.reduce((sum, list) => sum + list.count, 0);
  if (members.length > 1) return { packedLists: members.length, entries };
  const [{ kind, name, level }] = members;
  const written = qualifiedName(names[name]).slice(0, 200);
  const label = kind === Kind.Attribute ? `@${written}` : kind === Kind.Namespace ? `xmlns:${written}` : written || '/';
  return { name: label, level, entries };
}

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
      const key = listKey(list.kind, list.name);
      if (!this.byName.get(key)?.push(list)) this.byName.set(key, [list]);
    }
  }

  /** In ascending order of level. */
  listsOf(kind: Kind, name: number): ListEntry[] {
    return this.byName.get(listKey(kind, name)) ?? [];
  }

  prefetch(lists: ListEntry[]): void {
    const missing = lists.filter((list) => !this.runs.has(list));
    if (missing.length > 1) this.source.prefetch(missing.map((list) => addressOf(this.owner, 'postings', list.block)));
  }

  run(list: ListEntry): Run {
    let run = this.runs.get(list);
    if (!run) {
      const { level, block, offset, count } = list;
      const { starts, ends } = readColumns(POSTINGS, this.source.get(addressOf(this.owner, 'postings', block)));
      run = { level, starts: starts.subarray(offset, offset + count), ends: ends.subarray(offset, offset + count) };
      this.runs.set(list, run);
    }
    return run;
  }

  forget(): void {
    this.runs.clear();
  }
}

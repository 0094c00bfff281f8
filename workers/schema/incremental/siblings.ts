// Runs a content model over stored siblings without visiting each one. The state transition over a block of siblings (a
// jump) is cached, and block sizes are powers of two, so any range of n siblings takes about log n steps.

import { lowerBound } from '../../nodes/binary-search.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import type { ContentModel, ContentState } from '../content/content-model.ts';
import { schemaName } from '../tree.ts';
import { cachedFor } from './source-cache.ts';

const SMALLEST_BLOCK = 32;
/** For up to this many nodes, reading them is cheaper than building a table of all their parent's children. */
const MAX_WALKED_NODES = 256;
/** The estimated memory for each sibling: its position, its name, and its share of the cached jumps. */
const SIBLING_BYTES = 32;
const MIN_JUMPS = 64;

export class Siblings {
  /** The positions of the sibling elements, ascending. */
  readonly positions: Int32Array;
  readonly names: string[];
  readonly distinctNames: string[];
  private readonly byName = new Map<string, Int32Array>();
  /**
   * For each model, the state after a block, keyed by the block and the start state. Null if the block does not match.
   */
  private readonly jumps = new WeakMap<ContentModel, Map<string, ContentState | null>>();

  constructor(positions: Int32Array, names: string[]) {
    this.positions = positions;
    this.names = names;
    this.distinctNames = [...new Set(names)];
  }

  get byteLength(): number {
    return this.positions.length * SIBLING_BYTES;
  }

  /** The index of the first element at or after a position. */
  indexAt(position: number): number {
    return lowerBound(this.positions, position);
  }

  /**
   * Matches the siblings at indexes `from..to`, and stops before the first that does not fit. Returns where it stopped.
   */
  advance(model: ContentModel, start: ContentState, from: number, to: number): { state: ContentState; index: number } {
    let state = start;
    let index = from;
    let longest = Infinity;
    while (index < to) {
      let size = 1;
      while (index % (size * 2) === 0 && size * 2 <= Math.min(longest, to - index)) size *= 2;
      const next = size < SMALLEST_BLOCK ? state.next(this.names[index]) : this.jump(model, state, index, size);
      if (next) {
        state = next;
        index += size < SMALLEST_BLOCK ? 1 : size;
      } else if (size < SMALLEST_BLOCK) break;
      else longest = size / 2;
    }
    return { state, index };
  }

  /** The positions of the siblings at indexes `from..to` that have this name. */
  named(name: string, from: number, to: number): number[] {
    const { byName, names, positions } = this;
    const all = byName.get(name) ?? positions.filter((_, index) => names[index] === name);
    byName.set(name, all);
    const seek = (index: number): number => (index < positions.length ? lowerBound(all, positions[index]) : all.length);
    return [...all.subarray(seek(from), seek(to))];
  }

  /**
   * The state after a block. Under a maxOccurs each insert changes the state at every later block, so the cache is
   * keyed by the stand-in state, which does not change.
   */
  private jump(model: ContentModel, start: ContentState, from: number, size: number): ContentState | null {
    const standIn = model.standIn?.(start, size);
    const end = this.rememberedJump(model, standIn?.state ?? start, from, size);
    return end && standIn ? standIn.restore(end) : end;
  }

  private rememberedJump(model: ContentModel, start: ContentState, from: number, size: number): ContentState | null {
    const jumps = this.jumps.get(model) ?? new Map<string, ContentState | null>();
    this.jumps.set(model, jumps);
    const key = `${from} ${size} ${start.key}`;
    const known = jumps.get(key);
    if (known !== undefined) return known;
    let state: ContentState | null = start;
    if (size > SMALLEST_BLOCK) {
      state = this.jump(model, start, from, size / 2);
      state &&= this.jump(model, state, from + size / 2, size / 2);
    } else for (let index = from; state && index < from + size; index++) state = state.next(this.names[index]);
    if (jumps.size > this.positions.length / 4 + MIN_JUMPS) jumps.clear();
    jumps.set(key, state);
    return state;
  }
}

/**
 * A table that includes the elements among the siblings in the `count` nodes from `first`. It may have other siblings
 * too.
 */
export function siblingsAt(source: Segment, first: number, count: number, isDtd: boolean): Siblings {
  const { nodes, names } = source;
  if (count > MAX_WALKED_NODES) {
    const parent = nodes.parent(first);
    return cachedFor(source, `children ${parent} ${isDtd}`, () => listedChildren(source, parent, isDtd));
  }
  const elements: number[] = [];
  for (let node = first; node < first + count; node = nodes.end(node) + 1) {
    if (nodes.kind(node) === Kind.Element) elements.push(node);
  }
  const elementNames = elements.map((element) => schemaName(names.names[nodes.name(element)], isDtd));
  return new Siblings(Int32Array.from(elements), elementNames);
}

/**
 * Reads a parent's children from the posting lists, since a large element's children are spread over many node pages.
 */
function listedChildren({ nodes, names, postings }: Segment, parent: number, isDtd: boolean): Siblings {
  const level = nodes.level(parent) + 1;
  const lists = postings.lists.filter((list) => list.kind === Kind.Element && list.level === level);
  postings.prefetch(lists);
  const groups = lists.map((list) => {
    const { starts } = postings.run(list);
    return starts.subarray(lowerBound(starts, parent), lowerBound(starts, nodes.end(parent) + 1));
  });
  const positions = new Int32Array(groups.reduce((sum, group) => sum + group.length, 0));
  let filled = 0;
  for (const group of groups) {
    positions.set(group, filled);
    filled += group.length;
  }
  positions.sort();

  const childNames = new Array<string>(positions.length).fill('');
  for (const [index, { name }] of lists.entries()) {
    const listName = schemaName(names.names[name], isDtd);
    // A posting list holds a name under all its prefixes, but a DTD treats those as different names.
    const isMixed = isDtd && names.expanded.lastIndexOf(name) !== name;
    for (const child of groups[index]) {
      childNames[lowerBound(positions, child)] = isMixed ? schemaName(names.names[nodes.name(child)], true) : listName;
    }
  }
  return new Siblings(positions, childNames);
}

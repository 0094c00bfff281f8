// The pages of a segment's node table while the labeller is still filling them.

import { allocateArrays, readArrays, writeArrays } from './array-block.ts';
import { NODE_PAGE, type NodePage, PAGE_MASK, PAGE_NODES, PAGE_SHIFT } from './node-table.ts';

/** The first page starts with room for only this many nodes, so that a small document does not allocate a full page. */
export const FIRST_PAGE_NODES = 128;

/** Compresses a finished page. Huge uploads use this to save memory. */
export type Pack = (page: SharedArrayBuffer) => SharedArrayBuffer;

export interface DraftPage {
  block: SharedArrayBuffer;
  columns: NodePage;
  /** The values of nodes whose form is `Form.Stored`, by the node's index in the page. */
  stored: Map<number, string>;
  pathIds: Int32Array;
}

export class PageDrafts {
  /** For each page, the path id of each node. */
  readonly pathIds: Int32Array[] = [];
  /** Indexed by page number. If there is a `pack` function, a page moves to `packed` once all its nodes are closed. */
  private readonly drafts: (DraftPage | undefined)[] = [];
  private readonly packed: SharedArrayBuffer[] = [];
  private unpacked: number[] = [];
  private readonly pack: Pack | undefined;

  constructor(pack: Pack | undefined) {
    this.pack = pack;
    this.start(0, allocate(FIRST_PAGE_NODES));
  }

  /** The page that holds `node`, which must be the latest node or an open one. Other pages may be packed already. */
  of(node: number): DraftPage {
    return this.drafts[node >>> PAGE_SHIFT] as DraftPage;
  }

  /** Replaces the short first page with one of full size. */
  widenFirst(): DraftPage {
    const short = this.of(0);
    const page = this.start(0, allocate(PAGE_NODES));
    page.stored = short.stored;
    page.pathIds.set(short.pathIds);
    for (const column of Object.keys(NODE_PAGE) as (keyof NodePage)[]) page.columns[column].set(short.columns[column]);
    return page;
  }

  /** Starts the next page. `parent` is the innermost open node, or -1. */
  add(parent: number): DraftPage {
    const spare = this.pack && this.packClosed(this.pack, parent);
    return this.start(this.drafts.length, spare ?? allocate(PAGE_NODES));
  }

  /** Returns the finished pages. If there is a `pack` function, they are all packed. */
  finish(nodeCount: number): SharedArrayBuffer[] {
    return this.drafts.map((draft, index) => {
      if (!draft) return this.packed[index];
      const page = finishPage(draft, Math.min(PAGE_NODES, nodeCount - index * PAGE_NODES));
      return this.pack?.(page) ?? page;
    });
  }

  private start(index: number, block: SharedArrayBuffer): DraftPage {
    const columns = readArrays(NODE_PAGE, block);
    const draft = { block, columns, stored: new Map(), pathIds: new Int32Array(columns.tag.length) };
    this.drafts[index] = draft;
    this.pathIds[index] = draft.pathIds;
    return draft;
  }

  /**
   * Packs the pages that have no open node left. Returns the cleared buffer of one of them for reuse, because V8 is
   * slow to free shared buffers.
   */
  private packClosed(pack: Pack, parent: number): SharedArrayBuffer | undefined {
    const open = new Set<number>();
    for (let node = parent, up = 1; node >= 0 && up > 0; node -= up) {
      open.add(node >>> PAGE_SHIFT);
      up = this.of(node).columns.up[node & PAGE_MASK];
    }
    const waiting = [...this.unpacked, this.drafts.length - 1];
    this.unpacked = waiting.filter((index) => open.has(index));
    let spare: DraftPage | undefined;
    for (const index of waiting.filter((index) => !open.has(index))) {
      spare = this.of(index * PAGE_NODES);
      this.packed[index] = pack(finishPage(spare, PAGE_NODES));
      this.drafts[index] = undefined;
    }
    for (const column of Object.values(spare?.columns ?? {})) column.fill(0);
    return spare?.block;
  }
}

const allocate = (nodes: number): SharedArrayBuffer =>
  allocateArrays(NODE_PAGE, (column) => (column.startsWith('stored') ? 0 : nodes));

/** Turns a draft into a finished page of `nodes` nodes. A full page without stored values needs no copy. */
function finishPage({ block, columns, stored }: DraftPage, nodes: number): SharedArrayBuffer {
  if (nodes === PAGE_NODES && stored.size === 0) return block;
  const values = [...stored.values()].map((value) => Buffer.from(value));
  let end = 0;
  const trimmed = Object.entries(columns).map(([name, column]) => [name, column.subarray(0, nodes)]);
  return writeArrays(NODE_PAGE, {
    ...(Object.fromEntries(trimmed) as NodePage),
    storedAt: [...stored.keys()],
    storedEnds: values.map((value) => (end += value.length)),
    storedBytes: Buffer.concat(values),
  });
}

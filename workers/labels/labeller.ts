import { allocateColumns, readColumns, writeColumns } from './columns.ts';
import { NameTable } from './names.ts';
import { KIND_BITS, Kind, NODE_PAGE, type NodePage, PAGE_MASK, PAGE_NODES, PAGE_SHIFT } from './node-table.ts';

/** A distinct root-to-node path. It also counts same-name siblings, since they all share it. */
export class PathEntry {
  readonly id: number;
  readonly parent: PathEntry | undefined;
  readonly kind: Kind;
  readonly name: number;
  readonly level: number;
  children: Map<number, PathEntry> | undefined;
  /** The child that was asked for last time after this one, which is likely to be asked for next. */
  follower: PathEntry | undefined;
  lastChild: PathEntry | undefined;
  text: PathEntry | undefined;
  count = 0;
  lastParent = -1;
  lastSsord = 0;

  constructor(id: number, parent: PathEntry | undefined, kind: Kind, name: number) {
    this.id = id;
    this.parent = parent;
    this.kind = kind;
    this.name = name;
    this.level = parent ? parent.level + 1 : -1;
  }
}

/** A fragment or a small document fits in this, and does not pay for a whole page. */
const FIRST_PAGE_NODES = 128;

interface DraftPage {
  block: SharedArrayBuffer;
  columns: NodePage;
  stored: Map<number, string>;
}

/** Takes nodes in document order, and gives each its region, level and sibling ordinals. */
export class Labeller {
  readonly names = new NameTable();
  readonly paths: PathEntry[] = [new PathEntry(0, undefined, Kind.Document, 0)];
  /** By node page, the id of each node's path. */
  readonly pathsOfNodes: Int32Array[] = [];
  count = 0;
  /** Added to every offset: where the current document starts in the segment's text. */
  textBase = 0;
  private readonly drafts: DraftPage[] = [];
  private page: NodePage = this.addPage(FIRST_PAGE_NODES);
  private pathIds = this.pathsOfNodes[0];
  private parent = -1;
  private parentPath: PathEntry | undefined;
  /** By level, the SORD of the latest element under the open parent. */
  private readonly lastSord: number[] = [0];

  /** Starts a document or an element. Its span ends with `close`. */
  open(tag: number, name: number, from: number): void {
    const path = this.append(tag, name, from, from);
    const node = this.count - 1;
    if (path.level >= 0) this.page.sord[node & PAGE_MASK] = ++this.lastSord[path.level];
    this.lastSord[path.level + 1] = 0;
    this.parent = node;
    this.parentPath = path;
  }

  close(to: number): void {
    const node = this.parent;
    const { size, from, length, up } = this.drafts[node >>> PAGE_SHIFT].columns;
    const slot = node & PAGE_MASK;
    size[slot] = this.count - 1 - node;
    length[slot] = this.textBase + to - from[slot];
    this.parent = up[slot] === 0 ? -1 : node - up[slot];
    this.parentPath = this.parentPath?.parent;
  }

  /** Adds a node that has no children. `stored` is its value when its form is `Stored`. */
  leaf(tag: number, name: number, from: number, to: number, stored?: string): void {
    this.append(tag, name, from, to);
    if (stored !== undefined) this.drafts[this.drafts.length - 1].stored.set((this.count - 1) & PAGE_MASK, stored);
  }

  private append(tag: number, name: number, from: number, to: number): PathEntry {
    const node = this.count++;
    const slot = node & PAGE_MASK;
    if (node === FIRST_PAGE_NODES || (slot === 0 && node > 0)) this.makeRoom();
    const path = this.pathTo((tag & KIND_BITS) as Kind, this.names.expanded[name]);
    path.count++;
    path.lastSsord = path.lastParent === this.parent && this.parent >= 0 ? path.lastSsord + 1 : 1;
    path.lastParent = this.parent;

    const { page } = this;
    this.pathIds[slot] = path.id;
    page.tag[slot] = tag;
    page.level[slot] = path.level;
    page.name[slot] = name;
    page.up[slot] = this.parent < 0 ? 0 : node - this.parent;
    page.ssord[slot] = path.lastSsord;
    page.from[slot] = this.textBase + from;
    page.length[slot] = to - from;
    return path;
  }

  private pathTo(kind: Kind, name: number): PathEntry {
    const parent = this.parentPath;
    if (!parent) return this.paths[0];
    if (kind === Kind.Text) {
      parent.text ??= this.childOf(parent, kind, name);
      return parent.text;
    }
    const last = parent.lastChild;
    let path = last?.follower;
    if (!path || path.name !== name || path.kind !== kind) {
      path = this.childOf(parent, kind, name);
      if (last) last.follower = path;
    }
    parent.lastChild = path;
    return path;
  }

  private childOf(parent: PathEntry, kind: Kind, name: number): PathEntry {
    parent.children ??= new Map();
    const key = (name << 3) | kind;
    let path = parent.children.get(key);
    if (!path) {
      path = new PathEntry(this.paths.length, parent, kind, name);
      parent.children.set(key, path);
      this.paths.push(path);
    }
    return path;
  }

  /** Adds a page, or replaces the short first one with a whole one. */
  private makeRoom(): void {
    const short = this.count <= PAGE_NODES ? this.drafts.pop() : undefined;
    if (short) this.pathsOfNodes.pop();
    const { pathIds } = this;
    this.page = this.addPage(PAGE_NODES, short?.stored);
    this.pathIds = this.pathsOfNodes[this.pathsOfNodes.length - 1];
    if (!short) return;
    this.pathIds.set(pathIds);
    for (const column of Object.keys(NODE_PAGE) as (keyof NodePage)[]) this.page[column].set(short.columns[column]);
  }

  private addPage(nodes: number, stored = new Map<number, string>()): NodePage {
    const block = allocateColumns(NODE_PAGE, (column) => (column.startsWith('stored') ? 0 : nodes));
    const columns = readColumns(NODE_PAGE, block);
    this.drafts.push({ block, columns, stored });
    this.pathsOfNodes.push(new Int32Array(nodes));
    return columns;
  }

  /** The finished node pages. A full page with no stored values is handed over as it is. */
  finish(): SharedArrayBuffer[] {
    return this.drafts.map((draft, index) => {
      const nodes = Math.min(PAGE_NODES, this.count - index * PAGE_NODES);
      return nodes === PAGE_NODES && draft.stored.size === 0 ? draft.block : repack(draft, nodes);
    });
  }
}

function repack({ columns, stored }: DraftPage, nodes: number): SharedArrayBuffer {
  const values = [...stored.values()].map((value) => Buffer.from(value));
  let end = 0;
  const trimmed = Object.entries(columns).map(([name, column]) => [name, column.subarray(0, nodes)]);
  return writeColumns(NODE_PAGE, {
    ...(Object.fromEntries(trimmed) as NodePage),
    storedAt: [...stored.keys()],
    storedEnds: values.map((value) => (end += value.length)),
    storedBytes: Buffer.concat(values),
  });
}

import { NameTable, nameKey } from './names.ts';
import { KIND_BITS, Kind, PAGE_MASK } from './node-table.ts';
import { type DraftPage, FIRST_PAGE_NODES, type Pack, PageDrafts } from './page-drafts.ts';

/**
 * One distinct path from the document node to a node, such as `/a/b/@c`. Siblings of the same kind and name share a
 * path, so the entry also counts them, to give each its SSORD: its position among its siblings of that name.
 */
export class PathEntry {
  readonly id: number;
  readonly parent: PathEntry | undefined;
  readonly kind: Kind;
  readonly name: number;
  readonly level: number;
  children: Map<number, PathEntry> | undefined;
  /**
   * `text`, `lastChild` and `nextSibling` are caches that save most look-ups in `children`: the path of text children, the
   * path of the latest other child, and the path of the sibling that last came after a node on this path.
   */
  text: PathEntry | undefined;
  lastChild: PathEntry | undefined;
  nextSibling: PathEntry | undefined;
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

/**
 * Receives nodes in document order, and writes each to the node table with its region, its level and the two numbers
 * that make up its part of an OETID (SORD and SSORD). A node's `tag` is its `Kind` and its `Form` in one byte.
 */
export class Labeller {
  readonly names = new NameTable();
  readonly paths: PathEntry[] = [new PathEntry(0, undefined, Kind.Document, 0)];
  readonly pages: PageDrafts;
  count = 0;
  /** Where the current document starts in the segment's text. It is added to every offset passed in. */
  textBase = 0;
  private draft: DraftPage;
  private parent = -1;
  private parentPath: PathEntry | undefined;
  /** For each level, the SORD (position among sibling elements) of the latest element under the open parent. */
  private readonly lastSord: number[] = [0];

  /** `pack` compresses each page as soon as it is complete, to save memory during a large upload. */
  constructor(pack?: Pack) {
    this.pages = new PageDrafts(pack);
    this.draft = this.pages.of(0);
  }

  /** Starts a document or an element whose markup begins at offset `from`. `close` ends it. */
  open(tag: number, name: number, from: number): void {
    const path = this.append(tag, name, from, from);
    const node = this.count - 1;
    if (path.level >= 0) this.draft.columns.sord[node & PAGE_MASK] = ++this.lastSord[path.level];
    this.lastSord[path.level + 1] = 0;
    this.parent = node;
    this.parentPath = path;
  }

  close(to: number): void {
    const node = this.parent;
    const { size, from, length, up } = this.pages.of(node).columns;
    const slot = node & PAGE_MASK;
    size[slot] = this.count - 1 - node;
    length[slot] = this.textBase + to - from[slot];
    this.parent = up[slot] === 0 ? -1 : node - up[slot];
    this.parentPath = this.parentPath?.parent;
  }

  /** Adds a node that has no children. `stored` is its value, where that cannot be read from the text (`Form.Stored`). */
  leaf(tag: number, name: number, from: number, to: number, stored?: string): void {
    this.append(tag, name, from, to);
    if (stored !== undefined) this.draft.stored.set((this.count - 1) & PAGE_MASK, stored);
  }

  finish(): SharedArrayBuffer[] {
    return this.pages.finish(this.count);
  }

  private append(tag: number, name: number, from: number, to: number): PathEntry {
    const node = this.count++;
    const slot = node & PAGE_MASK;
    // The first page starts small, because most documents are.
    if (node === FIRST_PAGE_NODES) this.draft = this.pages.widenFirst();
    else if (slot === 0 && node > 0) this.draft = this.pages.add(this.parent);
    const path = this.pathTo((tag & KIND_BITS) as Kind, this.names.expanded[name]);
    path.count++;
    path.lastSsord = path.lastParent === this.parent && this.parent >= 0 ? path.lastSsord + 1 : 1;
    path.lastParent = this.parent;

    const { columns: page, pathIds } = this.draft;
    pathIds[slot] = path.id;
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
    let path = last?.nextSibling;
    if (!path || path.name !== name || path.kind !== kind) {
      path = this.childOf(parent, kind, name);
      if (last) last.nextSibling = path;
    }
    parent.lastChild = path;
    return path;
  }

  private childOf(parent: PathEntry, kind: Kind, name: number): PathEntry {
    parent.children ??= new Map();
    const key = nameKey(kind, name);
    let path = parent.children.get(key);
    if (!path) {
      path = new PathEntry(this.paths.length, parent, kind, name);
      parent.children.set(key, path);
      this.paths.push(path);
    }
    return path;
  }
}

// The node table: the labels of every node in a segment, stored in pages of columns.
//
// Nodes are numbered in document order, across the documents of a segment. That position is the start of a
// node's region and its index here. An element's namespace declarations and attributes follow it directly.
//
// A page holds 8,192 nodes, one column per field. Where possible a field is a small relative number,
// because those compress well:
//
//   tag u8      | is ID 1 bit | implied 1 bit | form 2 bits | kind 3 bits |
//   level i16   -1 for a document, 0 for its root element
//   name i32    in the segment's name table
//   size i32    region end minus start
//   up i32      position minus the parent's position
//   sord i32    an element's place among its sibling elements, from 1
//   ssord i32   the place among siblings of the same kind and name, from 1
//   from i32    where the node's markup starts in the segment's text, and
//   length i32  how many bytes it has
//
// Three more columns hold the values that cannot be read from the markup alone: `storedAt` (the nodes, ascending),
// `storedEnds` (where each value ends) and `storedBytes` (the values in UTF-8, concatenated).

import { type BlockArrays, readArrays } from './array-block.ts';
import { lowerBound } from './binary-search.ts';

export const Kind = {
  Document: 0,
  Element: 1,
  Attribute: 2,
  Text: 3,
  Comment: 4,
  Instruction: 5,
  /** A namespace declaration. XPath's namespace nodes are derived from these. */
  Namespace: 6,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/** How to get a node's value from its markup. A `Plain` value is the bytes as they stand. */
export const Form = {
  Plain: 0,
  /** The markup must be decoded: it has line ends to normalise, CDATA sections, or references that need no DTD. */
  Escaped: 1 << 3,
  /** The value depends on the DTD or has XML 1.1 line ends, so the page stores it. */
  Stored: 2 << 3,
} as const;
export type Form = (typeof Form)[keyof typeof Form];

/** Tag bit: the node came from an entity or an attribute default. Its span is the entity reference, or is empty. */
export const IMPLIED = 1 << 5;
/** Tag bit: the node is an `xml:id`, or an attribute that the DTD declares as an ID. */
export const IS_ID = 1 << 6;
export const KIND_BITS = 0b111;
export const FORM_BITS = 0b11 << 3;

export const PAGE_SHIFT = 13;
export const PAGE_NODES = 1 << PAGE_SHIFT;
export const PAGE_MASK = PAGE_NODES - 1;

export const NODE_PAGE = {
  tag: Uint8Array,
  level: Int16Array,
  name: Int32Array,
  size: Int32Array,
  up: Int32Array,
  sord: Int32Array,
  ssord: Int32Array,
  from: Int32Array,
  length: Int32Array,
  storedAt: Int32Array,
  storedEnds: Int32Array,
  storedBytes: Uint8Array,
};
export type NodePage = BlockArrays<typeof NODE_PAGE>;

export class NodeTable {
  private readonly pages: (NodePage | undefined)[] = [];
  private readonly loadPage: (index: number) => SharedArrayBuffer | NodePage;

  constructor(loadPage: (index: number) => SharedArrayBuffer | NodePage) {
    this.loadPage = loadPage;
  }

  pageOf(node: number): NodePage {
    const index = node >>> PAGE_SHIFT;
    return (index < this.pages.length ? this.pages[index] : undefined) ?? this.load(index);
  }

  /**
   * The node's page, if it is cheap to get. The table of an edited document returns undefined when building the page
   * would cost more than reading a few nodes without it.
   */
  pageAtHand(node: number): NodePage | undefined {
    return this.pageOf(node);
  }

  private load(index: number): NodePage {
    const loaded = this.loadPage(index);
    const page = loaded instanceof SharedArrayBuffer ? readArrays(NODE_PAGE, loaded) : loaded;
    while (this.pages.length <= index) this.pages.push(undefined);
    this.pages[index] = page;
    return page;
  }

  /** Drops the references to loaded pages, so that their memory can be freed. They are loaded again when needed. */
  forget(): void {
    this.pages.length = 0;
  }

  tag(node: number): number {
    return this.pageOf(node).tag[node & PAGE_MASK];
  }

  kind(node: number): Kind {
    return (this.tag(node) & KIND_BITS) as Kind;
  }

  form(node: number): Form {
    return (this.tag(node) & FORM_BITS) as Form;
  }

  isImplied(node: number): boolean {
    return (this.tag(node) & IMPLIED) !== 0;
  }

  /** True for attributes and namespace declarations, which have a parent but are not its children. */
  isInTag(node: number): boolean {
    const kind = this.kind(node);
    return kind === Kind.Attribute || kind === Kind.Namespace;
  }

  level(node: number): number {
    return this.pageOf(node).level[node & PAGE_MASK];
  }

  name(node: number): number {
    return this.pageOf(node).name[node & PAGE_MASK];
  }

  /** The last position in the node's region. */
  end(node: number): number {
    return node + this.pageOf(node).size[node & PAGE_MASK];
  }

  /** The node's parent, or -1 for a document node. */
  parent(node: number): number {
    const up = this.pageOf(node).up[node & PAGE_MASK];
    return up === 0 ? -1 : node - up;
  }

  /** The node's first child, or a position past `end(node)` if it has none. */
  firstChild(node: number): number {
    const end = this.end(node);
    let child = node + 1;
    while (child <= end && this.isInTag(child)) child++;
    return child;
  }

  /** The node's previous sibling, or -1. It is found by climbing from the position just before `node`. */
  previousSibling(node: number): number {
    const parent = this.parent(node);
    if (parent < 0 || node - 1 === parent) return -1;
    let sibling = node - 1;
    while (this.parent(sibling) !== parent) sibling = this.parent(sibling);
    return this.isInTag(sibling) ? -1 : sibling;
  }

  sord(node: number): number {
    return this.pageOf(node).sord[node & PAGE_MASK];
  }

  ssord(node: number): number {
    return this.pageOf(node).ssord[node & PAGE_MASK];
  }

  from(node: number): number {
    return this.pageOf(node).from[node & PAGE_MASK];
  }

  to(node: number): number {
    const page = this.pageOf(node);
    return page.from[node & PAGE_MASK] + page.length[node & PAGE_MASK];
  }

  storedValue(node: number): string {
    const { storedAt, storedEnds, storedBytes } = this.pageOf(node);
    const index = lowerBound(storedAt, node & PAGE_MASK);
    const bytes = Buffer.from(storedBytes.buffer, storedBytes.byteOffset, storedBytes.length);
    return bytes.toString('utf8', index === 0 ? 0 : storedEnds[index - 1], storedEnds[index]);
  }
}

// All the nodes that one query constructs, in one node table like a segment's. Each tree follows the one before it.

import { reserve, reserveText } from '../../budget/task-budget.ts';
import { type Name, NameTable, NO_NAME } from '../../nodes/names.ts';
import { IS_ID, Kind, type NodePage, NodeTable, PAGE_MASK, PAGE_NODES, PAGE_SHIFT } from '../../nodes/node-table.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import type { Tree } from '../trees/tree.ts';
import type { Attribute, NamespaceBinding, NodeSink } from './node-sink.ts';

const UNUSED = new Int32Array(0);
const BYTES_PER_NODE = 64;
const FIRST_CAPACITY = 64;

export class Arena implements Tree {
  readonly names = new NameTable();
  readonly nodes: NodeTable;
  readonly values = { string: (node: number): string => this.stringValue(node) };
  /** By the root of each tree that has one. */
  readonly baseUris = new Map<number, string>();
  private readonly pages: NodePage[] = [];
  /** By node. Those of elements and documents are empty. */
  private readonly texts: string[] = [];

  constructor() {
    this.nodes = new NodeTable((index) => this.pages[index]);
  }

  get count(): number {
    return this.texts.length;
  }

  /** `parent` is -1 for a root. */
  add(tag: number, name: Name | undefined, parent: number, text: string): number {
    const node = this.texts.push(text) - 1;
    const slot = node & PAGE_MASK;
    const page = this.pageWithRoom(node >>> PAGE_SHIFT, slot);
    page.tag[slot] = tag;
    page.name[slot] = name ? this.names.intern(name.prefix, name.localName, name.namespace) : NO_NAME;
    page.up[slot] = parent < 0 ? 0 : node - parent;
    return node;
  }

  /** Ends the region of an element or a document after the last node added. */
  close(node: number): void {
    this.pages[node >>> PAGE_SHIFT].size[node & PAGE_MASK] = this.count - 1 - node;
  }

  extendText(node: number, text: string): void {
    reserveText(text.length);
    this.texts[node] += text;
  }

  /** The first page starts small, since most queries construct little. */
  private pageWithRoom(index: number, slot: number): NodePage {
    const page = this.pages[index];
    if (page && slot < page.tag.length) return page;
    const capacity = index > 0 ? PAGE_NODES : Math.min(PAGE_NODES, Math.max(FIRST_CAPACITY, slot * 4));
    reserve(capacity * BYTES_PER_NODE);
    const grown = newPage(capacity);
    if (page) for (const column of ['tag', 'name', 'size', 'up'] as const) grown[column].set(page[column]);
    this.pages[index] = grown;
    this.nodes.forget();
    return grown;
  }

  private stringValue(node: number): string {
    const { nodes, texts } = this;
    if (nodes.kind(node) > Kind.Element) return texts[node];
    let value = '';
    for (let inner = node + 1, end = nodes.end(node); inner <= end; inner++) {
      if (nodes.kind(inner) !== Kind.Text) continue;
      reserveText(texts[inner].length);
      value += texts[inner];
    }
    return value;
  }
}

/** Constructed nodes have no labels and no markup, so those columns stay empty. */
function newPage(capacity: number): NodePage {
  return {
    tag: new Uint8Array(capacity),
    level: new Int16Array(0),
    name: new Int32Array(capacity),
    size: new Int32Array(capacity),
    up: new Int32Array(capacity),
    sord: UNUSED,
    ssord: UNUSED,
    from: UNUSED,
    length: UNUSED,
    storedAt: UNUSED,
    storedEnds: UNUSED,
    storedBytes: new Uint8Array(0),
  };
}

export function attributeTag({ namespace, localName }: Name): number {
  return namespace === XML_NAMESPACE && localName === 'id' ? Kind.Attribute | IS_ID : Kind.Attribute;
}

/** Adds trees to an arena. A tree's nodes must lie side by side, so an arena has one of these at work at a time. */
export class ArenaSink implements NodeSink {
  readonly roots: number[] = [];
  private readonly arena: Arena;
  private readonly open: number[] = [];
  private parent = -1;
  /** The text node that further text would extend. */
  private lastText = -1;

  constructor(arena: Arena) {
    this.arena = arena;
  }

  startDocument(): void {
    this.enter(this.add(Kind.Document, undefined, ''));
  }

  endDocument(): void {
    this.endElement();
  }

  startElement(name: Name, declarations: readonly NamespaceBinding[], attributes: readonly Attribute[]): void {
    this.enter(this.add(Kind.Element, name, ''));
    for (const [prefix, namespace] of declarations)
      this.add(Kind.Namespace, { prefix: '', localName: prefix, namespace }, namespace);
    for (const attribute of attributes) this.add(attributeTag(attribute.name), attribute.name, attribute.value);
  }

  endElement(): void {
    this.arena.close(this.parent);
    this.parent = this.open.pop() ?? -1;
    this.lastText = -1;
  }

  text(text: string): void {
    if (this.lastText >= 0) this.arena.extendText(this.lastText, text);
    else this.lastText = this.add(Kind.Text, undefined, text);
  }

  comment(text: string): void {
    this.add(Kind.Comment, undefined, text);
  }

  instruction(target: string, text: string): void {
    this.add(Kind.Instruction, { prefix: '', localName: target, namespace: '' }, text);
  }

  private add(tag: number, name: Name | undefined, text: string): number {
    const node = this.arena.add(tag, name, this.parent, text);
    if (this.parent < 0) this.roots.push(node);
    this.lastText = -1;
    return node;
  }

  private enter(node: number): void {
    this.open.push(this.parent);
    this.parent = node;
  }
}

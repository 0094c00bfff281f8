// The node table of an edited document. Nodes are read through their pieces, until a page is read enough to put it together.

import { lowerBound } from '../../nodes/binary-search.ts';
import { Kind, type NodePage, NodeTable, PAGE_MASK, PAGE_NODES, PAGE_SHIFT } from '../../nodes/node-table.ts';
import { nodeCountOf, type PieceTable } from './piece-table.ts';
import { inSource, type Piece, pieceAt } from './pieces.ts';

const NONE = new Int32Array(0);
/** Stands for every element name. */
const ANY_NAME = -1;
/** An edit reads a few nodes from each of many pages, and each version would have to put those together anew. */
const READS_BEFORE_ASSEMBLY = 1024;

export class EditedNodes extends NodeTable {
  private readonly pieces: Piece[];
  /** By page. */
  private readonly reads: Uint16Array;
  /** By parent, kind and name: how many such siblings come before each of the parent's pieces. */
  private readonly earlier = new Map<string, Map<Piece, number>>();

  constructor(layout: PieceTable) {
    super((index) => assemblePage(layout, index));
    this.pieces = layout.pieces;
    this.reads = new Uint16Array(Math.ceil(nodeCountOf(layout) / PAGE_NODES));
  }

  /** Undefined once the node's page serves better. */
  private pieceFor(node: number): Piece | undefined {
    const page = node >>> PAGE_SHIFT;
    if (!(this.reads[page] < READS_BEFORE_ASSEMBLY)) return undefined;
    this.reads[page]++;
    const piece = this.pieces[pieceAt(this.pieces, node)];
    return node < piece.start + piece.count ? piece : undefined;
  }

  override pageAtHand(node: number): NodePage | undefined {
    return this.reads[node >>> PAGE_SHIFT] < READS_BEFORE_ASSEMBLY ? undefined : this.pageOf(node);
  }

  override tag(node: number): number {
    const piece = this.pieceFor(node);
    return piece ? piece.source.segment.nodes.tag(inSource(piece, node)) : super.tag(node);
  }

  override level(node: number): number {
    const piece = this.pieceFor(node);
    return piece ? piece.source.segment.nodes.level(inSource(piece, node)) + piece.levelShift : super.level(node);
  }

  override name(node: number): number {
    const piece = this.pieceFor(node);
    if (!piece) return super.name(node);
    const own = piece.source.segment.nodes.name(inSource(piece, node));
    return piece.source.nameIds?.[own] ?? own;
  }

  override end(node: number): number {
    const piece = this.pieceFor(node);
    if (!piece) return super.end(node);
    const own = inSource(piece, node);
    return node + (piece.opened?.size ?? piece.source.segment.nodes.end(own) - own);
  }

  override parent(node: number): number {
    const piece = this.pieceFor(node);
    if (!piece) return super.parent(node);
    const own = piece.source.segment.nodes.parent(inSource(piece, node));
    return own < piece.first ? piece.parent : own - piece.first + piece.start;
  }

  override from(node: number): number {
    const piece = this.pieceFor(node);
    return piece ? piece.source.segment.nodes.from(inSource(piece, node)) + piece.textShift : super.from(node);
  }

  override to(node: number): number {
    const piece = this.pieceFor(node);
    if (!piece) return super.to(node);
    if (piece.opened) return this.from(node) + piece.opened.length;
    return piece.source.segment.nodes.to(inSource(piece, node)) + piece.textShift;
  }

  override storedValue(node: number): string {
    const piece = this.pieces[pieceAt(this.pieces, node)];
    return piece.source.segment.nodes.storedValue(inSource(piece, node));
  }

  override sord(node: number): number {
    return this.kind(node) === Kind.Element ? this.ordinal(node, false) : 0;
  }

  override ssord(node: number): number {
    return this.ordinal(node, true);
  }

  /** Only a piece's outermost nodes have had their siblings changed. */
  private ordinal(node: number, sameName: boolean): number {
    const piece = this.pieces[pieceAt(this.pieces, node)];
    const { nodes } = piece.source.segment;
    const own = inSource(piece, node);
    if (nodes.parent(own) >= piece.first) return sameName ? nodes.ssord(own) : nodes.sord(own);
    const kind = nodes.kind(own);
    const name = sameName ? piece.source.expandedName(own) : ANY_NAME;
    const key = `${piece.parent} ${kind} ${name}`;
    let earlier = this.earlier.get(key);
    if (!earlier) {
      earlier = new Map();
      let count = 0;
      for (const sibling of this.pieces.filter((other) => other.parent === piece.parent)) {
        earlier.set(sibling, count);
        count += countSiblings(sibling, sibling.first + sibling.count - 1, kind, name);
      }
      this.earlier.set(key, earlier);
    }
    return (earlier.get(piece) ?? 0) + countSiblings(piece, own, kind, name);
  }
}

/** How many of a piece's outermost nodes, up to the source position `last`, have this kind and name. */
function countSiblings({ source, first }: Piece, last: number, kind: Kind, name: number): number {
  const { nodes } = source.segment;
  if (kind === Kind.Element && name !== ANY_NAME) {
    const starts = source.run(kind, name, nodes.level(first))?.starts ?? NONE;
    return lowerBound(starts, last + 1) - lowerBound(starts, first);
  }
  const counts = (node: number): boolean =>
    nodes.kind(node) === kind && (name === ANY_NAME || source.expandedName(node) === name);
  let low = first;
  while (low <= last && !counts(low)) low = nodes.end(low) + 1;
  if (low > last) return 0;
  let high = last + 1;
  do {
    high--;
    while (nodes.parent(high) >= first) high = nodes.parent(high);
  } while (!counts(high));
  return name === ANY_NAME ? nodes.sord(high) - nodes.sord(low) + 1 : nodes.ssord(high) - nodes.ssord(low) + 1;
}

function assemblePage(layout: PieceTable, index: number): NodePage {
  const { pieces } = layout;
  const pageStart = index * PAGE_NODES;
  const length = Math.min(PAGE_NODES, nodeCountOf(layout) - pageStart);
  const numbers = new Int32Array(length * 5);
  const column = (at: number): Int32Array => numbers.subarray(at * length, (at + 1) * length);
  const page: NodePage = {
    tag: new Uint8Array(length),
    level: new Int16Array(length),
    name: column(0),
    size: column(1),
    up: column(2),
    sord: NONE,
    ssord: NONE,
    from: column(3),
    length: column(4),
    storedAt: NONE,
    storedEnds: NONE,
    storedBytes: new Uint8Array(0),
  };
  for (let at = pieceAt(pieces, pageStart), slot = 0; slot < length; ) {
    const piece = pieces[at];
    const own = inSource(piece, pageStart + slot);
    const left = piece.first + piece.count - own;
    const count = Math.min(left, length - slot, PAGE_NODES - (own & PAGE_MASK));
    copyNodes(piece, own, count, page, slot);
    slot += count;
    if (count === left) at++;
  }
  return page;
}

/** `count` nodes from the source position `own`, all in one of the source's pages. */
function copyNodes(piece: Piece, own: number, count: number, page: NodePage, slot: number): void {
  const { source, first, start, parent, levelShift, textShift, opened } = piece;
  const stored = source.segment.nodes.pageOf(own);
  const from = own & PAGE_MASK;
  for (const name of ['tag', 'level', 'name', 'size', 'up', 'from', 'length'] as const)
    page[name].set(stored[name].subarray(from, from + count), slot);
  const { nameIds } = source;
  const end = slot + count;
  if (textShift !== 0) for (let at = slot; at < end; at++) page.from[at] += textShift;
  if (levelShift !== 0) for (let at = slot; at < end; at++) page.level[at] += levelShift;
  if (nameIds) for (let at = slot; at < end; at++) page.name[at] = nameIds[page.name[at]];
  // An inner node's subtree is skipped whole, so this visits little more than the outermost nodes.
  for (let at = slot; at < end && parent >= 0; at += page.size[at] + 1) {
    const offset = own - first + at - slot;
    if (page.up[at] > offset) page.up[at] = start + offset - parent;
  }
  if (opened) {
    page.size[slot] = opened.size;
    page.length[slot] = opened.length;
  }
}

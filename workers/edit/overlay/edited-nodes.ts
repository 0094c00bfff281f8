// The node table of an edited document. At first each node is read from its source segment through its piece. Once a
// page has had many reads, it is assembled in full, which makes further reads faster.

import { lowerBound } from '../../nodes/binary-search.ts';
import { Kind, type NodePage, NodeTable, PAGE_MASK, PAGE_NODES, PAGE_SHIFT } from '../../nodes/node-table.ts';
import { nodeCountOf, type PieceTable } from './piece-table.ts';
import { type Piece, pieceAt, sourcePosition } from './pieces.ts';

const NONE = new Int32Array(0);
/** A wildcard in place of a name id. */
const ANY_NAME = -1;
/**
 * An edit reads a few nodes from each of many pages. Assembling all those pages for every version would be wasteful.
 */
const READS_BEFORE_ASSEMBLY = 1024;

export class EditedNodes extends NodeTable {
  private readonly pieces: Piece[];
  /** How many reads each page has had. */
  private readonly reads: Uint16Array;
  /** A cache, keyed by parent, kind and name: how many such siblings come before each piece under that parent. */
  private readonly earlier = new Map<string, Map<Piece, number>>();

  constructor(layout: PieceTable) {
    super((index) => assemblePage(layout, index));
    this.pieces = layout.pieces;
    this.reads = new Uint16Array(Math.ceil(nodeCountOf(layout) / PAGE_NODES));
  }

  /** Counts a read, and returns the node's piece. Returns undefined once the assembled page should be used instead. */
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
    return piece ? piece.source.segment.nodes.tag(sourcePosition(piece, node)) : super.tag(node);
  }

  override level(node: number): number {
    const piece = this.pieceFor(node);
    return piece ? piece.source.segment.nodes.level(sourcePosition(piece, node)) + piece.levelShift : super.level(node);
  }

  override name(node: number): number {
    const piece = this.pieceFor(node);
    if (!piece) return super.name(node);
    const own = piece.source.segment.nodes.name(sourcePosition(piece, node));
    return piece.source.nameIds?.[own] ?? own;
  }

  override end(node: number): number {
    const piece = this.pieceFor(node);
    if (!piece) return super.end(node);
    const own = sourcePosition(piece, node);
    return node + (piece.opened?.size ?? piece.source.segment.nodes.end(own) - own);
  }

  override parent(node: number): number {
    const piece = this.pieceFor(node);
    if (!piece) return super.parent(node);
    const own = piece.source.segment.nodes.parent(sourcePosition(piece, node));
    return own < piece.first ? piece.parent : own - piece.first + piece.start;
  }

  override from(node: number): number {
    const piece = this.pieceFor(node);
    return piece ? piece.source.segment.nodes.from(sourcePosition(piece, node)) + piece.textShift : super.from(node);
  }

  override to(node: number): number {
    const piece = this.pieceFor(node);
    if (!piece) return super.to(node);
    if (piece.opened) return this.from(node) + piece.opened.length;
    return piece.source.segment.nodes.to(sourcePosition(piece, node)) + piece.textShift;
  }

  override storedValue(node: number): string {
    const piece = this.pieces[pieceAt(this.pieces, node)];
    return piece.source.segment.nodes.storedValue(sourcePosition(piece, node));
  }

  override sord(node: number): number {
    return this.kind(node) === Kind.Element ? this.ordinal(node, false) : 0;
  }

  override ssord(node: number): number {
    return this.ordinal(node, true);
  }

  /**
   * A node's SORD, or with `sameName` its SSORD. Only a piece's outermost nodes can have gained or lost siblings, so
   * the nodes inside them keep the ordinals of their source.
   */
  private ordinal(node: number, sameName: boolean): number {
    const piece = this.pieces[pieceAt(this.pieces, node)];
    const { nodes } = piece.source.segment;
    const own = sourcePosition(piece, node);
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
    const own = sourcePosition(piece, pageStart + slot);
    const left = piece.first + piece.count - own;
    const count = Math.min(left, length - slot, PAGE_NODES - (own & PAGE_MASK));
    copyNodes(piece, own, count, page, slot);
    slot += count;
    if (count === left) at++;
  }
  return page;
}

/**
 * Copies `count` nodes, from position `own` in the source, to `page` at `slot`. They must all be in one source page.
 */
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
  // Point the piece's outermost nodes at their new parent. Subtrees are skipped, since parents inside them are right.
  for (let at = slot; at < end && parent >= 0; at += page.size[at] + 1) {
    const offset = own - first + at - slot;
    if (page.up[at] > offset) page.up[at] = start + offset - parent;
  }
  if (opened) {
    page.size[slot] = opened.size;
    page.length[slot] = opened.length;
  }
}

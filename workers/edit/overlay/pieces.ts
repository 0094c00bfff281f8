// An edited document is a list of pieces in document order. A piece is a stretch of complete siblings from some
// segment, untouched, or else a single opened node: one that has had an edit somewhere inside it.
// Positions are counted afresh in each version, so they stay dense and never run out.

import { firstIndex } from '../../nodes/binary-search.ts';
import type { PieceSource } from './lineage.ts';

export interface Piece {
  start: number;
  count: number;
  /** The position of the opened node that holds it, or -1. */
  parent: number;
  source: PieceSource;
  /** Its first node's position in the source. */
  first: number;
  /** What to add to the source's levels and text offsets. */
  levelShift: number;
  textShift: number;
  opened: Opened | undefined;
  /** Its start before the edits now being made, or -1 if they brought it in. */
  was: number;
}

export interface Opened {
  size: number;
  length: number;
  /** By the edits now being made. */
  isRetagged: boolean;
  isRefilled: boolean;
}

export function pieceAt(pieces: Piece[], node: number): number {
  return firstIndex(0, pieces.length, (index) => pieces[index].start > node) - 1;
}

export const inSource = (piece: Piece, node: number): number => piece.first + node - piece.start;

function part(piece: Piece, from: number, to: number, parent = piece.parent): Piece {
  const offset = from - piece.first;
  return {
    ...piece,
    start: piece.start + offset,
    count: to - from,
    parent,
    first: from,
    was: piece.was < 0 ? -1 : piece.was + offset,
  };
}

/** Opens an element and all above it, in place. */
export function openAt(pieces: Piece[], element: number): void {
  for (let index = pieceAt(pieces, element); !pieces[index].opened; index = pieceAt(pieces, element)) {
    const piece = pieces[index];
    const { nodes } = piece.source.segment;
    let outermost = inSource(piece, element);
    while (nodes.parent(outermost) >= piece.first) outermost = nodes.parent(outermost);
    const end = nodes.end(outermost);
    const opened = {
      size: end - outermost,
      length: nodes.to(outermost) - nodes.from(outermost),
      isRetagged: false,
      isRefilled: false,
    };
    const own = { ...part(piece, outermost, outermost + 1), opened };
    const parts = [
      part(piece, piece.first, outermost),
      own,
      part(piece, outermost + 1, end + 1, own.start),
      part(piece, end + 1, piece.first + piece.count),
    ];
    pieces.splice(index, 1, ...parts.filter(({ count }) => count > 0));
  }
}

/** Makes a piece start at `node`, whose parent is opened, and returns its index. */
export function cutAt(pieces: Piece[], node: number): number {
  const index = pieceAt(pieces, node);
  const piece = pieces[index];
  if (piece.start === node) return index;
  if (node < piece.start + piece.count) {
    const middle = inSource(piece, node);
    pieces.splice(index, 1, part(piece, piece.first, middle), part(piece, middle, piece.first + piece.count));
  }
  return index + 1;
}

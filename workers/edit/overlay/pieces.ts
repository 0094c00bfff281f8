// The pieces of a piece table. An edited document is a list of pieces in document order. A piece is either a range of
// unchanged siblings from some segment, with their subtrees, or a single opened node. An opened node is one that has
// had an edit somewhere inside it, so that its content is in the pieces that follow.
//
// Each version numbers its nodes from 0 again, so positions stay dense and there are no gaps to run out of.

import { firstIndex } from '../../nodes/binary-search.ts';
import type { PieceSource } from './lineage.ts';

export interface Piece {
  start: number;
  count: number;
  /** The position of the opened node that is its parent, or -1 for the document node. */
  parent: number;
  source: PieceSource;
  /** The position of its first node in the source segment. `start` is that node's position in this version. */
  first: number;
  /** Added to the source's levels and text offsets, these give the ones in this version. */
  levelShift: number;
  textShift: number;
  opened: Opened | undefined;
  /** Its `start` before the current batch of edits, or -1 if that batch inserted it. */
  previousStart: number;
}

/** An opened node's current extent: `size` is the number of nodes inside it, and `length` the bytes of its markup. */
export interface Opened {
  size: number;
  length: number;
  /** Whether the current batch of edits has replaced its tags (`isRetagged`) or any of its children (`isRefilled`). */
  isRetagged: boolean;
  isRefilled: boolean;
}

/** The index of the piece that holds `node`. */
export function pieceAt(pieces: Piece[], node: number): number {
  return firstIndex(0, pieces.length, (index) => pieces[index].start > node) - 1;
}

export const sourcePosition = (piece: Piece, node: number): number => piece.first + node - piece.start;

function slicePiece(piece: Piece, from: number, to: number, parent = piece.parent): Piece {
  const offset = from - piece.first;
  return {
    ...piece,
    start: piece.start + offset,
    count: to - from,
    parent,
    first: from,
    previousStart: piece.previousStart < 0 ? -1 : piece.previousStart + offset,
  };
}

/** Splits pieces, in place, until the element and each of its ancestors is an opened piece of its own. */
export function openAt(pieces: Piece[], element: number): void {
  for (let index = pieceAt(pieces, element); !pieces[index].opened; index = pieceAt(pieces, element)) {
    const piece = pieces[index];
    const { nodes } = piece.source.segment;
    let outermost = sourcePosition(piece, element);
    while (nodes.parent(outermost) >= piece.first) outermost = nodes.parent(outermost);
    const end = nodes.end(outermost);
    const opened = {
      size: end - outermost,
      length: nodes.to(outermost) - nodes.from(outermost),
      isRetagged: false,
      isRefilled: false,
    };
    const own = { ...slicePiece(piece, outermost, outermost + 1), opened };
    const parts = [
      slicePiece(piece, piece.first, outermost),
      own,
      slicePiece(piece, outermost + 1, end + 1, own.start),
      slicePiece(piece, end + 1, piece.first + piece.count),
    ];
    pieces.splice(index, 1, ...parts.filter(({ count }) => count > 0));
  }
}

/** Splits a piece if needed so that one starts at `node`, and returns its index. The node's parent must be opened. */
export function splitAt(pieces: Piece[], node: number): number {
  const index = pieceAt(pieces, node);
  const piece = pieces[index];
  if (piece.start === node) return index;
  if (node < piece.start + piece.count) {
    const middle = sourcePosition(piece, node);
    pieces.splice(
      index,
      1,
      slicePiece(piece, piece.first, middle),
      slicePiece(piece, middle, piece.first + piece.count),
    );
  }
  return index + 1;
}

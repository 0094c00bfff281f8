// The piece table that describes one version of an edited document, and the splice: the only operation that turns one
// version into the next.

import { Kind } from '../../nodes/node-table.ts';
import { type Serials, spliceSerials, uploadSerials } from '../../segment/format/node-ids.ts';
import type { Segment } from '../../segment/segment.ts';
import { Lineage, PieceSource } from './lineage.ts';
import { openAt, type Piece, pieceAt, splitAt } from './pieces.ts';
import { changeText, type TextChange, type TextPiece } from './text-pieces.ts';

export interface PieceTable {
  lineage: Lineage;
  pieces: Piece[];
  text: TextPiece[];
  serials: Serials;
  /** The number of nodes on each path, indexed by the lineage's path id. */
  pathCounts: number[];
  usesDtd: boolean;
}

/**
 * Replaces `removed` nodes at position `at`, under `parent`. They are either some of its children, or with `isRetag`
 * its tags and attributes. Positions refer to the version just before the splice. Deltas store this as JSON.
 */
export interface Splice {
  parent: number;
  at: number;
  removed: number;
  /**
   * The new nodes are `count` nodes from position `first` in the splice's own segment. With `isRetag` they are the
   * attributes, and the node before them is the new element.
   */
  first: number;
  count: number;
  isRetag: boolean;
  /** Added to an offset in the text of the splice's segment, it gives the offset in the new version's text. */
  textShift: number;
  change: TextChange;
  /** The change to the end tag, when an element is renamed. */
  laterChange?: TextChange;
  serials: Serials;
}

const growthOf = (change: TextChange | undefined): number =>
  change ? Buffer.byteLength(change.text) - (change.to - change.from) : 0;

export function uneditedLayout(base: Segment, ordinal: number): PieceTable {
  const lineage = new Lineage(base, ordinal);
  const { nodes, documentNodes, documents } = base;
  const first = documentNodes.starts[ordinal];
  const count = nodes.end(first) - first + 1;
  const from = nodes.from(first);
  const pieces: Piece[] = [
    {
      start: 0,
      count,
      parent: -1,
      source: lineage.base,
      first,
      levelShift: 0,
      textShift: -from,
      opened: undefined,
      previousStart: 0,
    },
  ];
  openAt(pieces, 0);
  const { serials = uploadSerials(count), usesDtd } = documents.at(ordinal);
  const pathCounts = documents.count === 1 ? [...base.paths.count] : [1];
  const layout = {
    lineage,
    pieces,
    text: [{ start: 0, length: nodes.to(first) - from, content: from }],
    serials,
    pathCounts,
    usesDtd,
  };
  if (documents.count > 1) updatePathCounts(layout, 1, pieces.length, 1);
  return layout;
}

export function nodeCountOf({ pieces }: PieceTable): number {
  return (pieces[0].opened?.size ?? 0) + 1;
}

/**
 * Returns the version after a splice. `fragment` is the segment with its new nodes, or undefined if it only removes.
 */
export function applySplice(previous: PieceTable, splice: Splice, fragment: Segment | undefined): PieceTable {
  const { parent, at, removed, first, count, isRetag, textShift, change, laterChange } = splice;
  const { lineage } = previous;
  const layout: PieceTable = {
    lineage,
    pieces: [...previous.pieces],
    text: changeText(laterChange ? changeText(previous.text, laterChange) : previous.text, change),
    serials: spliceSerials(previous.serials, nodeCountOf(previous), at, removed, splice.serials, count),
    pathCounts: [...previous.pathCounts],
    usesDtd: previous.usesDtd || Boolean(fragment?.documents.at(0).usesDtd),
  };
  const { pieces } = layout;
  openAt(pieces, parent);
  const from = splitAt(pieces, at);
  const to = splitAt(pieces, at + removed);
  const own = pieceAt(pieces, parent);
  const owner = pieces[own];
  const parentEnd = parent + (owner.opened?.size ?? 0);
  const source = fragment && new PieceSource(fragment, lineage.names, false);
  // Renaming an element changes the path of every node inside it, so all of those are counted again.
  const isRenamed = isRetag && source?.expandedName(first - 1) !== owner.source.expandedName(owner.first);
  const recounted = isRenamed ? { from: own, to: pieceAt(pieces, parentEnd) + 1 } : { from, to };
  updatePathCounts(layout, recounted.from, recounted.to, -1);

  const growth = growthOf(change);
  const totalGrowth = growth + growthOf(laterChange);
  const moved = count - removed;
  for (let node = parent; node >= 0; ) {
    const index = pieceAt(pieces, node);
    const { opened, parent: above } = pieces[index];
    if (!opened) throw new Error('the nodes above a splice must be opened');
    const flags = node === parent && (isRetag ? { isRetagged: true } : { isRefilled: true });
    pieces[index] = {
      ...pieces[index],
      opened: { ...opened, ...flags, size: opened.size + moved, length: opened.length + totalGrowth },
    };
    node = above;
  }
  for (let index = to; index < pieces.length; index++) {
    const piece = pieces[index];
    pieces[index] = {
      ...piece,
      start: piece.start + moved,
      parent: piece.parent >= at ? piece.parent + moved : piece.parent,
      textShift: piece.textShift + (piece.start > parentEnd ? totalGrowth : growth),
    };
  }

  const added: Piece[] = [];
  if (source) {
    // In the splice's segment, the new nodes' parent is the temporary root (level 0), or for a retag its child (level
    // 1).
    const levelShift = owner.source.segment.nodes.level(owner.first) + owner.levelShift - (isRetag ? 1 : 0);
    if (isRetag) pieces[own] = { ...pieces[own], source, first: first - 1, levelShift, textShift };
    if (count > 0)
      added.push({
        start: at,
        count,
        parent,
        source,
        first,
        levelShift,
        textShift,
        opened: undefined,
        previousStart: -1,
      });
  }
  pieces.splice(from, to - from, ...added);
  updatePathCounts(layout, recounted.from, recounted.to + added.length - (to - from), 1);
  return layout;
}

/** Adds `change` to the path count of every node in the pieces `from..to`, which must make up consecutive siblings. */
function updatePathCounts({ lineage, pieces, pathCounts }: PieceTable, from: number, to: number, change: number): void {
  if (from === to) return;
  const above: Piece[] = [];
  for (let node = pieces[from].parent; node > 0; node = above[0].parent) above.unshift(pieces[pieceAt(pieces, node)]);
  const pathAbove = [0];
  for (const { source, first } of above)
    pathAbove.push(lineage.childPath(pathAbove[pathAbove.length - 1], Kind.Element, source.expandedName(first)));
  for (const { source, first, count, levelShift } of pieces.slice(from, to)) {
    const { nodes } = source.segment;
    for (let node = first; node < first + count; node++) {
      const level = nodes.level(node) + levelShift;
      const path = lineage.childPath(pathAbove[level], nodes.kind(node), source.expandedName(node));
      pathAbove[level + 1] = path;
      while (pathCounts.length <= path) pathCounts.push(0);
      pathCounts[path] += change;
    }
  }
}

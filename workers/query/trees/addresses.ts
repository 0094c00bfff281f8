// Where a stored node lies among all collections, which gives both its address and its place in document order.

import { compareCodePoints } from '../../segment/format/documents.ts';
import type { Segment } from '../../segment/segment.ts';
import type { NodeItem } from '../items/sequence.ts';
import { isStored, type Tree } from './tree.ts';

/** A segment belongs to one collection for life, but does not record which. */
const collections = new WeakMap<Segment, string>();
/** Trees of constructed nodes are ordered by when they were first compared, which is stable from then on. */
const ranks = new WeakMap<Tree, number>();
let rankCount = 0;

export function setCollectionOf(segment: Segment, collection: string): void {
  collections.set(segment, collection);
}

export const collectionOf = (segment: Segment): string => collections.get(segment) ?? '';

const uriAt = (segment: Segment, node: number): string => segment.documents.at(segment.documentOf(node)).uri;

/** What `doc()` takes to give the document that holds the node. */
export const addressOf = (segment: Segment, node: number): string => `${collectionOf(segment)}/${uriAt(segment, node)}`;

function rankOf(tree: Tree): number {
  const rank = ranks.get(tree) ?? rankCount++;
  ranks.set(tree, rank);
  return rank;
}

/** Document order: stored nodes by collection, URI and position, and then constructed nodes. */
export function compareNodes(a: NodeItem, b: NodeItem): number {
  const [left, right] = [a.segment, b.segment];
  if (left === right) return a.node - b.node;
  if (!isStored(left)) return isStored(right) ? 1 : rankOf(left) - rankOf(right);
  if (!isStored(right)) return -1;
  return (
    compareCodePoints(collectionOf(left), collectionOf(right)) ||
    compareCodePoints(uriAt(left, a.node), uriAt(right, b.node))
  );
}

/** In document order and without repeats. It gives `nodes` itself if they already are. */
export function inDocumentOrder(nodes: readonly NodeItem[]): readonly NodeItem[] {
  const follows = (node: NodeItem, index: number, all: readonly NodeItem[]): boolean =>
    index === 0 || compareNodes(all[index - 1], node) < 0;
  return nodes.every(follows) ? nodes : nodes.toSorted(compareNodes).filter(follows);
}

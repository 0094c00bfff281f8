// Cuts a set of nodes into the pages of a GraphQL connection.

import { Kind } from '../../nodes/node-table.ts';
import { XylemError } from '../../protocol/errors.ts';
import { isNamespaceNode, type NodeRef, namespaceNodesOf } from '../../query/trees/data-model.ts';
import type { NodeSet } from '../../query/trees/node-set.ts';
import { OrderedNodes } from '../../query/trees/order.ts';
import type { Snapshot } from '../snapshot.ts';

/** The node that a client's cursor points to. It has not been checked: see `resolveCursor`. */
export interface CursorPosition {
  segment: string;
  node: number;
}

export interface PageRequest {
  first?: number;
  last?: number;
  after?: CursorPosition;
  before?: CursorPosition;
}

export interface Page<Item> {
  totalCount: number;
  items: Item[];
  hasPreviousPage: boolean;
  hasNextPage: boolean;
}

/** Whether a position that came from a client is that of a node in XPath's data model. */
export function isNode({ segment, node }: NodeRef): boolean {
  if (!(node >= 0 && node < segment.manifest.nodeCount)) return false;
  const stored = Math.floor(node);
  if (!isNamespaceNode(node)) return segment.nodes.kind(node) !== Kind.Namespace;
  return segment.nodes.kind(stored) === Kind.Element && namespaceNodesOf(segment, stored).includes(node);
}

export function resolveCursor(snapshot: Snapshot, { segment, node }: CursorPosition): NodeRef {
  const live = snapshot.segment(segment);
  if (!live || !isNode({ segment: live.segment, node }))
    throw new XylemError('BAD_USER_INPUT', 'the cursor is not one that Xylem gave out');
  return { segment: live.segment, node };
}

/** https://relay.dev/graphql/connections.htm#sec-Pagination-algorithm */
export function pageOf<Item>(
  snapshot: Snapshot,
  set: NodeSet,
  request: PageRequest,
  describe: (ref: NodeRef) => Item,
): Page<Item> {
  const { first, last, after, before } = request;
  const ordered = new OrderedNodes(set);
  const totalCount = ordered.size;
  if (after) ordered.keepAfter(resolveCursor(snapshot, after));
  const skipped = totalCount - ordered.size;
  if (before) ordered.keepBefore(resolveCursor(snapshot, before));
  const end = skipped + Math.min(ordered.size, first ?? ordered.size);
  const taken = first === undefined ? ordered.take(last ?? 0, true) : ordered.take(first);
  const refs = taken.slice(Math.max(0, taken.length - (last ?? taken.length)));
  return { totalCount, items: refs.map(describe), hasPreviousPage: end > refs.length, hasNextPage: end < totalCount };
}

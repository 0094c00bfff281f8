// XPath's view of a segment's nodes: https://www.w3.org/TR/xpath-10/#data-model
//
// Every element has a namespace node for each binding in scope. These are not stored. They are numbered with
// fractions just above their element's position, which is also where they stand in document order.

import { reserveText } from '../../budget/task-budget.ts';
import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import { namespacesAt } from '../../segment/text/markup.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { isStored, type Tree } from './tree.ts';

const FRACTION = 2 ** -20;

export interface NodeRef {
  segment: Segment;
  node: number;
}

export const isNamespaceNode = (node: number): boolean => !Number.isInteger(node);

function bindingsAt(segment: Tree, element: number): [prefix: string, uri: string][] {
  const declared = [...namespacesAt(segment, element)].filter(([prefix, uri]) => uri !== '' && prefix !== 'xml');
  return [['xml', XML_NAMESPACE], ...declared.reverse()];
}

export function namespaceNodesOf(segment: Tree, element: number): number[] {
  return bindingsAt(segment, element).map((_, index) => element + (index + 1) * FRACTION);
}

function bindingOf(segment: Tree, node: number): [prefix: string, uri: string] {
  return bindingsAt(segment, Math.floor(node))[(node % 1) / FRACTION - 1];
}

export function kindOf(segment: Tree, node: number): Kind {
  return isNamespaceNode(node) ? Kind.Namespace : segment.nodes.kind(node);
}

/** -1 for a document. */
export function parentOf(segment: Tree, node: number): number {
  return isNamespaceNode(node) ? Math.floor(node) : segment.nodes.parent(node);
}

export function levelOf(segment: Segment, node: number): number {
  return segment.nodes.level(Math.floor(node)) + (isNamespaceNode(node) ? 1 : 0);
}

export function nameOf(segment: Tree, node: number): Name {
  if (isNamespaceNode(node)) return { prefix: '', localName: bindingOf(segment, node)[0], namespace: '' };
  const name = segment.names.names[segment.nodes.name(node)];
  // A namespace node that a query constructs by itself is kept as a declaration, whose name holds the URI too.
  return name.namespace !== '' && segment.nodes.kind(node) === Kind.Namespace ? { ...name, namespace: '' } : name;
}

export function stringValueOf(segment: Tree, node: number): string {
  if (isNamespaceNode(node)) return bindingOf(segment, node)[1];
  // Entities aside, a value is no longer than its markup.
  if (isStored(segment)) reserveText(segment.nodes.to(node) - segment.nodes.from(node));
  return segment.values.string(node);
}

/** The root of the node's tree. That of a stored node is a document node. */
export function rootOf(segment: Tree, node: number): number {
  if (isStored(segment)) return documentNodeOf(segment, node);
  let root = node;
  for (let parent = parentOf(segment, root); parent >= 0; parent = parentOf(segment, root)) root = parent;
  return root;
}

export function documentNodeOf(segment: Segment, node: number): number {
  return segment.documentNodes.starts[segment.documentOf(node)];
}

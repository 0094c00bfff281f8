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

const FRACTION = 2 ** -20;

export interface NodeRef {
  segment: Segment;
  node: number;
}

export const isNamespaceNode = (node: number): boolean => !Number.isInteger(node);

function bindingsAt(segment: Segment, element: number): [prefix: string, uri: string][] {
  const declared = [...namespacesAt(segment, element)].filter(([prefix, uri]) => uri !== '' && prefix !== 'xml');
  return [['xml', XML_NAMESPACE], ...declared.reverse()];
}

export function namespaceNodesOf(segment: Segment, element: number): number[] {
  return bindingsAt(segment, element).map((_, index) => element + (index + 1) * FRACTION);
}

function bindingOf(segment: Segment, node: number): [prefix: string, uri: string] {
  return bindingsAt(segment, Math.floor(node))[(node % 1) / FRACTION - 1];
}

export function kindOf(segment: Segment, node: number): Kind {
  return isNamespaceNode(node) ? Kind.Namespace : segment.nodes.kind(node);
}

/** -1 for a document. */
export function parentOf(segment: Segment, node: number): number {
  return isNamespaceNode(node) ? Math.floor(node) : segment.nodes.parent(node);
}

export function levelOf(segment: Segment, node: number): number {
  return segment.nodes.level(Math.floor(node)) + (isNamespaceNode(node) ? 1 : 0);
}

export function nameOf(segment: Segment, node: number): Name {
  if (isNamespaceNode(node)) return { prefix: '', localName: bindingOf(segment, node)[0], namespace: '' };
  return segment.names.names[segment.nodes.name(node)];
}

export function stringValueOf(segment: Segment, node: number): string {
  if (isNamespaceNode(node)) return bindingOf(segment, node)[1];
  // Entities aside, a value is no longer than its markup.
  reserveText(segment.nodes.to(node) - segment.nodes.from(node));
  return segment.values.string(node);
}

export function documentNodeOf(segment: Segment, node: number): number {
  return segment.documentNodes.starts[segment.documentOf(node)];
}

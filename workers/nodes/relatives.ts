// An element's relatives, from its labels.

import type { NameTable } from './names.ts';
import { Kind, type NodeTable } from './node-table.ts';
import { parseOetid } from './oetid.ts';

/** From the root element down to the parent. */
export function ancestorElements(nodes: NodeTable, parent: number): number[] {
  const ancestors: number[] = [];
  for (let node = parent; node >= 0 && nodes.kind(node) === Kind.Element; node = nodes.parent(node))
    ancestors.push(node);
  return ancestors.reverse();
}

/** The nearest element among a child node's siblings, or -1. */
export function siblingElement(
  nodes: NodeTable,
  { expanded }: NameTable,
  node: number,
  next: boolean,
  sameName: boolean,
): number {
  const parent = nodes.parent(node);
  if (parent < 0 || nodes.isInTag(node) || (sameName && nodes.kind(node) !== Kind.Element)) return -1;
  if (!next && (sameName ? nodes.ssord(node) : nodes.sord(node)) === 1) return -1;
  const last = nodes.end(parent);
  const step = (from: number): number => (next ? nodes.end(from) + 1 : nodes.previousSibling(from));
  for (let sibling = step(node); sibling >= 0 && sibling <= last; sibling = step(sibling)) {
    if (nodes.kind(sibling) !== Kind.Element) continue;
    if (!sameName || expanded[nodes.name(sibling)] === expanded[nodes.name(node)]) return sibling;
  }
  return -1;
}

/** The element of a document that has this OETID, or -1. */
export function elementAt(nodes: NodeTable, document: number, oetid: string): number {
  let element = document;
  for (const { sord, ssord } of parseOetid(oetid) ?? [{ sord: 0, ssord: 0 }]) {
    element = childAt(nodes, element, sord);
    if (element < 0 || nodes.ssord(element) !== ssord) return -1;
  }
  return element;
}

/** Bisects the parent's region: any node in it leads up to a child, whose SORD says which half to keep. */
function childAt(nodes: NodeTable, parent: number, sord: number): number {
  for (let low = nodes.firstChild(parent), high = nodes.end(parent); low <= high; ) {
    let first = (low + high) >>> 1;
    while (nodes.parent(first) !== parent) first = nodes.parent(first);
    let child = first;
    while (child <= high && nodes.kind(child) !== Kind.Element) child++;
    if (child > high || nodes.sord(child) > sord) high = first - 1;
    else if (nodes.sord(child) < sord) low = nodes.end(child) + 1;
    else return child;
  }
  return -1;
}

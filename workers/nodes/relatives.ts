// Finds an element's ancestors, its siblings, and the element that has a given OETID, from the node table alone.

import type { NameTable } from './names.ts';
import { Kind, type NodeTable } from './node-table.ts';
import { parseOetid } from './oetid.ts';

/** The elements from the root element down to `parent`, inclusive. */
export function ancestorElements(nodes: NodeTable, parent: number): number[] {
  const ancestors: number[] = [];
  for (let node = parent; node >= 0 && nodes.kind(node) === Kind.Element; node = nodes.parent(node))
    ancestors.push(node);
  return ancestors.reverse();
}

/** The next or previous sibling element of `node`, or -1. With `sameName`, only elements of the same name count. */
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

/**
 * The child element with this SORD, or -1. It is a binary search of the parent's region: from the middle node it climbs
 * to a child of `parent`, whose SORD tells which half to keep.
 */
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

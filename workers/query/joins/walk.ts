// Steps taken from one node at a time: for predicates that no join serves, and for namespace nodes.

import { spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import { isNamespaceNode, kindOf, namespaceNodesOf, parentOf, rootOf } from '../trees/data-model.ts';
import { type SortedNodeIds, sortedDistinct } from '../trees/node-set.ts';
import type { Tree } from '../trees/tree.ts';
import { filterWindow, windowOf } from './positions.ts';
import type { Direction, Predicate, Step } from './steps.ts';

/** Returns false to end the walk. */
type Visit = (node: number) => boolean;

export function walkSteps(segment: Tree, context: SortedNodeIds, steps: Step[]): number[] {
  let nodes: SortedNodeIds = context;
  for (const step of steps) {
    const found: number[] = [];
    for (const node of nodes) walkStep(segment, node, step, found);
    nodes = found.length > 1 ? sortedDistinct(found) : found;
  }
  return Array.isArray(nodes) ? nodes : [...nodes];
}

function walkStep(segment: Tree, origin: number, step: Step, found: number[]): void {
  const { direction, positional } = step;
  if (positional.length === 0) collect(segment, origin, direction, step, found, Number.POSITIVE_INFINITY);
  else if (!step.countsPerParent) collectByPosition(segment, origin, direction, step, found);
  else {
    walkAxis(segment, origin, direction === 'child' ? 'self' : 'descendant-or-self', false, (parent) => {
      collectByPosition(segment, parent, 'child', step, found);
      return true;
    });
  }
}

function collectByPosition(segment: Tree, origin: number, direction: Direction, step: Step, found: number[]): void {
  const { range } = step.positional[0];
  const needed = range && !range.first.fromEnd && !range.last.fromEnd ? range.last.offset : Number.POSITIVE_INFINITY;
  const reached: number[] = [];
  collect(segment, origin, direction, step, reached, needed);
  const holds = (predicate: Predicate, node: number, position: number, size: number): boolean =>
    predicate.holds({ segment, node, position, size });
  for (const node of filterWindow(windowOf(reached), step.positional, holds)) found.push(node);
}

function collect(
  segment: Tree,
  origin: number,
  direction: Direction,
  { test, filters }: Step,
  found: number[],
  needed: number,
): void {
  const isPlain = filters.length === 0 && needed === Number.POSITIVE_INFINITY && !isNamespaceNode(origin);
  if (isPlain && direction === 'child') {
    test.addChildren(segment, origin, found);
    return;
  }
  walkAxis(segment, origin, direction, test.kind === Kind.Attribute, (node) => {
    spend(1);
    if (!test.passes(segment, node)) return true;
    for (const filter of filters) if (!filter.holds({ segment, node, position: 1, size: 1 })) return true;
    return found.push(node) < needed;
  });
}

/** Visits nodes in the order that positions count them. With `attributes`, downward walks visit only those. */
function walkAxis(segment: Tree, origin: number, direction: Direction, attributes: boolean, visit: Visit): void {
  const { nodes } = segment;
  // A namespace node stands right after its element and holds nothing.
  const start = Math.floor(origin);
  const end = isNamespaceNode(origin) ? start : nodes.end(origin);
  const kind = kindOf(segment, origin);
  const hasParent = parentOf(segment, origin) >= 0;
  const hasSiblings = hasParent && kind !== Kind.Attribute && kind !== Kind.Namespace;

  if (
    (direction === 'self' || direction === 'descendant-or-self' || direction === 'ancestor-or-self') &&
    !visit(origin)
  )
    return;
  switch (direction) {
    case 'child':
      if (attributes) for (let node = start + 1; node <= end && nodes.isInTag(node) && visit(node); ) node++;
      else if (end > start) hop(segment, nodes.firstChild(start), end, visit);
      return;
    case 'descendant':
    case 'descendant-or-self':
      sweep(segment, start + 1, end, attributes, visit);
      return;
    case 'parent':
      if (hasParent) visit(parentOf(segment, origin));
      return;
    case 'ancestor':
    case 'ancestor-or-self':
      for (let node = parentOf(segment, origin); node >= 0 && visit(node); ) node = nodes.parent(node);
      return;
    case 'following-sibling':
      if (hasSiblings) hop(segment, end + 1, nodes.end(nodes.parent(origin)), visit);
      return;
    case 'preceding-sibling':
      for (let node = hasSiblings ? nodes.previousSibling(origin) : -1; node >= 0 && visit(node); )
        node = nodes.previousSibling(node);
      return;
    case 'following':
      sweep(segment, end + 1, nodes.end(rootOf(segment, origin)), false, visit);
      return;
    case 'preceding':
      for (let node = start - 1, document = rootOf(segment, origin); node > document; node--) {
        if (nodes.end(node) < start && !nodes.isInTag(node) && !visit(node)) return;
      }
      return;
    case 'namespace':
      if (kind === Kind.Element) namespaceNodesOf(segment, origin).every(visit);
  }
}

function hop({ nodes }: Tree, first: number, last: number, visit: Visit): void {
  for (let node = first; node <= last && visit(node); ) node = nodes.end(node) + 1;
}

function sweep({ nodes }: Tree, first: number, last: number, attributes: boolean, visit: Visit): void {
  for (let node = first; node <= last; node++) if (nodes.isInTag(node) === attributes && !visit(node)) return;
}

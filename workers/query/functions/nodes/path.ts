// https://www.w3.org/TR/xpath-functions-31/#func-path

import { spend } from '../../../budget/task-budget.ts';
import { Kind } from '../../../nodes/node-table.ts';
import type { NodeItem } from '../../items/sequence.ts';
import { NAMESPACES } from '../../namespaces.ts';
import { kindOf, nameOf, parentOf } from '../../trees/data-model.ts';
import { isStored, type Tree } from '../../trees/tree.ts';
import { joinText } from '../strings.ts';

/** Among its siblings of the same kind and name, from 1. Only stored nodes record it. */
function placeOf(tree: Tree, node: number): number {
  const { nodes, names } = tree;
  if (isStored(tree)) return nodes.ssord(node);
  const [kind, name] = [nodes.kind(node), names.expanded[nodes.name(node)]];
  let place = 1;
  for (let sibling = nodes.firstChild(nodes.parent(node)); sibling < node; sibling = nodes.end(sibling) + 1) {
    spend(1);
    if (nodes.kind(sibling) === kind && names.expanded[nodes.name(sibling)] === name) place++;
  }
  return place;
}

function stepTo(tree: Tree, node: number): string {
  const kind = kindOf(tree, node);
  const { localName, namespace } = nameOf(tree, node);
  if (kind === Kind.Attribute) return namespace === '' ? `@${localName}` : `@Q{${namespace}}${localName}`;
  if (kind === Kind.Namespace) return `namespace::${localName || `*[Q{${NAMESPACES.fn}}local-name()=""]`}`;
  const place = `[${placeOf(tree, node)}]`;
  if (kind === Kind.Element) return `Q{${namespace}}${localName}${place}`;
  if (kind === Kind.Instruction) return `processing-instruction(${localName})${place}`;
  return `${kind === Kind.Text ? 'text' : 'comment'}()${place}`;
}

export function pathTo({ segment, node: target }: NodeItem): string {
  const steps: string[] = [];
  let node = target;
  for (; parentOf(segment, node) >= 0; node = parentOf(segment, node)) steps.push(stepTo(segment, node));
  steps.push(kindOf(segment, node) === Kind.Document ? '' : `Q{${NAMESPACES.fn}}root()`);
  return joinText(steps.reverse(), '/') || '/';
}

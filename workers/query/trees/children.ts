// What lies directly inside an element or a document, for code that reads a tree a node at a time.

import { spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Attribute, NamespaceBinding } from '../construction/node-sink.ts';
import type { Tree } from './tree.ts';

export function childrenOf({ nodes }: Tree, parent: number): number[] {
  const children: number[] = [];
  for (let child = nodes.firstChild(parent), end = nodes.end(parent); child <= end; child = nodes.end(child) + 1)
    children.push(child);
  spend(children.length);
  return children;
}

export const childElementsOf = (tree: Tree, parent: number): number[] =>
  childrenOf(tree, parent).filter((child) => tree.nodes.kind(child) === Kind.Element);

export function attributesOf({ nodes, names, values }: Tree, element: number): Attribute[] {
  const attributes: Attribute[] = [];
  for (let node = element + 1, end = nodes.firstChild(element); node < end; node++) {
    if (nodes.kind(node) === Kind.Attribute)
      attributes.push({ name: names.names[nodes.name(node)], value: values.string(node) });
  }
  return attributes;
}

/** Only the namespace declarations in the element's own start tag. */
export function declarationsOf({ nodes, names }: Tree, element: number): NamespaceBinding[] {
  const declarations: NamespaceBinding[] = [];
  for (let node = element + 1, end = nodes.firstChild(element); node < end; node++) {
    const { localName: prefix, namespace } = names.names[nodes.name(node)];
    if (nodes.kind(node) === Kind.Namespace) declarations.push([prefix, namespace]);
  }
  return declarations;
}

/** True for text that is nothing but XML's white space. */
export const isBlank = (text: string): boolean => !/[^ \t\r\n]/.test(text);

// Writes the `xml` that a client gives for a Markup field. It is either the whole element, as the field is read, or just
// the element's content.

import { type FragmentParser, rootOf } from '../../edit/fragments.ts';
import { tagsOf } from '../../edit/tags.ts';
import { Kind } from '../../nodes/node-table.ts';
import { XylemError } from '../../protocol/errors.ts';
import { type Tree, TreeReader } from '../../schema/tree.ts';
import { markupOf } from '../../segment/text/markup.ts';
import { unwritable } from '../format/writes.ts';
import type { NodeMaker } from './node-maker.ts';
import { hasName, type WorkingElement } from './working-copy.ts';

/** It is parsed by itself first, so that it cannot close the element and reach outside it. */
function parseAlone(parser: FragmentParser, scope: Map<string, string>, xml: string, field: string): Tree {
  try {
    return parser.parseInScope('input', scope, xml, { isFromClient: true }).writer.tables;
  } catch (error) {
    throw error instanceof XylemError && error.code === 'INVALID_EDIT' ? unwritable(field, error.message) : error;
  }
}

/** The text of markup, for a field that turns out to be an attribute. */
export function textOfMarkup(parser: FragmentParser, xml: string, field: string): string {
  const tree = parseAlone(parser, new Map(), xml, field);
  const { nodes, values } = tree;
  const wrapper = rootOf(tree);
  let text = '';
  for (let node = nodes.firstChild(wrapper); node <= nodes.end(wrapper); node++) {
    if (nodes.kind(node) !== Kind.Text) throw unwritable(field, 'it is an attribute, which can hold only text');
    text += values.string(node);
  }
  return text;
}

export function writeMarkup(
  maker: NodeMaker,
  parser: FragmentParser,
  element: WorkingElement,
  xml: string,
  field: string,
): void {
  const { node, copy } = element;
  if (node !== undefined && markupOf(copy.segment, node) === xml) return;
  const tree = parseAlone(parser, element.scope, xml, field);
  const whole = wholeElementIn(tree, element);
  if (whole !== undefined) copyTag(maker, tree, whole, element, field);
  const value = whole === undefined ? xml : (contentOf(tree, whole) as string);
  if (node === undefined || contentOf(copy.segment, node) !== value)
    element.setContent({ kind: 'markup', value, field });
}

function contentOf(tree: Tree, element: number): string | undefined {
  if (tree.nodes.isImplied(element)) return undefined;
  const { contentFrom, contentTo = contentFrom } = tagsOf(tree, element);
  return tree.text.string(contentFrom, contentTo);
}

/** The fragment's only element, if it has the name of `element` and there is nothing but white space around it. */
function wholeElementIn(tree: Tree, element: WorkingElement): number | undefined {
  const { nodes, names } = tree;
  const reader = new TreeReader(tree, false);
  const wrapper = rootOf(tree);
  const parts: number[] = [];
  for (let node = nodes.firstChild(wrapper); node <= nodes.end(wrapper); node = nodes.end(node) + 1)
    if (nodes.kind(node) !== Kind.Text || !reader.isBlank(node)) parts.push(node);
  const [only] = parts;
  if (parts.length !== 1 || nodes.kind(only) !== Kind.Element || nodes.isImplied(only)) return undefined;
  const name = names.names[nodes.name(only)];
  return hasName(element.name, { ...name, namespace: name.namespace || null }) ? only : undefined;
}

/** The element keeps its identity, and takes the attributes and namespace declarations of the given tag. */
function copyTag(maker: NodeMaker, tree: Tree, given: number, element: WorkingElement, field: string): void {
  const { nodes, names, values } = tree;
  const { scope } = element;
  const dropped = new Set(element.attributes.filter((attribute) => attribute.field === undefined));
  const inTag = Array.from({ length: nodes.firstChild(given) - given - 1 }, (_, offset) => given + 1 + offset);
  for (const node of inTag.filter((one) => nodes.kind(one) === Kind.Namespace)) {
    const { localName: prefix, namespace } = names.names[nodes.name(node)];
    if ((scope.get(prefix) ?? '') === namespace) continue;
    const isInUse = (name: { prefix: string }): boolean => name.prefix === prefix;
    if (isInUse(element.name) || (prefix !== '' && element.attributes.some(({ name }) => isInUse(name))))
      throw unwritable(
        field,
        `its outermost tag cannot bind ${prefix ? `the prefix ${prefix}` : 'xmlns'} to another namespace`,
      );
    element.declare(prefix, namespace);
  }
  for (const node of inTag.filter((one) => nodes.kind(one) === Kind.Attribute && !nodes.isImplied(one))) {
    const [name, value] = [names.names[nodes.name(node)], values.string(node)];
    const own = element.attribute(name);
    if (own) dropped.delete(own);
    const current = own?.node === undefined ? own?.value : element.copy.segment.values.string(own.node);
    if (current !== value) maker.putAttribute(element, name, value, field);
  }
  for (const { name } of dropped) element.removeAttribute(name, field);
}

// A node as XML that stands alone.

import { qualifiedName } from '../labels/names.ts';
import { Form, Kind } from '../labels/node-table.ts';
import { escapeAttribute, escapeText } from '../xml/escapes.ts';
import type { Segment } from './segment.ts';

export function markupOf(segment: Segment, node: number): string {
  const { nodes, text } = segment;
  const kind = nodes.kind(node);
  if (kind > Kind.Element) return leafMarkup(segment, node);
  const isAsWritten = kind === Kind.Document || !segment.documents.at(segment.documentOf(node)).usesDtd;
  const markup = isAsWritten ? text.string(nodes.from(node), nodes.to(node)) : assemble(segment, node);
  return kind === Kind.Document || !segment.names.hasNamespaces
    ? markup
    : withInheritedNamespaces(segment, node, markup);
}

export function declarationMarkup(prefix: string, uri: string): string {
  return `xmlns${prefix && `:${prefix}`}="${escapeAttribute(uri)}"`;
}

/** The bindings in scope at an element, by prefix, the innermost first. An empty URI undoes the default. */
export function namespacesAt({ nodes, names }: Segment, element: number): Map<string, string> {
  const bindings = new Map<string, string>();
  for (let owner = element; nodes.kind(owner) === Kind.Element; owner = nodes.parent(owner)) {
    for (let node = owner + 1, end = nodes.firstChild(owner); node < end; node++) {
      const { localName: prefix, namespace } = names.names[nodes.name(node)];
      if (nodes.kind(node) === Kind.Namespace && !bindings.has(prefix)) bindings.set(prefix, namespace);
    }
  }
  return bindings;
}

function leafMarkup(segment: Segment, node: number): string {
  const { nodes, names, values, text } = segment;
  const kind = nodes.kind(node);
  const name = names.names[nodes.name(node)];
  if (kind === Kind.Namespace) return declarationMarkup(name.localName, name.namespace);
  if (nodes.form(node) !== Form.Stored) return text.string(nodes.from(node), nodes.to(node));
  const value = values.string(node);
  if (kind === Kind.Attribute) return `${qualifiedName(name)}="${escapeAttribute(value)}"`;
  if (kind === Kind.Comment) return `<!--${value}-->`;
  return kind === Kind.Instruction ? `<?${name.localName}${value && ` ${value}`}?>` : escapeText(value);
}

/** Puts an element together from its nodes, with entities expanded and defaults written out. */
function assemble(segment: Segment, element: number): string {
  const { nodes, names, text } = segment;
  const nameOf = (node: number): string => qualifiedName(names.names[nodes.name(node)]);
  const end = nodes.end(element);
  if (!dependsOnDtd(segment, element)) return text.string(nodes.from(element), nodes.to(element));
  const open: number[] = [];
  let markup = '';
  for (let node = element; node <= end; ) {
    if (nodes.kind(node) === Kind.Element) {
      const opened = node;
      const firstChild = nodes.firstChild(opened);
      markup += `<${nameOf(opened)}`;
      for (node++; node < firstChild; node++) markup += ` ${leafMarkup(segment, node)}`;
      markup += firstChild > nodes.end(opened) ? '/>' : '>';
      if (firstChild <= nodes.end(opened)) open.push(opened);
    } else markup += leafMarkup(segment, node++);
    while (open.length > 0 && nodes.end(open[open.length - 1]) < node) markup += `</${nameOf(open.pop() ?? element)}>`;
  }
  return markup;
}

function dependsOnDtd({ nodes, text }: Segment, element: number): boolean {
  for (let node = element, end = nodes.end(element); node <= end; node++) {
    if (nodes.isImplied(node) || nodes.form(node) === Form.Stored) return true;
  }
  // An empty entity, or one in a namespace declaration, leaves no mark on any node.
  return /&(?!#|(?:lt|gt|amp|apos|quot);)/.test(text.string(nodes.from(element), nodes.to(element)));
}

function withInheritedNamespaces(segment: Segment, element: number, markup: string): string {
  const { nodes, names } = segment;
  const inherited = namespacesAt(segment, nodes.parent(element));
  if (inherited.size === 0) return markup;
  for (let node = element + 1, end = nodes.firstChild(element); node < end; node++) {
    if (nodes.kind(node) === Kind.Namespace) inherited.delete(names.names[nodes.name(node)].localName);
  }
  let declarations = '';
  for (const [prefix, uri] of inherited) {
    // Looking at the text also finds prefixes in values, such as xsi:type="cbc:Code".
    const isNeeded = prefix ? markup.includes(`${prefix}:`) : uri !== '' && /<[^/!?][^\s:/>]*[\s/>]/.test(markup);
    if (isNeeded) declarations += ` ${declarationMarkup(prefix, uri)}`;
  }
  const nameEnd = '<'.length + qualifiedName(names.names[nodes.name(element)]).length;
  return markup.slice(0, nameEnd) + declarations + markup.slice(nameEnd);
}

// Serialises a node as XML that can be read outside its document: with the namespace declarations that it inherits,
// and with no need for the DTD. Wherever possible that is the stored text, exactly as it was written.

import { qualifiedName } from '../../nodes/names.ts';
import { Form, Kind } from '../../nodes/node-table.ts';
import { escapeAttribute, escapeText, normaliseLineEnds } from '../../xml/escapes.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import type { Segment } from '../segment.ts';

/** The XML version of the document that holds `node`. */
export function xmlVersionOf(segment: Segment, node: number): XmlVersion {
  return segment.documents.at(segment.documentOf(node)).xmlVersion ?? '1.0';
}

/** The result has no XML declaration and so is read as XML 1.0. Line ends that only 1.1 knows become line feeds. */
export function markupOf(segment: Segment, node: number): string {
  const { nodes, text } = segment;
  const kind = nodes.kind(node);
  if (kind === Kind.Document) return text.string(nodes.from(node), nodes.to(node));
  const { usesDtd, xmlVersion: version = '1.0' } = segment.documents.at(segment.documentOf(node));
  if (kind !== Kind.Element) return leafMarkup(segment, node, version);
  const markup =
    usesDtd && dependsOnDtd(segment, node) ? assemble(segment, node, version) : asWritten(segment, node, version);
  return segment.names.hasNamespaces ? withInheritedNamespaces(segment, node, markup) : markup;
}

/** A namespace declaration. It is escaped by the rules of XML 1.1, which gives the same URI when read as 1.0. */
export function declarationMarkup(prefix: string, uri: string): string {
  return `xmlns${prefix && `:${prefix}`}="${escapeAttribute(uri, '1.1')}"`;
}

/** The namespace URIs in scope at an element, by prefix, innermost first. An empty URI means that it is undeclared. */
export function namespacesAt({ nodes, names }: Pick<Segment, 'nodes' | 'names'>, element: number): Map<string, string> {
  const bindings = new Map<string, string>();
  for (let owner = element; owner >= 0 && nodes.kind(owner) === Kind.Element; owner = nodes.parent(owner)) {
    for (let node = owner + 1, end = nodes.firstChild(owner); node < end; node++) {
      const { localName: prefix, namespace } = names.names[nodes.name(node)];
      if (nodes.kind(node) === Kind.Namespace && !bindings.has(prefix)) bindings.set(prefix, namespace);
    }
  }
  return bindings;
}

function asWritten({ nodes, text }: Segment, node: number, version: XmlVersion): string {
  const markup = text.string(nodes.from(node), nodes.to(node));
  return version === '1.1' && /[\u0085\u2028]/.test(markup) ? normaliseLineEnds(markup, version) : markup;
}

function leafMarkup(segment: Segment, node: number, version: XmlVersion): string {
  const { nodes, names, values } = segment;
  const kind = nodes.kind(node);
  const name = names.names[nodes.name(node)];
  if (kind === Kind.Namespace) return declarationMarkup(name.localName, name.namespace);
  if (nodes.form(node) !== Form.Stored) return asWritten(segment, node, version);
  const value = values.string(node);
  if (kind === Kind.Attribute) return `${qualifiedName(name)}="${escapeAttribute(value, version)}"`;
  if (kind === Kind.Comment) return `<!--${value}-->`;
  return kind === Kind.Instruction ? `<?${name.localName}${value && ` ${value}`}?>` : escapeText(value, version);
}

/** Puts an element together from its nodes, with entities expanded and defaults written out. */
function assemble(segment: Segment, element: number, version: XmlVersion): string {
  const { nodes, names } = segment;
  const nameOf = (node: number): string => qualifiedName(names.names[nodes.name(node)]);
  const end = nodes.end(element);
  const open: number[] = [];
  let markup = '';
  for (let node = element; node <= end; ) {
    if (nodes.kind(node) === Kind.Element) {
      const opened = node;
      const firstChild = nodes.firstChild(opened);
      markup += `<${nameOf(opened)}`;
      for (node++; node < firstChild; node++) markup += ` ${leafMarkup(segment, node, version)}`;
      markup += firstChild > nodes.end(opened) ? '/>' : '>';
      if (firstChild <= nodes.end(opened)) open.push(opened);
    } else markup += leafMarkup(segment, node++, version);
    while (open.length > 0 && nodes.end(open[open.length - 1]) < node) markup += `</${nameOf(open.pop() ?? element)}>`;
  }
  return markup;
}

function dependsOnDtd({ nodes, text }: Segment, element: number): boolean {
  for (let node = element, end = nodes.end(element); node <= end; node++) {
    if (nodes.isImplied(node) || nodes.form(node) === Form.Stored) return true;
  }
  // No node is flagged for a reference to an empty entity, or for one in a namespace declaration, so search the text.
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
    // Searching the markup, and not just the names, also finds prefixes in values, such as xsi:type="cbc:Code".
    const isNeeded = uri !== '' && (prefix ? markup.includes(`${prefix}:`) : /<[^/!?][^\s:/>]*[\s/>]/.test(markup));
    if (isNeeded) declarations += ` ${declarationMarkup(prefix, uri)}`;
  }
  const nameEnd = '<'.length + qualifiedName(names.names[nodes.name(element)]).length;
  return markup.slice(0, nameEnd) + declarations + markup.slice(nameEnd);
}

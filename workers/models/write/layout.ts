// Writes new elements as markup, with the indentation and line ends of the text around them.

import { spend } from '../../budget/task-budget.ts';
import { qualifiedName } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import { declarationMarkup } from '../../segment/text/markup.ts';
import { escapeAttribute, escapeText } from '../../xml/escapes.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import type { Vocabulary } from './vocabulary.ts';
import type { WorkingElement } from './working-copy.ts';

export interface Layout {
  /** The white space before an element. If it starts a line, the element's children get lines of their own. */
  lead: string;
  /** What each level adds to the indentation. */
  unit: string;
}

export const COMPACT: Layout = { lead: '', unit: '' };
export const TWO_SPACES = '  ';

/** The text as it is written, if the node is a text node of nothing but white space. */
export function blankAt({ nodes, text }: Segment, node: number): string | undefined {
  if (node < 0 || nodes.kind(node) !== Kind.Text || nodes.isImplied(node)) return undefined;
  const written = text.string(nodes.from(node), nodes.to(node));
  return /[^ \t\r\n]/.test(written) ? undefined : written;
}

/** The last line end in some white space, with the indentation after it. */
export function lastLineOf(blank: string | undefined): string | undefined {
  const end = Math.max(blank?.lastIndexOf('\n') ?? -1, blank?.lastIndexOf('\r') ?? -1);
  return end < 0 ? undefined : blank?.slice(blank.startsWith('\r\n', end - 1) && end > 0 ? end - 1 : end);
}

const indentationOf = (line: string | undefined): string => line?.replace(/^[\r\n]+/, '') ?? '';

/** The layout of a stored element, for new siblings to copy. */
export function layoutOf(segment: Segment, element: number): Layout {
  const { nodes } = segment;
  const blank = blankAt(segment, nodes.previousSibling(element));
  const line = lastLineOf(blank);
  if (line === undefined) return { lead: blank ?? '', unit: '' };
  const outer = indentationOf(lastLineOf(blankAt(segment, nodes.previousSibling(nodes.parent(element)))));
  const own = indentationOf(line);
  return { lead: line, unit: own.startsWith(outer) ? own.slice(outer.length) : TWO_SPACES };
}

export function markupOfNew(
  element: WorkingElement,
  layout: Layout,
  vocabulary: Vocabulary,
  version: XmlVersion,
): string {
  spend(8);
  const name = qualifiedName(element.name);
  let tag = name;
  for (const [prefix, uri] of element.declarations ?? []) tag += ` ${declarationMarkup(prefix, uri)}`;
  for (const { name: own, value } of element.attributes)
    if (value !== null) tag += ` ${qualifiedName(own)}="${escapeAttribute(value, version)}"`;
  const { content, liveChildren } = element;
  // White space in mixed content would become part of the text.
  const isIndented = /^[\r\n]/.test(layout.lead) && vocabulary.typeOf(element)?.content !== 'mixed';
  const inner = isIndented ? { ...layout, lead: layout.lead + layout.unit } : COMPACT;
  let body = liveChildren.map((child) => inner.lead + markupOfNew(child, inner, vocabulary, version)).join('');
  if (body !== '' && isIndented) body += layout.lead;
  if (content) body = content.kind === 'text' ? escapeText(content.value, version) : content.value;
  return body === '' ? `<${tag}/>` : `<${tag}>${body}</${name}>`;
}

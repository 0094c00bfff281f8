// Finds the byte offsets of the parts of an element's start and end tags.

import { qualifiedName } from '../nodes/names.ts';
import type { Segment } from '../segment/segment.ts';
import { GREATER_THAN, LESS_THAN, SLASH } from '../xml/characters.ts';

export interface Tags {
  name: string;
  nameEnd: number;
  /** Just after the last attribute, or after the name if there is none. */
  attributesEnd: number;
  /** The offset of the start tag's `>` or `/>`. */
  closing: number;
  /** Just after the start tag. */
  contentFrom: number;
  /** The offset of the end tag, or undefined for `<name/>`. */
  contentTo: number | undefined;
}

function byteAt({ text }: Pick<Segment, 'text'>, offset: number): number {
  return text.copy(offset, offset + 1)[0];
}

/** Where the white space before an attribute starts. */
export function spaceBefore(view: Segment, attribute: number): number {
  const { nodes } = view;
  const element = nodes.parent(attribute);
  return attribute - 1 === element ? tagsOf(view, element).nameEnd : nodes.to(attribute - 1);
}

export function tagsOf(view: Pick<Segment, 'nodes' | 'names' | 'text'>, element: number): Tags {
  const { nodes, names } = view;
  const name = qualifiedName(names.names[nodes.name(element)]);
  const nameEnd = nodes.from(element) + '<'.length + Buffer.byteLength(name);
  let attributesEnd = nameEnd;
  for (let node = element + 1, end = nodes.firstChild(element); node < end && !nodes.isImplied(node); node++)
    attributesEnd = nodes.to(node);
  let closing = attributesEnd;
  while (![SLASH, GREATER_THAN].includes(byteAt(view, closing))) closing++;
  if (byteAt(view, closing) === SLASH)
    return { name, nameEnd, attributesEnd, closing, contentFrom: closing + '/>'.length, contentTo: undefined };
  let contentTo = nodes.to(element) - (nameEnd - nodes.from(element));
  while (byteAt(view, contentTo) !== LESS_THAN) contentTo--;
  return { name, nameEnd, attributesEnd, closing, contentFrom: closing + '>'.length, contentTo };
}

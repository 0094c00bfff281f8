// Where the parts of an element's tags are in the text.

import { qualifiedName } from '../nodes/names.ts';
import type { Segment } from '../segment/segment.ts';
import { GREATER_THAN, LESS_THAN, SLASH } from '../xml/characters.ts';

export interface Tags {
  name: string;
  nameEnd: number;
  /** After the last attribute, or else the name. */
  attributesEnd: number;
  /** At the start tag's `>` or `/>`. */
  closing: number;
  /** After the start tag. */
  contentFrom: number;
  /** At the end tag. Undefined for `<name/>`. */
  contentTo: number | undefined;
}

function byteAt({ text }: Segment, offset: number): number {
  return text.copy(offset, offset + 1)[0];
}

/** Where the white space before an attribute starts. */
export function spaceBefore(view: Segment, attribute: number): number {
  const { nodes } = view;
  const element = nodes.parent(attribute);
  return attribute - 1 === element ? tagsOf(view, element).nameEnd : nodes.to(attribute - 1);
}

export function tagsOf(view: Segment, element: number): Tags {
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

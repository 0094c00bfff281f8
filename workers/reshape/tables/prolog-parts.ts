// Reads the XML declaration and the DOCTYPE of a stored document. They are not nodes, so they are found in the text
// between the nodes before the root element. That text is known to be well-formed.

import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import { xmlVersionOf } from '../../segment/text/markup.ts';
import { normaliseLineEnds } from '../../xml/escapes.ts';

export interface PrologParts {
  version: string | null;
  standalone: string | null;
  internalSubset: string | null;
  /** The node that follows the DOCTYPE, as an offset from the document node. */
  doctypeBefore: number | null;
}

const DOCTYPE_UP_TO_SUBSET = /<!DOCTYPE(?:[^"'[]+|"[^"]*"|'[^']*')*(\[?)/;

export function prologPartsOf(segment: Segment, document: number): PrologParts {
  const { nodes, text } = segment;
  const declaration = /^\ufeff?<\?xml\s[^>]*/.exec(text.string(nodes.from(document), nodes.from(document + 1)))?.[0];
  const declared = (name: string): string | null =>
    new RegExp(`${name}\\s*=\\s*["']([^"']*)`).exec(declaration ?? '')?.[1] ?? null;
  const parts = { version: declared('version'), standalone: declared('standalone') };
  for (let node = document + 1, from = nodes.from(document); ; from = nodes.to(node++)) {
    const gap = text.string(from, nodes.from(node));
    const doctype = DOCTYPE_UP_TO_SUBSET.exec(gap);
    if (doctype) {
      const subset = doctype[1] ? gap.slice(doctype.index + doctype[0].length, gap.lastIndexOf(']')) : null;
      return {
        ...parts,
        internalSubset: subset && normaliseLineEnds(subset, xmlVersionOf(segment, document)),
        doctypeBefore: node - document,
      };
    }
    if (nodes.kind(node) === Kind.Element) return { ...parts, internalSubset: null, doctypeBefore: null };
  }
}

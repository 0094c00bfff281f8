// Indents an inserted element like its neighbours, if they are on lines of their own. The API adds no white space
// itself.

import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';
import type { Position } from './details.ts';

type Found = { nodes: { xml: string }[] };

const blank = (step: string): string =>
  `select(xpath: "${step}[self::text()][not(normalize-space())]", first: 1) { nodes { xml } }`;
const SPACES: Operation<{ node: { before: Found; first: Found; last: Found } | null }> = `query ($id: ID!) {
  node(id: $id) {
    before: ${blank('preceding-sibling::node()[1]')}
    first: ${blank('node()[1]')}
    last: ${blank('node()[last()]')}
  }
}`;

const lineStart = (found?: Found): string => /\r?\n[ \t]*$/.exec(found?.nodes[0]?.xml ?? '')?.[0] ?? '';

export function useIndented(id: string, position: Position, xml: string): string {
  const spaces = useLive(SPACES, { id }).data?.node;
  const [before, first, last] = [spaces?.before, spaces?.first, spaces?.last].map(lineStart);
  if (!/^<.*>$/s.test(xml)) return xml;
  if (position === 'BEFORE') return xml + before;
  if (position === 'AFTER') return before + xml;
  if (position === 'FIRST') return first + xml;
  // The white space before the parent's end tag is already there, so add only the rest of the new element's
  // indentation.
  return last && first.startsWith(last) ? first.slice(last.length) + xml + last : xml;
}

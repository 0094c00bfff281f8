// Finds the elements of a segment that pass a name test, from its posting lists and without reading any nodes.

import { lowerBound } from '../../nodes/binary-search.ts';
import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { Segment } from '../../segment/segment.ts';
import type { Span } from '../tree.ts';

function listsPassing({ names, postings }: Segment, test: string): ListEntry[] {
  const local = localPart(test);
  return names
    .matching(test === '*' ? null : namespacePart(test), local === '*' ? null : local)
    .flatMap((name) => postings.listsOf(Kind.Element, name));
}

/** How many elements of the whole segment pass the test. */
export function countPassing(segment: Segment, test: string): number {
  return listsPassing(segment, test).reduce((sum, { count }) => sum + count, 0);
}

/** The elements in a span that pass the test, in no particular order. */
export function elementsPassing(segment: Segment, test: string, [first, last]: Span): number[] {
  const { postings } = segment;
  const lists = listsPassing(segment, test);
  postings.prefetch(lists);
  return lists.flatMap((list) => {
    const { starts } = postings.run(list);
    return Array.from(starts.subarray(lowerBound(starts, first), lowerBound(starts, last + 1)));
  });
}

// A download selects from one window of documents at a time, so that neither its memory use nor the time of one task
// grows with the collection. A window is a range of URIs, and therefore one range of documents in each segment.

import type { Snapshot } from '../../collection/snapshot.ts';
import type { Expression } from '../../query/syntax/syntax.ts';
import { NodeSet, SegmentNodes } from '../../query/trees/node-set.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import type { Segment } from '../../segment/segment.ts';

const NODES_PER_WINDOW = 1 << 20;
const MIN_NODES_PER_SEGMENT = 1 << 16;

export interface Window {
  documents: NodeSet;
  /** The URI that the next window starts with, if there is one. */
  next?: string;
}

/**
 * Whether evaluating the XPath on each document separately selects the same nodes as on all at once. That is not so for
 * `(//a)[1]` or `id(//@ref)`.
 */
export function staysWithinDocuments(expression: Expression): boolean {
  if (expression.type === 'union')
    return staysWithinDocuments(expression.left) && staysWithinDocuments(expression.right);
  return expression.type === 'path' && (typeof expression.start === 'string' || staysWithinDocuments(expression.start));
}

const ordinalFrom = ({ documents }: Segment, first: string): number =>
  documents.seek((uri) => compareCodePoints(uri, first) >= 0);

export function windowFrom({ segments }: Snapshot, first: string): Window {
  const share = Math.max(MIN_NODES_PER_SEGMENT, Math.ceil(NODES_PER_WINDOW / segments.length));
  const starts = segments.map(({ segment }) => ordinalFrom(segment, first));
  const [next]: (string | undefined)[] = segments
    .flatMap(({ segment }, index) => {
      const { documents, documentNodes, manifest } = segment;
      if (starts[index] === documents.count) return [];
      const lastNode = Math.min(documentNodes.starts[starts[index]] + share, manifest.nodeCount - 1);
      const beyond = segment.documentOf(lastNode) + 1;
      return beyond < documents.count ? [documents.at(beyond).uri] : [];
    })
    .sort(compareCodePoints);
  const parts = segments.map((live, index) => {
    const end = next === undefined ? live.segment.documents.count : ordinalFrom(live.segment, next);
    return SegmentNodes.ofRuns(live.segment, [live.documentsBetween(starts[index], end)]);
  });
  return { documents: new NodeSet(parts), next };
}

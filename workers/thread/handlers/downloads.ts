import { locate } from '../../collection/snapshot.ts';
import { planFile } from '../../download/file-plan.ts';
import { measurePiece, readPiece } from '../../download/pieces.ts';
import type { Handlers } from './handlers.ts';

export const DOWNLOADS = {
  planFile: ({ commit, uri }, { snapshotCache }) => {
    const found = locate(snapshotCache.snapshot(commit).segments, uri);
    return found ? planFile(commit, found) : null;
  },
  planFileAt: ({ commit, segment, node }, { snapshotCache }) => {
    const live = snapshotCache.snapshot(commit).requireSegment(segment);
    return planFile(commit, { live, ordinal: live.segment.documentOf(node) });
  },
  readPiece: (span, { snapshotCache }) =>
    readPiece(snapshotCache.snapshot(span.commit).requireSegment(span.segment).segment.text, span),
  measurePiece: (span, { snapshotCache }) =>
    measurePiece(snapshotCache.snapshot(span.commit).requireSegment(span.segment).segment.text, span),
} satisfies Partial<Handlers>;

import { locate } from '../../collection/snapshot.ts';
import { planFile } from '../../download/file-plan.ts';
import { measurePiece, readPiece } from '../../download/pieces.ts';
import type { Handlers } from './handlers.ts';

export const DOWNLOADS = {
  planFile: ({ commit, uri }, { catalogue }) => {
    const found = locate(catalogue.snapshot(commit).segments, uri);
    return found ? planFile(commit, found) : null;
  },
  planFileAt: ({ commit, segment, node }, { catalogue }) => {
    const live = catalogue.snapshot(commit).requireSegment(segment);
    return planFile(commit, { live, ordinal: live.segment.documentOf(node) });
  },
  readPiece: (span, { catalogue }) =>
    readPiece(catalogue.snapshot(span.commit).requireSegment(span.segment).segment.text, span),
  measurePiece: (span, { catalogue }) =>
    measurePiece(catalogue.snapshot(span.commit).requireSegment(span.segment).segment.text, span),
} satisfies Partial<Handlers>;

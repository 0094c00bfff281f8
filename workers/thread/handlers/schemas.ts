import { checkSegment, validateSource } from '../../collection/write/conformance.ts';
import { browse } from '../../schema/browse.ts';
import { writeSchema } from '../../schema/stored-writer.ts';
import type { Handlers } from './handlers.ts';

export const SCHEMAS = {
  compileSchema: (input, { snapshotCache }) => writeSchema(input, snapshotCache.limits),
  checkSegment: ({ commit, segment, owners, schema, strictDtd }, { snapshotCache }) => {
    const snapshot = snapshotCache.snapshot(commit);
    const live = snapshot.segment(segment);
    const settings = { collection: snapshot.state.collection, strictDtd };
    if (live) checkSegment(settings, live, owners, snapshotCache.schemas.openIfAny(schema), snapshotCache.limits);
  },
  validate: ({ content, schema }, { snapshotCache }) =>
    validateSource(content, snapshotCache.schemas.openIfAny(schema), snapshotCache.limits),
  browse: ({ requests, maxBytes }, { snapshotCache }) => browse(snapshotCache.schemas, requests, maxBytes),
} satisfies Partial<Handlers>;

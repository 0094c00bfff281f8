import { checkSegment, validateSource } from '../../collection/write/conformance.ts';
import { browse } from '../../schema/browse.ts';
import { writeSchema } from '../../schema/stored-writer.ts';
import type { Handlers } from './handlers.ts';

export const SCHEMAS = {
  compileSchema: (input, { catalogue }) => writeSchema(input, catalogue.limits),
  checkSegment: ({ commit, segment, owners, schema, strictDtd }, { catalogue }) => {
    const snapshot = catalogue.snapshot(commit);
    const live = snapshot.segment(segment);
    const settings = { collection: snapshot.state.collection, strictDtd };
    if (live) checkSegment(settings, live, owners, catalogue.schemas.openIfAny(schema), catalogue.limits);
  },
  validate: ({ content, schema }, { catalogue }) =>
    validateSource(content, catalogue.schemas.openIfAny(schema), catalogue.limits),
  browse: ({ requests, maxBytes }, { catalogue }) => browse(catalogue.schemas, requests, maxBytes),
} satisfies Partial<Handlers>;

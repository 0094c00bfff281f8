import { checkSegment, validateSource } from '../../collection/write/conformance.ts';
import { checkRules } from '../../collection/write/rule-checks.ts';
import { RuleSet } from '../../rules/rule-set.ts';
import { browse } from '../../schema/browse.ts';
import { writeSchema } from '../../schema/stored-writer.ts';
import type { Handlers } from './handlers.ts';

export const SCHEMAS = {
  compileSchema: (input, { snapshotCache: { limits } }) =>
    writeSchema(input, limits, (uris, textOf) => new RuleSet(uris, textOf, limits).compile()),
  checkSegment: ({ commit, segment, owners, schema, strictDtd }, { snapshotCache }) => {
    const snapshot = snapshotCache.snapshot(commit);
    const live = snapshot.segment(segment);
    const settings = { collection: snapshot.state.collection, strictDtd };
    if (live) checkSegment(settings, live, owners, snapshotCache.schemas.openIfAny(schema), snapshotCache.limits);
  },
  checkRules: ({ commit, segment, ...check }, { snapshotCache }) => {
    const snapshot = snapshotCache.snapshot(commit);
    const live = snapshot.segment(segment);
    if (live) checkRules(snapshotCache, snapshot.state.collection, live, check);
  },
  validate: ({ content, schema, rules, ...options }, { snapshotCache: { schemas, ruleSets, limits } }) =>
    validateSource(content, schemas.openIfAny(schema), limits, ruleSets.open(rules), options),
  browse: ({ requests, maxBytes }, { snapshotCache }) => browse(snapshotCache.schemas, requests, maxBytes),
} satisfies Partial<Handlers>;

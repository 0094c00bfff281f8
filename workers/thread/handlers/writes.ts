import { findImportTargets } from '../../collection/read/import-lookup.ts';
import { encoded, parseUpload, rewriteSegments } from '../../collection/write/build.ts';
import { draftCommit } from '../../collection/write/commit.ts';
import { allowed, dryRun, findTargets } from '../../collection/write/editing.ts';
import { indexValues, indexWords } from '../../segment/writer/build-indexes.ts';
import type { Handlers } from './handlers.ts';

export const WRITES = {
  parse: (input, { catalogue }) => parseUpload(input, catalogue),
  indexValues: (input) => encoded(indexValues(input), input),
  indexWords: (input) => encoded(indexWords(input), input),
  rewrite: (input, { catalogue }) => {
    const written = rewriteSegments(catalogue.snapshot(input.commit), input, catalogue.limits, catalogue.schemas);
    return encoded(written, written);
  },
  commit: (input, { catalogue, blocks }) => {
    const draft = draftCommit(catalogue, blocks, input);
    if (draft.outcomes.some(({ type }) => type === 'applied')) blocks.keep(draft.blocks);
    return draft;
  },
  dryRun: (input, { catalogue }) => dryRun(catalogue, input.commit, input),
  findTargets: (input, { catalogue }) => findTargets(catalogue, input.commit, input),
  allowed: (input, { catalogue }) => allowed(catalogue, input.commit, input),
  findImportTargets: ({ commit, uris }, { catalogue, blocks }) =>
    findImportTargets(catalogue.snapshot(commit), blocks, uris),
  hashesOfVersions: ({ versions }, { catalogue }) =>
    versions.map(
      ({ commit, segment, ordinal }) => catalogue.snapshot(commit).segment(segment)?.document(ordinal).sha256 ?? null,
    ),
} satisfies Partial<Handlers>;

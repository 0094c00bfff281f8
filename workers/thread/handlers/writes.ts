import { findImportTargets } from '../../collection/read/import-lookup.ts';
import { encoded, parseUpload, rewriteSegments } from '../../collection/write/build.ts';
import { draftCommit } from '../../collection/write/commit.ts';
import { allowed, dryRun, findTargets } from '../../collection/write/editing.ts';
import { indexValues, indexWords } from '../../segment/writer/build-indexes.ts';
import type { Handlers } from './handlers.ts';

export const WRITES = {
  parse: (input, { snapshotCache }) => parseUpload(input, snapshotCache),
  indexValues: (input) => encoded(indexValues(input), input),
  indexWords: (input) => encoded(indexWords(input), input),
  rewrite: (input, { snapshotCache }) => {
    const written = rewriteSegments(
      snapshotCache.snapshot(input.commit),
      input,
      snapshotCache.limits,
      snapshotCache.schemas,
    );
    return encoded(written, written);
  },
  commit: (input, { snapshotCache, blocks }) => {
    const draft = draftCommit(snapshotCache, blocks, input);
    if (draft.outcomes.some(({ type }) => type === 'applied')) blocks.keep(draft.blocks);
    return draft;
  },
  dryRun: (input, { snapshotCache }) => dryRun(snapshotCache, input.commit, input),
  findTargets: (input, { snapshotCache }) => findTargets(snapshotCache, input.commit, input),
  allowed: (input, { snapshotCache }) => allowed(snapshotCache, input.commit, input),
  findImportTargets: ({ commit, uris }, { snapshotCache, blocks }) =>
    findImportTargets(snapshotCache.snapshot(commit), blocks, uris),
  hashesOfVersions: ({ versions }, { snapshotCache }) =>
    versions.map(
      ({ commit, segment, ordinal }) =>
        snapshotCache.snapshot(commit).segment(segment)?.document(ordinal).sha256 ?? null,
    ),
} satisfies Partial<Handlers>;

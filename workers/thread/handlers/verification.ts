import { faultsOfModels } from '../../verify/model-faults.ts';
import { faultsOfModules } from '../../verify/module-faults.ts';
import { faultsOfEdited, faultsOfStored } from '../../verify/rebuild.ts';
import { faultsOfRuleSet, faultsOfSchema } from '../../verify/schema-faults.ts';
import { faultsOfEarlierVersions, faultsOfSnapshot } from '../../verify/snapshot-faults.ts';
import { LibraryModules } from '../../xquery/library-modules.ts';
import type { Handlers } from './handlers.ts';

export const VERIFICATION = {
  verifyStored: ({ segment, dtds }, { snapshotCache, blocks }) => faultsOfStored(snapshotCache, blocks, segment, dtds),
  verifyEdited: ({ commit, segment, dtds }, { snapshotCache }) =>
    faultsOfEdited(snapshotCache, snapshotCache.snapshot(commit).requireSegment(segment).segment, dtds),
  verifySnapshot: ({ commit }, { snapshotCache }) => faultsOfSnapshot(snapshotCache.snapshot(commit)),
  verifyEarlier: ({ commit }, { snapshotCache }) => faultsOfEarlierVersions(snapshotCache.snapshot(commit)),
  verifySchema: ({ schema }, { snapshotCache, blocks }) => [
    ...faultsOfSchema(snapshotCache.schemas.open(schema), blocks),
    ...(schema.language === 'SCHEMATRON' ? faultsOfRuleSet(snapshotCache.ruleSets.open([schema])[0]) : []),
  ],
  verifyModels: ({ commit }, { blocks }) => faultsOfModels(blocks, commit),
  verifyModules: ({ commit }, { blocks }) => faultsOfModules(new LibraryModules(blocks, commit)),
} satisfies Partial<Handlers>;

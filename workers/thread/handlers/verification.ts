import { faultsOfEdited, faultsOfStored } from '../../verify/rebuild.ts';
import { faultsOfSchema } from '../../verify/schema-faults.ts';
import { faultsOfEarlierVersions, faultsOfSnapshot } from '../../verify/snapshot-faults.ts';
import type { Handlers } from './handlers.ts';

export const VERIFICATION = {
  verifyStored: ({ segment, dtds }, { catalogue, blocks }) => faultsOfStored(catalogue, blocks, segment, dtds),
  verifyEdited: ({ commit, segment, dtds }, { catalogue }) =>
    faultsOfEdited(catalogue, catalogue.snapshot(commit).requireSegment(segment).segment, dtds),
  verifySnapshot: ({ commit }, { catalogue }) => faultsOfSnapshot(catalogue.snapshot(commit)),
  verifyEarlier: ({ commit }, { catalogue }) => faultsOfEarlierVersions(catalogue.snapshot(commit)),
  verifySchema: ({ schema }, { catalogue, blocks }) => faultsOfSchema(catalogue.schemas.open(schema), blocks),
} satisfies Partial<Handlers>;

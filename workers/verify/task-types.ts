import type { SchemaRevision } from '../segment/format/schema-revisions.ts';

/** Each gives the faults that it found, in words. A block that cannot be read fails the task. */
export interface VerifyTasks {
  /** `dtds` are the revisions that can still be read. */
  verifyStored(input: { segment: string; dtds: SchemaRevision[] }): string[];
  verifyEdited(input: { commit: string; segment: string; dtds: SchemaRevision[] }): string[];
  verifySnapshot(input: { commit: string }): string[];
  /** Opens a log as the snapshot of earlier versions that it is, which applies their deltas. */
  verifyEarlier(input: { commit: string }): string[];
  verifySchema(input: { schema: SchemaRevision }): string[];
}

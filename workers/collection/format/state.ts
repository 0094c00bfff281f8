// What a commit stores: the whole state of one collection, as JSON.

import type { Edited } from '../../edit/overlay/versions.ts';
import { addressOf } from '../../segment/format/blocks.ts';
import { deltaAddress, manifestAddress } from '../../segment/format/manifest.ts';
import type { CountedBinding } from '../../segment/format/written-segment.ts';
import { tombstonesAddress } from './tombstones.ts';

export interface SegmentEntry {
  id: string;
  documentCount: number;
  textBytes: number;
  deletedCount: number;
  deletedBytes: number;
  committedAt: number;
  /** The number of that commit's log. */
  log: number;
  /** The commit that owns this segment's amendments, if it has any. */
  amendedBy: string | null;
  /** Of its live documents, so that a change of schema need not open the segments that it does not concern. */
  readings: CountedBinding[];
  /** Set if this is one edited document rather than a stored segment. Its id is then that of its last delta. */
  edited?: Edited;
}

export interface LogLink {
  /** Counts the commits that changed documents, from 1. */
  number: number;
  owner: string;
}

export interface CollectionState {
  collection: string;
  commit: string;
  previous: string | null;
  /** Counts the collection's commits from 1, also across its deletion. */
  sequence: number;
  committedAt: number;
  exists: boolean;
  inlineElements: string[];
  /** The name of the schema that it is bound to. */
  schema: string | null;
  /** A document's DOCTYPE cannot loosen the DTD that governs it. */
  strictDtd?: boolean;
  segments: SegmentEntry[];
  /** Ascending. The last is the latest log. */
  logs: LogLink[];
  /** The number of the latest log in which a document was deleted, or 0. */
  lastDeletion: number;
  /** Logs with a lower number are from before the collection was deleted, and keep no versions. */
  historyFrom: number;
  /** The owner of the index of imported files, once there is one. See `import-format.ts`. */
  imports?: string;
  /** Not set in a collection from format 1, whose documents may have been imported without a record. */
  recordsAllImports?: boolean;
}

/** The owners of the blocks that hold a segment's documents. */
export function ownersOf({ id, edited }: SegmentEntry): string[] {
  return edited ? [edited.base, ...edited.deltas] : [id];
}

export const stateAddress = (commit: string): string => addressOf(commit, 'commits', 'state');

/** The block that opening a segment starts from. */
export const leadingBlockOf = ({ id, edited }: SegmentEntry): string =>
  edited ? deltaAddress(id) : manifestAddress(id);

/** One block of each owner that reading the segment takes. */
export function leadingBlocksOf({ id, edited, amendedBy }: SegmentEntry): string[] {
  if (edited) return [manifestAddress(edited.base), ...edited.deltas.map(deltaAddress)];
  return [manifestAddress(id), ...(amendedBy ? [tombstonesAddress(amendedBy, id)] : [])];
}

/** Whether binding the collection to a schema, or to none, could make one of the segment's documents unacceptable. */
export function isAffectedByBinding({ readings }: SegmentEntry, schema: string | null): boolean {
  return readings.some((reading) => reading.schema === null && (schema !== null || reading.dtd !== null));
}

export function sameNames(left: string[], right: string[]): boolean {
  return left.length === right.length && left.every((name) => right.includes(name));
}

// What a commit stores: the whole state of one collection, as JSON.

import { addressOf } from '../segment/blocks.ts';
import type { CountedReading } from '../segment/segment-writer.ts';

export interface SegmentEntry {
  id: string;
  documentCount: number;
  textBytes: number;
  deletedCount: number;
  deletedBytes: number;
  committedAt: number;
  /** The commit that owns this segment's amendments, if it has any. */
  amendedBy: string | null;
  /** Of its live documents, so that a change of schema need not open the segments that it does not concern. */
  readings: CountedReading[];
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
  segments: SegmentEntry[];
}

export const stateAddress = (commit: string): string => addressOf(commit, 'commits', 'state');

/** Whether binding the collection to a schema, or to none, could make one of the segment's documents unacceptable. */
export function isAffectedByBinding({ readings }: SegmentEntry, schema: string | null): boolean {
  return readings.some((reading) => reading.schema === null && (schema !== null || reading.dtd !== null));
}

export function sameNames(left: string[], right: string[]): boolean {
  return left.length === right.length && left.every((name) => right.includes(name));
}

// What a commit stores: the whole state of one collection, as JSON.

import { addressOf } from '../segment/blocks.ts';

export interface SegmentEntry {
  id: string;
  documentCount: number;
  textBytes: number;
  deletedCount: number;
  deletedBytes: number;
  committedAt: number;
  /** The commit that owns this segment's amendments, if it has any. */
  amendedBy: string | null;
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
  segments: SegmentEntry[];
}

export const stateAddress = (commit: string): string => addressOf(commit, 'commits', 'state');

export function sameNames(left: string[], right: string[]): boolean {
  return left.length === right.length && left.every((name) => right.includes(name));
}

// The log of one commit: what it did to each document. History and the change feed are both read from logs.
//
//   commits/state       JSON: a `Log`, with its first page of changes
//   commits/changes-N   JSON: the Nth page after that
//
// A log is an owner of its own, so that it can be kept after its commit has been garbage-collected. It also has the
// form of a collection's state, whose segments are those that hold the versions that the commit replaced. So an earlier
// version is read through a snapshot, just as the current one is.

import { addressOf, type Block, jsonBlock } from '../../segment/format/blocks.ts';
import { type CollectionState, type LogLink, stateAddress } from './state.ts';

export const CHANGES_PER_PAGE = 1000;

export interface Change {
  uri: string;
  kind: 'PUT' | 'EDIT' | 'DELETE';
  /** The version that the change created. For a deletion, the version that was deleted. */
  version: number;
  summary?: string[];
  replaced?: Replaced;
  /** For a deleted document that is restored: the number of the log that deleted it. */
  revives?: number;
}

/** The version that a change replaced or deleted, and where to read it. */
export interface Replaced {
  /** The id of one of the log's `segments`. */
  segment: string;
  ordinal: number;
  version: number;
  updatedAt: number;
  isEdited: boolean;
  /** The number of the log that made it. */
  log: number;
}

/** Its `logs` and `lastDeletion` are those of the previous commit, so they lead further back in history. */
export interface Log extends CollectionState {
  number: number;
  /** The first page of changes, sorted by URI with JavaScript's `<`. */
  changes: Change[];
  /** The first URI of each later page. */
  fences: string[];
}

export const logOwner = (commit: string): string => `${commit}.log`;
export const changesAddress = (log: string, page: number): string => addressOf(log, 'commits', `changes-${page}`);

/**
 * The links to keep once `latest` is added. They form a skip list: the logs kept are those whose number is the latest
 * one's with some low bits cleared, such as 8, 12 and 13. Any earlier log can then be reached in O(log n) reads.
 */
export function linksAfter(links: LogLink[], latest: LogLink): LogLink[] {
  return [...links.filter(({ number }) => number <= withoutLowestBit(latest.number)), latest];
}

function withoutLowestBit(number: number): number {
  let bit = 1;
  while (number % (bit * 2) === 0) bit *= 2;
  return number - bit;
}

export function writeLog(header: Omit<Log, 'changes' | 'fences'>, changes: Change[]): Block[] {
  const sorted = changes.toSorted((a, b) => (a.uri < b.uri ? -1 : 1));
  const [first, ...later] = Array.from({ length: Math.ceil(sorted.length / CHANGES_PER_PAGE) }, (_, page) =>
    sorted.slice(page * CHANGES_PER_PAGE, (page + 1) * CHANGES_PER_PAGE),
  );
  const log: Log = { ...header, changes: first, fences: later.map((page) => page[0].uri) };
  return [
    { address: stateAddress(log.commit), about: { log: log.number, changes: changes.length }, data: jsonBlock(log) },
    ...later.map((page, index) => ({
      address: changesAddress(log.commit, index + 1),
      about: {},
      data: jsonBlock(page),
    })),
  ];
}

// What a commit stores: the whole state of one collection, as JSON.

import type { Edited } from '../../edit/overlay/versions.ts';
import { addressOf } from '../../segment/format/blocks.ts';
import { deltaAddress, manifestAddress } from '../../segment/format/manifest.ts';
import type { ElementRules } from '../../segment/format/word-rules.ts';
import type { CountedBinding } from '../../segment/format/written-segment.ts';
import { tombstonesAddress } from './tombstones.ts';

/** A segment as one commit lists it. */
export interface SegmentEntry {
  id: string;
  documentCount: number;
  textBytes: number;
  deletedCount: number;
  deletedBytes: number;
  /** The time of the commit that added the segment. */
  committedAt: number;
  /** The number of that commit's log. */
  log: number;
  /** The commit that wrote the segment's latest tombstones, if it has any. */
  amendedBy: string | null;
  /** How many live documents were stored with each schema. A change of schema opens only the segments that use it. */
  readings: CountedBinding[];
  /** The version of the tokeniser that built its word index. Not set in format 1. */
  tokeniser?: number;
  /** Set if this is one edited document rather than a stored segment. Its id is then that of its last delta. */
  edited?: Edited;
}

export interface LogLink {
  /** Counts the commits that changed documents, from 1. */
  number: number;
  owner: string;
}

/** The empty prefix stands for the default namespace of element names. */
export type NamespaceBinding = [prefix: string, uri: string];

export interface CollectionState extends ElementRules {
  collection: string;
  commit: string;
  previous: string | null;
  /** Counts the collection's commits from 1. It goes on counting if the collection is deleted and created again. */
  sequence: number;
  committedAt: number;
  exists: boolean;
  /** The BCP 47 tag of the language whose stems and stop words a search uses, unless it names its own. */
  language?: string;
  /** The name of the schema that it is bound to. */
  schema: string | null;
  /** The names of the Schematron rule sets that every document must keep. Not set if there are none. */
  rules?: string[];
  /** If true, a document's own DOCTYPE cannot loosen the rules of the stored DTD that it is validated against. */
  strictDtd?: boolean;
  /** Bound in every expression over the collection. Not set if there are none, or in a log. */
  namespaces?: NamespaceBinding[];
  segments: SegmentEntry[];
  /** Links to the latest log and a few earlier ones, oldest first. See `linksAfter`. */
  logs: LogLink[];
  /** The number of the latest log in which a document was deleted, or 0. */
  lastDeletion: number;
  /** Logs with a lower number are from before the collection was last deleted, and their versions are not kept. */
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

/** The first block to read when the segment is opened: its manifest, or an edited document's last delta. */
export const leadingBlockOf = ({ id, edited }: SegmentEntry): string =>
  edited ? deltaAddress(id) : manifestAddress(id);

/** One block from each owner that the segment needs. Owners are deleted whole, so if these exist it can be read. */
export function leadingBlocksOf({ id, edited, amendedBy }: SegmentEntry): string[] {
  if (edited) return [manifestAddress(edited.base), ...edited.deltas.map(deltaAddress)];
  return [manifestAddress(id), ...(amendedBy ? [tombstonesAddress(amendedBy, id)] : [])];
}

/** Whether binding the collection to a schema, or to none, could make one of the segment's documents unacceptable. */
export function isAffectedByBinding({ readings }: SegmentEntry, schema: string | null): boolean {
  return readings.some((reading) => reading.schema === null && (schema !== null || reading.dtd !== null));
}

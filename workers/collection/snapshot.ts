// A snapshot is a collection as one commit left it. A document is live in it unless it has been deleted or replaced.

import { IntList } from '../nodes/int-list.ts';
import { pick, type Run } from '../nodes/joins/runs.ts';
import { XylemError } from '../protocol/errors.ts';
import { NodeSet, SegmentNodes } from '../query/trees/node-set.ts';
import { compareCodePoints, type StoredDocument } from '../segment/format/documents.ts';
import type { Segment } from '../segment/segment.ts';
import { checkConditions, type HttpConditions } from './format/preconditions.ts';
import type { CollectionState, SegmentEntry } from './format/state.ts';
import { DELETED, type Tombstones } from './format/tombstones.ts';

/** A segment together with its tombstones at one commit. */
export class LiveSegment {
  readonly entry: SegmentEntry;
  readonly segment: Segment;
  readonly tombstones: Tombstones;
  private liveRun: Run | undefined;

  constructor(entry: SegmentEntry, segment: Segment, tombstones: Tombstones) {
    this.entry = entry;
    this.segment = segment;
    this.tombstones = tombstones;
  }

  isLive(ordinal: number): boolean {
    return this.tombstones.get(ordinal) !== DELETED;
  }

  /** The ordinal of the live document with this URI, or -1. */
  find(uri: string): number {
    const ordinal = this.segment.documents.find(uri);
    return ordinal >= 0 && this.isLive(ordinal) ? ordinal : -1;
  }

  /** The document's record, with the version, time and log that only its commit could supply. */
  document(ordinal: number): StoredDocument {
    const stored = this.segment.documents.at(ordinal);
    return Object.assign({}, stored, {
      version: this.tombstones.get(ordinal) ?? stored.version,
      updatedAt: stored.updatedAt || this.entry.committedAt,
      log: stored.log || this.entry.log,
    });
  }

  get liveDocuments(): Run {
    if (this.entry.deletedCount === 0) return this.segment.documentNodes;
    this.liveRun ??= this.documentsBetween(0, this.entry.documentCount);
    return this.liveRun;
  }

  /** The document nodes of the live documents in a range of ordinals. */
  documentsBetween(from: number, to: number, wanted: (ordinal: number) => boolean = () => true): Run {
    const kept = new IntList();
    for (let ordinal = from; ordinal < to; ordinal++) if (this.isLive(ordinal) && wanted(ordinal)) kept.push(ordinal);
    return pick(this.segment.documentNodes, kept.items, kept.length);
  }
}

export interface Located {
  live: LiveSegment;
  ordinal: number;
}

export function locate(segments: LiveSegment[], uri: string): Located | undefined {
  for (const live of segments) {
    const ordinal = live.find(uri);
    if (ordinal >= 0) return { live, ordinal };
  }
  return undefined;
}

/**
 * The segments whose range of URIs overlaps that of `other`. When files are imported in order of name there are none.
 */
export function overlapping(segments: LiveSegment[], { documents: other }: Segment): LiveSegment[] {
  return segments.filter(
    ({ segment: { documents } }) =>
      compareCodePoints(documents.firstUri, other.lastUri) <= 0 &&
      compareCodePoints(other.firstUri, documents.lastUri) <= 0,
  );
}

export interface Precondition {
  /** The version that the document must have. 0 means that it must not exist. */
  ifVersion?: number;
  /** The key that it must have. Versions start again when a URI is deleted and stored anew, but the key differs. */
  ifKey?: string;
  conditions?: HttpConditions;
}

/** Like `locate`, but throws CONFLICT unless the precondition holds. */
export function locateVersion(
  segments: LiveSegment[],
  uri: string,
  { ifVersion, ifKey, conditions }: Precondition,
): Located | undefined {
  const found = locate(segments, uri);
  const document = found?.live.document(found.ordinal);
  if (conditions) checkConditions(conditions, uri, document);
  const { version = 0, key } = document ?? {};
  if (ifKey !== undefined && ifKey !== key)
    throw new XylemError('CONFLICT', `${uri} has been replaced or deleted`, { uri });
  if (ifVersion === undefined || ifVersion === version) return found;
  const actual = found ? `is at version ${version}` : 'does not exist';
  throw new XylemError('CONFLICT', `${uri} ${actual}, but ifVersion is ${ifVersion}`, { uri });
}

/** A collection at one commit. */
export class Snapshot {
  readonly state: CollectionState;
  readonly segments: LiveSegment[];

  constructor(state: CollectionState, segments: LiveSegment[]) {
    this.state = state;
    this.segments = segments;
  }

  segment(id: string): LiveSegment | undefined {
    return this.segments.find((live) => live.entry.id === id);
  }

  /** The id must have come from this snapshot and not from a client, since a wrong one is reported as a bug. */
  requireSegment(id: string): LiveSegment {
    const live = this.segment(id);
    if (!live) throw new Error(`the commit ${this.state.commit} has no segment ${id}`);
    return live;
  }

  /** The document nodes of the whole collection, or of the one document with this URI. */
  documents(uri?: string): NodeSet {
    if (uri === undefined)
      return new NodeSet(this.segments.map((live) => SegmentNodes.ofRuns(live.segment, [live.liveDocuments])));
    const found = locate(this.segments, uri);
    if (!found) return new NodeSet([]);
    const { live, ordinal } = found;
    return new NodeSet([SegmentNodes.ofRuns(live.segment, [live.documentsBetween(ordinal, ordinal + 1)])]);
  }
}

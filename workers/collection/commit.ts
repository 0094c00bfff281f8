// Applies writes to a snapshot and gives the next state. Nothing is stored here: the main thread does that.

import { type Failure, XylemError } from '../errors.ts';
import type { SchemaRevision } from '../schema/stored-registry.ts';
import { type Block, jsonBlock } from '../segment/blocks.ts';
import type { WrittenSegment } from '../segment/segment-writer.ts';
import { DELETED, writeAmendments } from './amendments.ts';
import type { Catalogue } from './catalogue.ts';
import { checkSegment } from './conformance.ts';
import { type DocumentInfo, describeDocument } from './describe.ts';
import { LiveSegment, type Located, locate } from './snapshot.ts';
import { type CollectionState, isAffectedByBinding, sameNames, stateAddress } from './state.ts';

/** A segment whose blocks are in the store. */
export type NewSegment = Omit<WrittenSegment, 'blocks'>;

/** A segment that holds what was live in `inputs` at the commit `basis`. */
export interface Replacement {
  basis: string;
  inputs: string[];
  output: NewSegment;
}

/** A setting that is undefined stays as it is. */
interface Configuration {
  inlineElements?: string[];
  replacements: Replacement[];
  schema?: SchemaRevision | null;
  /** The segments known to suit `schema`. */
  checked: string[];
}

/** The committer lets an operation that has a `schema` through only while that revision is in force. */
export type Operation =
  | { type: 'put'; segments: NewSegment[]; ifVersion?: number; schema: SchemaRevision | null; isOwnSchema: boolean }
  | { type: 'delete'; uri: string; ifVersion?: number }
  | ({ type: 'configure' } & Configuration)
  | { type: 'merge'; replacement: Replacement }
  | { type: 'drop' };

export type Outcome =
  | { type: 'applied'; documents: DocumentInfo[] }
  | { type: 'unchanged' }
  /** It was prepared for settings that no longer hold, and has to be prepared again. */
  | { type: 'stale' }
  | { type: 'refused'; failure: Failure };

export interface CommitRequest {
  collection: string;
  base: string | null;
  commit: string;
  time: number;
  operations: Operation[];
}

export interface CommitDraft {
  state: CollectionState;
  blocks: Block[];
  /** For the leading operations. The others would undo one of these, and wait for the next commit. */
  outcomes: Outcome[];
}

/** Up to this size, a binding checks late arrivals in its own commit. Else steady writes would starve it. */
const MAX_LATE_BYTES = 4 << 20;
const APPLIED: Outcome = { type: 'applied', documents: [] };

export function draftCommit(catalogue: Catalogue, request: CommitRequest): CommitDraft {
  const draft = new Draft(catalogue, request);
  const outcomes: Outcome[] = [];
  for (const operation of request.operations) {
    if (outcomes.length > 0 && draft.wouldUndo(operation)) break;
    try {
      outcomes.push(draft.apply(operation));
    } catch (error) {
      if (!(error instanceof XylemError) || !['CONFLICT', 'INVALID_DOCUMENT'].includes(error.code)) throw error;
      outcomes.push({ type: 'refused', failure: error.toFailure() });
    }
  }
  return { ...draft.finish(), outcomes };
}

class Draft {
  private readonly catalogue: Catalogue;
  private readonly request: CommitRequest;
  private readonly sequence: number;
  private segments: LiveSegment[];
  private exists: boolean;
  private inlineElements: string[];
  private schema: string | null;
  private readonly touched = new Set<string>();

  constructor(catalogue: Catalogue, request: CommitRequest) {
    const base = request.base ? catalogue.snapshot(request.base) : undefined;
    this.catalogue = catalogue;
    this.request = request;
    this.sequence = (base?.state.sequence ?? 0) + 1;
    this.segments = [...(base?.segments ?? [])];
    this.exists = base?.state.exists ?? false;
    this.inlineElements = base?.state.inlineElements ?? [];
    this.schema = base?.state.schema ?? null;
  }

  /** Every version that is acknowledged must be visible in the commit that made it. */
  wouldUndo(operation: Operation): boolean {
    if (operation.type === 'delete') return this.touched.has(operation.uri);
    if (operation.type === 'put')
      return operation.segments.some(({ id }) => this.urisOf(id).some((uri) => this.touched.has(uri)));
    return operation.type !== 'merge';
  }

  /** An operation that is refused has changed nothing. */
  apply(operation: Operation): Outcome {
    switch (operation.type) {
      case 'put':
        if (!operation.isOwnSchema && (operation.schema?.name ?? null) !== this.schema) return { type: 'stale' };
        return this.put(operation.segments, operation.ifVersion);
      case 'delete': {
        const found = this.locate(operation.uri, operation.ifVersion);
        if (!found) return { type: 'unchanged' };
        this.amend(found, DELETED);
        this.touched.add(operation.uri);
        return APPLIED;
      }
      case 'configure':
        return this.configure(operation);
      case 'merge':
        if (!sameNames(operation.replacement.output.inlineElements, this.inlineElements)) return { type: 'stale' };
        this.replace(operation.replacement);
        return APPLIED;
      case 'drop':
        if (!this.exists) return { type: 'unchanged' };
        this.exists = false;
        this.segments = [];
        this.inlineElements = [];
        this.schema = null;
        return APPLIED;
    }
  }

  private put(segments: NewSegment[], ifVersion: number | undefined): Outcome {
    if (segments.some((segment) => !sameNames(segment.inlineElements, this.inlineElements))) return { type: 'stale' };
    const replaced = segments.map(({ id }) => this.urisOf(id).map((uri) => this.locate(uri, ifVersion)));
    const documents = segments.flatMap((segment, index) => {
      const live = this.add(segment);
      return replaced[index].map((old, ordinal) => {
        if (old) {
          this.amend({ live, ordinal }, old.live.document(old.ordinal).version + 1);
          this.amend(old, DELETED);
        }
        const document = describeDocument(this.request.commit, this.segments[this.indexOf(live)], ordinal);
        this.touched.add(document.uri);
        return document;
      });
    });
    this.exists = true;
    return { type: 'applied', documents };
  }

  private configure({ inlineElements = this.inlineElements, replacements, schema, checked }: Configuration): Outcome {
    const isCovered = ({ entry, segment }: LiveSegment): boolean =>
      sameNames(segment.manifest.inlineElements, inlineElements) ||
      replacements.some(({ inputs }) => inputs.includes(entry.id));
    if (!this.segments.every(isCovered)) return { type: 'stale' };
    if (schema !== undefined && !this.bind(schema, checked)) return { type: 'stale' };
    for (const replacement of replacements) this.replace(replacement);
    this.exists = true;
    this.inlineElements = inlineElements;
    return APPLIED;
  }

  /** False if too much has arrived unchecked. */
  private bind(identity: SchemaRevision | null, checked: string[]): boolean {
    const name = identity?.name ?? null;
    if (name === this.schema) return true;
    const late = this.segments.filter(({ entry }) => !checked.includes(entry.id) && isAffectedByBinding(entry, name));
    if (late.reduce((bytes, { entry }) => bytes + entry.textBytes, 0) > MAX_LATE_BYTES) return false;
    const { schemas, limits } = this.catalogue;
    for (const live of late) checkSegment(this.request.collection, live, [null], schemas.openIfAny(identity), limits);
    this.schema = name;
    return true;
  }

  /** Documents that left an input while it was being copied, for whatever reason, leave the output too. */
  private replace({ basis, inputs, output }: Replacement): void {
    const merged = this.add(output);
    for (const then of this.catalogue.snapshot(basis).segments) {
      if (!inputs.includes(then.entry.id)) continue;
      const now = this.segments.find((live) => live.entry.id === then.entry.id);
      if (now?.entry.amendedBy === then.entry.amendedBy) continue;
      for (let ordinal = 0; ordinal < then.entry.documentCount; ordinal++) {
        if (!then.isLive(ordinal) || now?.isLive(ordinal)) continue;
        this.amend({ live: merged, ordinal: merged.segment.documents.find(then.document(ordinal).uri) }, DELETED);
      }
    }
    this.segments = this.segments.filter((live) => !inputs.includes(live.entry.id));
  }

  private urisOf(segment: string): string[] {
    const { documents } = this.catalogue.segment(segment);
    return Array.from({ length: documents.count }, (_, ordinal) => documents.at(ordinal).uri);
  }

  private locate(uri: string, ifVersion: number | undefined): Located | undefined {
    const found = locate(this.segments, uri);
    const version = found ? found.live.document(found.ordinal).version : 0;
    if (ifVersion === undefined || ifVersion === version) return found;
    const actual = found ? `is at version ${version}` : 'does not exist';
    throw new XylemError('CONFLICT', `${uri} ${actual}, but ifVersion is ${ifVersion}`, { uri });
  }

  private add({ id, documentCount, textBytes, readings }: NewSegment): LiveSegment {
    const entry = {
      id,
      documentCount,
      textBytes,
      deletedCount: 0,
      deletedBytes: 0,
      committedAt: this.request.time,
      amendedBy: null,
      readings,
    };
    const live = new LiveSegment(entry, this.catalogue.segment(id), new Map());
    this.segments.push(live);
    return live;
  }

  private indexOf({ entry }: LiveSegment): number {
    return this.segments.findIndex((live) => live.entry.id === entry.id);
  }

  private amend({ live, ordinal }: Located, version: number): void {
    const index = this.indexOf(live);
    const { entry, segment, amendments } = this.segments[index];
    const { commit } = this.request;
    // Snapshots share their live segments, so the first change makes a copy.
    if (entry.amendedBy !== commit)
      this.segments[index] = new LiveSegment({ ...entry, amendedBy: commit }, segment, new Map(amendments));
    const own = this.segments[index];
    own.amendments.set(ordinal, version);
    if (version !== DELETED) return;
    const node = segment.documentNodes.starts[ordinal];
    own.entry.deletedCount++;
    own.entry.deletedBytes += segment.nodes.to(node) - segment.nodes.from(node);
    const { schema, dtd } = segment.documents.at(ordinal);
    own.entry.readings = own.entry.readings
      .map((reading) =>
        reading.schema === schema && reading.dtd === dtd ? { ...reading, count: reading.count - 1 } : reading,
      )
      .filter(({ count }) => count > 0);
  }

  finish(): Omit<CommitDraft, 'outcomes'> {
    const { collection, commit, base, time } = this.request;
    const { sequence, exists, inlineElements, schema } = this;
    const segments = this.segments.filter(({ entry }) => entry.deletedCount < entry.documentCount);
    const entries = segments.map((live) => live.entry);
    const state = {
      collection,
      commit,
      previous: base,
      sequence,
      committedAt: time,
      exists,
      inlineElements,
      schema,
      segments: entries,
    };
    const about = { sequence, segments: entries.map((entry) => entry.id) };
    const blocks = segments
      .filter(({ entry }) => entry.amendedBy === commit)
      .map(({ entry, amendments }) => writeAmendments(commit, entry.id, amendments));
    return { state, blocks: [{ address: stateAddress(commit), about, data: jsonBlock(state) }, ...blocks] };
  }
}

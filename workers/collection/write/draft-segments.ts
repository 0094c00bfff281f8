// The segments of a commit that is being drafted.

import type { Edited } from '../../edit/overlay/versions.ts';
import type { Block } from '../../segment/format/blocks.ts';
import type { WrittenSegment } from '../../segment/format/written-segment.ts';
import type { Segment } from '../../segment/segment.ts';
import type { SegmentEntry } from '../format/state.ts';
import { DELETED, writeTombstones } from '../format/tombstones.ts';
import { LiveSegment, type Located } from '../snapshot.ts';
import type { SnapshotCache } from '../snapshot-cache.ts';

/** A segment whose blocks are in the store. */
export type NewSegment = Omit<WrittenSegment, 'blocks'>;

/**
 * The result of a merge: `output` holds the documents that were live in the segments `inputs` at the commit `basis`.
 */
export interface Replacement {
  basis: string;
  inputs: string[];
  output: NewSegment;
}

export interface CommitStamp {
  commit: string;
  time: number;
  log: number;
}

export class DraftSegments {
  all: LiveSegment[];
  private readonly snapshotCache: SnapshotCache;
  private readonly origin: CommitStamp;

  constructor(snapshotCache: SnapshotCache, origin: CommitStamp, segments: LiveSegment[]) {
    this.snapshotCache = snapshotCache;
    this.origin = origin;
    this.all = [...segments];
  }

  add(segment: NewSegment): LiveSegment {
    return this.push(segment, this.snapshotCache.segment(segment.id));
  }

  addEdited(view: Segment, edited: Edited): LiveSegment {
    const { schema, dtd } = view.documents.at(0);
    const readings = [{ schema, dtd, count: 1 }];
    return this.push({ id: view.id, documentCount: 1, textBytes: view.manifest.textBytes, readings }, view, edited);
  }

  /** Sets a document's version in its segment's tombstones, or marks it `DELETED`. Returns the updated segment. */
  amend({ live, ordinal }: Located, version: number): LiveSegment {
    const index = this.all.findIndex(({ entry }) => entry.id === live.entry.id);
    const { entry, segment, tombstones } = this.all[index];
    const { commit } = this.origin;
    // Cached snapshots share their `LiveSegment` objects, so this commit's first change is made to a copy.
    if (entry.amendedBy !== commit)
      this.all[index] = new LiveSegment({ ...entry, amendedBy: commit }, segment, new Map(tombstones));
    const own = this.all[index];
    own.tombstones.set(ordinal, version);
    if (version !== DELETED) return own;
    const node = segment.documentNodes.starts[ordinal];
    own.entry.deletedCount++;
    own.entry.deletedBytes += segment.nodes.to(node) - segment.nodes.from(node);
    const { schema, dtd } = segment.documents.at(ordinal);
    own.entry.readings = own.entry.readings
      .map((binding) =>
        binding.schema === schema && binding.dtd === dtd ? { ...binding, count: binding.count - 1 } : binding,
      )
      .filter(({ count }) => count > 0);
    return own;
  }

  /**
   * Puts a merge's output in place of its inputs. Documents deleted, replaced or edited meanwhile are marked deleted in
   * it.
   */
  replace({ basis, inputs, output }: Replacement): void {
    const merged = this.add(output);
    for (const before of this.snapshotCache.snapshot(basis).segments) {
      if (!inputs.includes(before.entry.id)) continue;
      const now = this.all.find((live) => live.entry.id === before.entry.id);
      if (now?.entry.amendedBy === before.entry.amendedBy) continue;
      for (let ordinal = 0; ordinal < before.entry.documentCount; ordinal++) {
        if (!before.isLive(ordinal) || now?.isLive(ordinal)) continue;
        const copy = { live: merged, ordinal: merged.segment.documents.find(before.document(ordinal).uri) };
        this.amend(copy, DELETED);
        this.rebase({ live: before, ordinal }, copy);
      }
    }
    this.all = this.all.filter((live) => !inputs.includes(live.entry.id));
  }

  finish(): { entries: SegmentEntry[]; blocks: Block[] } {
    const { commit } = this.origin;
    const kept = this.all.filter(({ entry }) => entry.deletedCount < entry.documentCount);
    const blocks = kept
      .filter(({ entry }) => entry.amendedBy === commit)
      .map(({ entry, tombstones }) => writeTombstones(commit, entry.id, tombstones));
    return { entries: kept.map((live) => live.entry), blocks };
  }

  /**
   * If the document was edited while a merge was copying it, moves those newer deltas onto the merged copy. Otherwise a
   * document that is edited all the time could never be compacted.
   */
  private rebase(copied: Located, copy: Located): void {
    const { base, ordinal, deltas } = editedOf(copied);
    const index = this.all.findIndex(
      ({ entry: { edited, deletedCount } }) =>
        edited?.base === base &&
        edited.ordinal === ordinal &&
        edited.deltas.length > deltas.length &&
        deletedCount === 0,
    );
    // A copy that was parsed with another DTD may have other nodes, and the deltas would not fit it.
    if (index < 0 || copy.live.document(copy.ordinal).dtd !== copied.live.document(copied.ordinal).dtd) return;
    const { entry, tombstones } = this.all[index];
    const edited = { ...editedOf(copy), deltas: entry.edited?.deltas.slice(deltas.length) ?? [] };
    const view = this.snapshotCache.versions.open(edited);
    this.all[index] = new LiveSegment({ ...entry, tokeniser: view.manifest.tokeniser, edited }, view, tombstones);
  }

  private push(
    { id, documentCount, textBytes, readings }: Omit<NewSegment, 'wordRules'>,
    segment: Segment,
    edited?: Edited,
  ): LiveSegment {
    const { time: committedAt, log } = this.origin;
    const counts = { documentCount, textBytes, deletedCount: 0, deletedBytes: 0 };
    const live = new LiveSegment(
      { id, ...counts, committedAt, log, amendedBy: null, readings, tokeniser: segment.manifest.tokeniser, edited },
      segment,
      new Map(),
    );
    this.all.push(live);
    return live;
  }
}

/** The document as a base and its deltas. One that has not been edited has no deltas. */
export function editedOf({ live, ordinal }: Located): Edited {
  return live.entry.edited ?? { base: live.entry.id, ordinal, deltas: [] };
}

import { LRUCache } from 'lru-cache';
import { EditedVersions } from '../edit/overlay/versions.ts';
import type { Limits } from '../protocol/limits.ts';
import { StoredRuleSets } from '../rules/stored-rules.ts';
import { StoredSchemas } from '../schema/stored.ts';
import { type BlockSource, readJson } from '../segment/format/blocks.ts';
import type { Segment } from '../segment/segment.ts';
import { StoredSegment } from '../segment/stored-segment.ts';
import { type CollectionState, leadingBlockOf, type SegmentEntry, stateAddress } from './format/state.ts';
import { readTombstones, tombstonesAddress } from './format/tombstones.ts';
import { LiveSegment, Snapshot } from './snapshot.ts';

/** A worker's open snapshots, segments and schemas. All are immutable, so none is ever out of date. */
export class SnapshotCache {
  readonly schemas: StoredSchemas;
  readonly ruleSets: StoredRuleSets;
  readonly versions: EditedVersions;
  readonly limits: Limits;
  private readonly source: BlockSource;
  private readonly snapshots = new LRUCache<string, Snapshot>({ max: 32 });
  private readonly segments = new LRUCache<string, Segment>({ max: 2048 });
  private readonly liveSegments = new LRUCache<string, LiveSegment>({ max: 2048 });

  constructor(source: BlockSource, limits: Limits) {
    this.schemas = new StoredSchemas(source);
    this.ruleSets = new StoredRuleSets(this.schemas, limits);
    this.versions = new EditedVersions(source, (id) => this.segment(id));
    this.limits = limits;
    this.source = source;
  }

  snapshot(commit: string): Snapshot {
    const known = this.snapshots.get(commit);
    if (known) return known;
    const state = readJson<CollectionState>(this.source.get(stateAddress(commit)));
    this.source.prefetch(
      state.segments.flatMap((entry) => [
        leadingBlockOf(entry),
        ...(entry.amendedBy ? [tombstonesAddress(entry.amendedBy, entry.id)] : []),
      ]),
    );
    const snapshot = new Snapshot(
      state,
      state.segments.map((entry) => this.live(entry)),
    );
    this.snapshots.set(commit, snapshot);
    return snapshot;
  }

  segment(id: string): Segment {
    const segment = this.segments.get(id) ?? new StoredSegment(id, this.source);
    this.segments.set(id, segment);
    return segment;
  }

  private live(entry: SegmentEntry): LiveSegment {
    if (entry.edited) return new LiveSegment(entry, this.versions.open(entry.edited), new Map());
    const key = `${entry.id} ${entry.amendedBy}`;
    const segment = this.segment(entry.id);
    const known = this.liveSegments.get(key);
    const live =
      known?.segment === segment ? known : new LiveSegment(entry, segment, readTombstones(entry, this.source));
    this.liveSegments.set(key, live);
    return live;
  }

  /**
   * Drops the segments' references to blocks, so that evicted ones can be freed. It is safe in the middle of a task.
   */
  releaseBlocks(): void {
    for (const segment of this.segments.values()) segment.forget();
    this.versions.releaseBlocks();
  }
}

// Snapshots in which one document is at an earlier version, and all others are as they are now.

import { DELETED, type Tombstones } from './format/tombstones.ts';
import { LiveSegment, type Located, locate, Snapshot } from './snapshot.ts';
import type { SnapshotCache } from './snapshot-cache.ts';

/** Where a version of a document can be read. */
export interface VersionPlace {
  uri: string;
  /** A commit at which it was the latest, or else the log that keeps it. */
  commit: string;
  /** Its place in that log. A log's segments may hold other versions too, so the URI is not enough. */
  kept?: { segment: string; ordinal: number };
}

export function locatePlace(cache: SnapshotCache, { uri, commit, kept }: VersionPlace): Located | undefined {
  const snapshot = cache.snapshot(commit);
  return kept ? { live: snapshot.requireSegment(kept.segment), ordinal: kept.ordinal } : locate(snapshot.segments, uri);
}

export function withVersion(cache: SnapshotCache, place: VersionPlace): Pick<SnapshotCache, 'snapshot'> {
  return {
    snapshot: (commit) => {
      const snapshot = cache.snapshot(commit);
      const isOwn = commit === place.commit;
      const isOther = snapshot.state.collection !== cache.snapshot(place.commit).state.collection;
      const version = isOther || (isOwn && !place.kept) ? undefined : locatePlace(cache, place);
      return version
        ? new Snapshot(snapshot.state, replacing(isOwn ? [] : snapshot.segments, place.uri, version))
        : snapshot;
    },
  };
}

function replacing(segments: LiveSegment[], uri: string, { live: holder, ordinal }: Located): LiveSegment[] {
  const latest = locate(segments, uri);
  const others = segments.map((live) =>
    live === latest?.live ? amended(live, new Map(live.tombstones).set(latest.ordinal, DELETED)) : live,
  );
  const own = others.find(({ entry }) => entry.id === holder.entry.id);
  const tombstones: Tombstones = new Map(own?.tombstones);
  if (!own) for (let other = 0; other < holder.entry.documentCount; other++) tombstones.set(other, DELETED);
  tombstones.set(ordinal, holder.document(ordinal).version);
  return [...others.filter((live) => live !== own), amended(holder, tombstones)];
}

function amended({ entry, segment }: LiveSegment, tombstones: Tombstones): LiveSegment {
  let deletedCount = 0;
  for (const tombstone of tombstones.values()) if (tombstone === DELETED) deletedCount++;
  return new LiveSegment({ ...entry, deletedCount }, segment, tombstones);
}

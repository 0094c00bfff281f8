// The segments of a collection. Their sizes in the store are added on the main thread, which can ask the store.

import type { SegmentEntry } from '../collection/format/state.ts';
import type { SnapshotCache } from '../collection/snapshot-cache.ts';
import { type InspectedRows, type InspectRequest, rowsOf, Scope } from './scope.ts';

export interface StoredSegmentInfo {
  id: string;
  documentCount: number;
  deletedCount: number;
  nodeCount: number;
  textBytes: number;
  firstUri: string;
  lastUri: string;
  /** For an edited document: the segment that its deltas lie on. */
  base: string | null;
  deltaCount: number;
  /** The owners of its own blocks, which for an edited document are just its deltas. */
  owners: string[];
}

/** Oldest first. A base whose documents have all been edited or deleted is still stored, and so it is listed too. */
export function segmentRows(
  snapshotCache: SnapshotCache,
  commit: string,
  request: InspectRequest,
): InspectedRows<StoredSegmentInfo> {
  const snapshot = snapshotCache.snapshot(commit);
  const listed = new Map(snapshot.segments.map((live) => [live.entry.id, live]));
  const inScope = new Scope(snapshot, request.uri).segments.flatMap(({ segment }) => {
    const base = listed.get(segment.id)?.entry.edited?.base;
    return base === undefined ? [segment.id] : [base, segment.id];
  });
  const ids = [...new Set(inScope)].sort();
  return rowsOf(ids.length, request, (index) => {
    const id = ids[index];
    const live = listed.get(id);
    const { manifest, documents } = live?.segment ?? snapshotCache.segment(id);
    const { deletedCount = documents.count, edited }: Partial<SegmentEntry> = live?.entry ?? {};
    return {
      id,
      documentCount: documents.count - deletedCount,
      deletedCount,
      nodeCount: manifest.nodeCount,
      textBytes: manifest.textBytes,
      firstUri: documents.firstUri,
      lastUri: documents.lastUri,
      base: edited?.base ?? null,
      deltaCount: edited?.deltas.length ?? 0,
      owners: edited?.deltas ?? [id],
    };
  });
}

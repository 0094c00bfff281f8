// Chooses which segments to merge next. It is a size-tiered policy, and a pure function of the segment list.

import type { SegmentEntry } from '../../../workers/collection/format/state.ts';
import { batchesOf } from '../batches.ts';

/** Each tier holds segments this many times larger than the tier below, and is merged once it has this many. */
const FAN_IN = 8;
const MAX_FAN_IN = 128;
const SMALLEST_TIER_BYTES = 2048;
/**
 * The largest output of a merge, which bounds its memory and time. Segments of half this size are merged no further.
 */
const MAX_MERGED_BYTES = 64 << 20;
/** Added to the size of each document's text, so that a segment of tiny documents is bounded too. */
const DOCUMENT_OVERHEAD_BYTES = 512;
/**
 * During uploads, segments larger than this are not merged unless the collection has MAX_WAITING_SEGMENTS segments. A
 * bulk import then merges each of them only once, at its end.
 */
const MAX_BYTES_BESIDE_UPLOADS = 1 << 20;
const MAX_WAITING_SEGMENTS = 128;
const MAX_DEAD_SHARE = 0.3;
/** Compaction rewrites the whole document, so a larger document may collect more deltas before it is compacted. */
const BYTES_PER_DELTA = 100_000;
const MIN_DELTAS = 32;
const MAX_DELTAS = 256;

function liveBytes({ textBytes, deletedBytes, documentCount, deletedCount }: SegmentEntry): number {
  return textBytes - deletedBytes + (documentCount - deletedCount) * DOCUMENT_OVERHEAD_BYTES;
}

function tierOf(segment: SegmentEntry): number {
  return Math.max(0, Math.floor(Math.log(liveBytes(segment) / SMALLEST_TIER_BYTES) / Math.log(FAN_IN)));
}

function needsCompaction({ edited, textBytes }: SegmentEntry): boolean {
  return (edited?.deltas.length ?? 0) >= Math.min(Math.max(textBytes / BYTES_PER_DELTA, MIN_DELTAS), MAX_DELTAS);
}

/**
 * The segments to rewrite as one, or an empty list. In order of priority: an edited document with too many deltas, a
 * full tier, and a segment with too many deleted documents.
 */
export function chooseMerge(segments: SegmentEntry[], isUploading = false): SegmentEntry[] {
  const overgrown = segments.find(needsCompaction);
  if (overgrown) return [overgrown];
  const yields = isUploading && segments.length < MAX_WAITING_SEGMENTS;
  const mergeable = segments
    .filter((segment) => liveBytes(segment) < (yields ? MAX_BYTES_BESIDE_UPLOADS : MAX_MERGED_BYTES / 2))
    .sort((a, b) => liveBytes(a) - liveBytes(b));
  for (const tier of new Set(mergeable.map(tierOf))) {
    const members = mergeable.filter((segment) => tierOf(segment) === tier);
    const [fitting] = batchesOf(members, liveBytes, MAX_MERGED_BYTES);
    if (members.length >= FAN_IN || fitting.length < members.length) return fitting.slice(0, MAX_FAN_IN);
  }
  const wasteful = segments.find(
    ({ deletedBytes, textBytes, deletedCount, documentCount }) =>
      Math.max(deletedBytes / textBytes, deletedCount / documentCount) > MAX_DEAD_SHARE,
  );
  return wasteful ? [wasteful] : [];
}

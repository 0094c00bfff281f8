import type { Snapshot } from '../collection/snapshot.ts';

/** Whether a state's counts are right, and each URI has one live document. */
export function faultsOfSnapshot({ segments }: Snapshot): string[] {
  const faults: string[] = [];
  const uris = new Set<string>();
  for (const live of segments) {
    const { id, documentCount, deletedCount } = live.entry;
    let liveCount = 0;
    for (let ordinal = 0; ordinal < live.segment.documents.count; ordinal++) {
      if (!live.isLive(ordinal)) continue;
      const { uri } = live.document(ordinal);
      if (uris.has(uri)) faults.push(`${uri} is stored twice`);
      uris.add(uri);
      liveCount++;
    }
    if (liveCount !== documentCount - deletedCount)
      faults.push(`the segment ${id} has ${liveCount} documents, and is counted as ${documentCount - deletedCount}`);
  }
  return faults;
}

/** A log is a snapshot of the versions that its commit replaced. Opening their segments applies their deltas. */
export function faultsOfEarlierVersions({ segments }: Snapshot): string[] {
  return segments.flatMap(({ entry, segment: { manifest } }) =>
    manifest.textBytes === entry.textBytes ? [] : `${entry.id} has ${manifest.textBytes} bytes, not ${entry.textBytes}`,
  );
}

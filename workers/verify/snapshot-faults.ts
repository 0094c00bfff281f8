import { namespacesFault } from '../collection/declared-namespaces.ts';
import type { Snapshot } from '../collection/snapshot.ts';

/** Checks a snapshot's namespaces and document counts, and that no URI has more than one live document. */
export function faultsOfSnapshot({ state, segments }: Snapshot): string[] {
  const inNamespaces = namespacesFault(state.namespaces);
  const faults = inNamespaces ? [`in its namespaces, ${inNamespaces}`] : [];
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

/** Checks the earlier versions that a log holds. Opening their segments applies their deltas, which tests those too. */
export function faultsOfEarlierVersions({ segments }: Snapshot): string[] {
  return segments.flatMap(({ entry, segment: { manifest } }) =>
    manifest.textBytes === entry.textBytes ? [] : `${entry.id} has ${manifest.textBytes} bytes, not ${entry.textBytes}`,
  );
}

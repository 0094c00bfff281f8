// Verifies a segment by rebuilding it from its own text and comparing the result.

import type { SnapshotCache } from '../collection/snapshot-cache.ts';
import { segmentInMemory } from '../edit/overlay/delta.ts';
import { XylemError } from '../protocol/errors.ts';
import type { Block, BlockSource } from '../segment/format/blocks.ts';
import type { SchemaRevision } from '../segment/format/schema-revisions.ts';
import type { Segment } from '../segment/segment.ts';
import { SegmentWriter } from '../segment/writer/segment-writer.ts';
import { differencesOf } from './differences.ts';

export function faultsOfStored(
  snapshotCache: SnapshotCache,
  source: BlockSource,
  id: string,
  dtds: SchemaRevision[],
): string[] {
  const segment = snapshotCache.segment(id);
  return catchingMalformed(() => {
    const blocks = rebuild(snapshotCache, segment, dtds);
    // Identical bytes are the quick case. Different bytes may still be equivalent, for example from an earlier release.
    return areStored(blocks, source) ? [] : differencesOf(segment, segmentInMemory(id, blocks));
  });
}

export function faultsOfEdited(snapshotCache: SnapshotCache, segment: Segment, dtds: SchemaRevision[]): string[] {
  return catchingMalformed(() =>
    differencesOf(segment, segmentInMemory(segment.id, rebuild(snapshotCache, segment, dtds))),
  );
}

function catchingMalformed(compare: () => string[]): string[] {
  try {
    return compare();
  } catch (error) {
    if (!(error instanceof XylemError) || error.code !== 'MALFORMED_XML') throw error;
    return [`its text is not well-formed: ${error.message}`];
  }
}

/**
 * Rebuilds a segment. A document whose DTD has since been replaced cannot be parsed as it was, so its nodes are copied.
 */
function rebuild({ schemas, limits }: SnapshotCache, segment: Segment, dtds: SchemaRevision[]): Block[] {
  const writer = new SegmentWriter(segment.id, limits);
  for (let ordinal = 0; ordinal < segment.documents.count; ordinal++) {
    const record = segment.documents.at(ordinal);
    const dtd = dtds.find(({ revision }) => revision === record.dtd);
    if (record.dtd && !dtd) writer.copy(segment, ordinal, record);
    else writer.parseAgain(segment, ordinal, record, schemas.openIfAny(dtd));
  }
  return writer.finish(segment.wordRules).blocks;
}

function areStored(blocks: Block[], source: BlockSource): boolean {
  try {
    source.prefetch(blocks.map(({ address }) => address));
  } catch (error) {
    // A block is missing. If the stored segment really needs it, the full comparison will report that.
    if (error instanceof XylemError) return false;
    throw error;
  }
  return blocks.every(({ address, data }) => Buffer.from(data).equals(Buffer.from(source.get(address))));
}

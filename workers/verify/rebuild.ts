// Checks a segment by building it again from its own text.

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
  return judged(() => {
    const blocks = rebuild(snapshotCache, segment, dtds);
    // Equal bytes settle it quickly. Other bytes may still mean the same, say if an earlier release wrote them.
    return areStored(blocks, source) ? [] : differencesOf(segment, segmentInMemory(id, blocks));
  });
}

export function faultsOfEdited(snapshotCache: SnapshotCache, segment: Segment, dtds: SchemaRevision[]): string[] {
  return judged(() => differencesOf(segment, segmentInMemory(segment.id, rebuild(snapshotCache, segment, dtds))));
}

function judged(compare: () => string[]): string[] {
  try {
    return compare();
  } catch (error) {
    if (!(error instanceof XylemError) || error.code !== 'MALFORMED_XML') throw error;
    return [`its text is not well-formed: ${error.message}`];
  }
}

/** A document whose DTD has since been replaced cannot be parsed as it was, so its nodes are taken as they are. */
function rebuild({ schemas, limits }: SnapshotCache, segment: Segment, dtds: SchemaRevision[]): Block[] {
  const writer = new SegmentWriter(segment.id, limits);
  for (let ordinal = 0; ordinal < segment.documents.count; ordinal++) {
    const record = segment.documents.at(ordinal);
    const dtd = dtds.find(({ revision }) => revision === record.dtd);
    if (record.dtd && !dtd) writer.copy(segment, ordinal, record);
    else writer.parseAgain(segment, ordinal, record, schemas.openIfAny(dtd));
  }
  return writer.finish(segment.manifest.inlineElements).blocks;
}

function areStored(blocks: Block[], source: BlockSource): boolean {
  try {
    source.prefetch(blocks.map(({ address }) => address));
  } catch (error) {
    // If the segment itself needs the block that is not there, the full comparison meets it again.
    if (error instanceof XylemError) return false;
    throw error;
  }
  return blocks.every(({ address, data }) => Buffer.from(data).equals(Buffer.from(source.get(address))));
}

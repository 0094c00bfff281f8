// Checks stored documents against rule sets: when rules are bound or replaced, and when a new DTD changes the documents.

import type { Violation } from '../../protocol/errors.ts';
import { checkDocument } from '../../rules/rule-set.ts';
import { MAX_VIOLATIONS } from '../../schema/check/report.ts';
import { isOutdated, type RulesCheck, type SchemaRevision, schemaFor } from '../../segment/format/schema-revisions.ts';
import { SegmentWriter } from '../../segment/writer/segment-writer.ts';
import { readUnindexed } from '../../segment/writer/unindexed-reader.ts';
import type { LiveSegment } from '../snapshot.ts';
import type { SnapshotCache } from '../snapshot-cache.ts';
import { invalidDocument, SCRATCH } from './conformance.ts';

/** Throws INVALID_DOCUMENT unless the segment's live documents keep the rules. */
export function checkRules(
  snapshotCache: SnapshotCache,
  collection: string,
  live: LiveSegment,
  { added, kept, scope }: RulesCheck,
): void {
  const { schemas, ruleSets, limits } = snapshotCache;
  const violations: Violation[] = [];
  let broken: SchemaRevision | undefined;
  for (let ordinal = 0; ordinal < live.entry.documentCount && violations.length < MAX_VIOLATIONS; ordinal++) {
    if (!live.isLive(ordinal)) continue;
    const record = live.segment.documents.at(ordinal);
    let [segment, node, rules] = [live.segment, live.segment.documentNodes.starts[ordinal], added];
    if (isOutdated(record, scope)) {
      const writer = new SegmentWriter(SCRATCH, limits);
      writer.parseAgain(segment, ordinal, record, schemas.openIfAny(schemaFor(scope, record.schema)));
      [segment, node, rules] = [readUnindexed(writer.withoutIndexes({ inlineElements: [] })), 0, [...added, ...kept]];
    }
    for (const identity of rules) {
      for (const found of checkDocument(ruleSets.open([identity]), segment, node).violations) {
        broken ??= identity;
        violations.push({ ...found, collection, uri: record.uri });
      }
    }
  }
  if (!broken) return;
  const subject = `${violations[0].uri} in the collection ${collection} breaks the rules of ${broken.name}`;
  throw invalidDocument(subject, violations.slice(0, MAX_VIOLATIONS));
}

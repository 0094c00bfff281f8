// Builds new segments, from uploads or by merging the live documents of other segments.

import { freeDeadBuffers, isHuge } from '../../budget/huge-uploads.ts';
import { type Violation, XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { checkDocument } from '../../rules/rule-set.ts';
import { MAX_VIOLATIONS } from '../../schema/check/report.ts';
import type { StoredSchemas } from '../../schema/stored.ts';
import { asWarning, loosenedRules, violationsUnder } from '../../schema/stored-checks.ts';
import { withEncodings } from '../../segment/format/block-codec.ts';
import type { Block } from '../../segment/format/blocks.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import { isOutdated, type SchemaRevision, type SchemaScope, schemaFor } from '../../segment/format/schema-revisions.ts';
import type { UnindexedSegment } from '../../segment/format/unindexed-segment.ts';
import type { ElementRules } from '../../segment/format/word-rules.ts';
import type { WrittenSegment } from '../../segment/format/written-segment.ts';
import { withIndexes } from '../../segment/writer/build-indexes.ts';
import { withDescriptions } from '../../segment/writer/describe-blocks.ts';
import { type ParsedDocument, SegmentWriter } from '../../segment/writer/segment-writer.ts';
import { readUnindexed } from '../../segment/writer/unindexed-reader.ts';
import { Describer, type NodeAddress } from '../describe.ts';
import type { Snapshot } from '../snapshot.ts';
import type { SnapshotCache } from '../snapshot-cache.ts';
import { breaksDtd, invalidDocument, violationFrom } from './conformance.ts';

export interface UploadSource {
  uri: string;
  /** A string is already decoded, whatever its declaration says. */
  content: string | Uint8Array;
  /** The encoding that the sender gave for the bytes. */
  charset?: string;
}

/** An earlier version, to be stored again. */
export interface StoredSource {
  uri: string;
  stored: NodeAddress;
}

export interface ParseRequest extends ElementRules {
  id: string;
  sources: (UploadSource | StoredSource)[];
  /** Whether to start an error's message with the document's URI, because the upload has several. */
  namesDocument: boolean;
  schema?: SchemaRevision | null;
  /** Whether `schema` was named for these documents, rather than bound to their collection. */
  isOwnSchema?: boolean;
  strictDtd?: boolean;
  /** The collection's rule sets. */
  rules?: SchemaRevision[];
  /** Whether other uploads keep the workers busy, so that building the indexes on other workers would gain nothing. */
  isCrowded?: boolean;
}

/** From this size, building the two indexes on other workers saves more time than the extra tasks cost. */
const SHARED_INDEXING_BYTES = 1 << 20;

/** A large segment comes back without its indexes, which the caller then has other workers build. */
export function parseUpload(request: ParseRequest, snapshotCache: SnapshotCache): WrittenSegment | UnindexedSegment {
  const isPacked = request.sources.some((source) => 'content' in source && isHuge(source.content.length));
  if (isPacked) freeDeadBuffers();
  const unindexed = withDescriptions(parseSources(request, snapshotCache.limits, snapshotCache, isPacked));
  const isShared = isPacked || (unindexed.textBytes >= SHARED_INDEXING_BYTES && !request.isCrowded);
  return isShared ? unindexed : { ...encoded(withIndexes(unindexed), unindexed), warnings: unindexed.warnings };
}

/**
 * Compresses the blocks for the store. Those of a huge segment are compressed later, a few at a time, to save memory.
 */
export function encoded<Part extends { blocks: Block[] }>(part: Part, { textBytes }: { textBytes: number }): Part {
  return isHuge(textBytes) ? part : { ...part, blocks: withEncodings(part.blocks) };
}

export function parseSources(
  request: ParseRequest,
  limits: Limits,
  snapshotCache?: SnapshotCache,
  isPacked = false,
): UnindexedSegment {
  const { id, sources, namesDocument, isOwnSchema: isOwn } = request;
  const schema = snapshotCache?.schemas.openIfAny(request.schema);
  const refusal = (uri: string, violations: Violation[]): XylemError =>
    invalidDocument(
      `${uri} is not valid against ${schema?.identity.name}`,
      violations.map((violation) => ({ ...violation, uri })),
    );
  const writer = new SegmentWriter(id, limits, isPacked);
  const restore = (address: NodeAddress): ParsedDocument => {
    const { segment, node } = new Describer((snapshotCache as SnapshotCache).snapshot(address.commit)).resolve(address);
    return writer.restore(segment, segment.documentOf(node), { schema, isOwn });
  };
  const read = (source: UploadSource | StoredSource): ParsedDocument => {
    const { uri } = source;
    try {
      return 'stored' in source
        ? restore(source.stored)
        : writer.parse(uri, source.content, { schema, isOwn }, source.charset);
    } catch (error) {
      if (breaksDtd(error)) throw refusal(uri, [violationFrom(error)]);
      if (!(error instanceof XylemError)) throw error;
      throw new XylemError(error.code, namesDocument ? `${uri}: ${error.message}` : error.message, {
        ...error.details,
        uri,
      });
    }
  };
  // Each parsed document holds a dozen maps in its prolog, so thousands of them are kept only if validation needs them.
  const unchecked: ParsedDocument[] = [];
  for (const source of sources.toSorted((a, b) => compareCodePoints(a.uri, b.uri))) {
    const document = read(source);
    if (schema) unchecked.push(document);
  }
  const warnings: Violation[] = [];
  for (const document of unchecked) {
    const { uri } = document;
    const violations = violationsUnder(writer.tables, document, schema, request.strictDtd);
    if (violations.length > 0) throw refusal(uri, violations);
    if (request.strictDtd || warnings.length === MAX_VIOLATIONS) continue;
    const [loosened] = loosenedRules(writer.tables, document, schema);
    if (loosened) warnings.push({ ...asWarning(loosened), uri });
  }
  const unindexed = writer.withoutIndexes(request);
  if (snapshotCache && request.rules?.length) applyRules(snapshotCache, request.rules, unindexed, warnings);
  return { ...unindexed, warnings };
}

/** Throws for the first document that breaks a rule, and adds the others' warnings to `warnings`. */
function applyRules(
  { ruleSets }: SnapshotCache,
  rules: SchemaRevision[],
  unindexed: UnindexedSegment,
  warnings: Violation[],
): void {
  const segment = readUnindexed(unindexed);
  const opened = ruleSets.open(rules);
  for (const [ordinal, node] of segment.documentNodes.starts.entries()) {
    const verdict = checkDocument(opened, segment, node);
    const { uri } = segment.documents.at(ordinal);
    const withUri = (found: Violation[]): Violation[] => found.map((violation) => ({ ...violation, uri }));
    if (verdict.violations.length > 0)
      throw invalidDocument(`${uri} breaks the rules of its collection`, withUri(verdict.violations));
    warnings.push(...withUri(verdict.warnings.slice(0, MAX_VIOLATIONS - warnings.length)));
  }
}

export interface RewriteRequest {
  id: string;
  inputs: string[];
  rules: ElementRules;
  /** If given, any document that was parsed with another DTD than the one now in force is parsed again. */
  scope?: SchemaScope;
}

/** Merges the live documents of the segments `inputs` into one new segment. */
export function rewriteSegments(
  snapshot: Snapshot,
  { id, inputs, rules, scope }: RewriteRequest,
  limits: Limits,
  schemas: StoredSchemas,
): WrittenSegment {
  const documents = snapshot.segments
    .filter((live) => inputs.includes(live.entry.id))
    .flatMap((live) => {
      const ordinals = Array.from({ length: live.entry.documentCount }, (_, ordinal) => ordinal).filter((ordinal) =>
        live.isLive(ordinal),
      );
      return ordinals.map((ordinal) => ({ segment: live.segment, ordinal, record: live.document(ordinal) }));
    })
    .sort((a, b) => compareCodePoints(a.record.uri, b.record.uri));
  const writer = new SegmentWriter(id, limits);
  for (const { segment, ordinal, record } of documents) {
    if (!scope || !isOutdated(record, scope)) writer.copy(segment, ordinal, record);
    else writer.parseAgain(segment, ordinal, record, schemas.openIfAny(schemaFor(scope, record.schema)));
  }
  return withIndexes(withDescriptions(writer.withoutIndexes(rules)));
}

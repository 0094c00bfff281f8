// Validates documents against schemas: files that a client wants checked, and stored ones whose schema is to change.

import { type Violation, XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { type CheckOptions, checkDocument, type RuleSet } from '../../rules/rule-set.ts';
import { MAX_VIOLATIONS } from '../../schema/check/report.ts';
import type { StoredSchema } from '../../schema/stored.ts';
import { asWarning, loosenedRules, violationsOf, violationsUnder } from '../../schema/stored-checks.ts';
import { type ParsedDocument, SegmentWriter } from '../../segment/writer/segment-writer.ts';
import { readUnindexed } from '../../segment/writer/unindexed-reader.ts';
import type { CollectionState } from '../format/state.ts';
import type { LiveSegment } from '../snapshot.ts';

/** The id of a segment that is never stored. */
export const SCRATCH = 'scratch';

/** The error's message gives the first violation, and its `violations` has them all. */
export function invalidDocument(subject: string, violations: Violation[]): XylemError {
  const [{ line, column, message, uri }] = violations;
  const place = line === undefined ? '' : `line ${line}, column ${column}: `;
  const more = violations.length > 1 ? ` (and ${violations.length - 1} more)` : '';
  const details = { ...(line !== undefined && { line, column }), ...(uri !== undefined && { uri }), violations };
  return new XylemError('INVALID_DOCUMENT', `${subject}: ${place}${message}${more}`, details);
}

/** Whether a document's internal subset made a valid stored DTD invalid. That is reported as the document's fault. */
export function breaksDtd(error: unknown): error is XylemError & { code: 'INVALID_SCHEMA' } {
  return error instanceof XylemError && error.code === 'INVALID_SCHEMA';
}

export function violationFrom({ message, details: { line, column, uri } }: XylemError): Violation {
  const cause = message.replace(/^line \d+, column \d+: /, '');
  return uri === undefined ? { message: cause, line, column, expected: [] } : { message, expected: [] };
}

export interface Validation {
  violations: Violation[];
  warnings: Violation[];
  svrl?: string;
}

export interface ValidationOptions extends CheckOptions {
  /** The document's URI, which rules can read with `base-uri()` and `document-uri()`. */
  uri?: string;
}

/** With neither a schema nor rules, the document is checked against its own DTD. */
export function validateSource(
  content: string | Uint8Array,
  schema: StoredSchema | undefined,
  limits: Limits,
  ruleSets: RuleSet[] = [],
  { uri = '', ...options }: ValidationOptions = {},
): Validation {
  const writer = new SegmentWriter(SCRATCH, limits);
  let parsed: ParsedDocument;
  try {
    parsed = writer.parse(uri, content, { schema });
  } catch (error) {
    if (breaksDtd(error)) return { violations: [violationFrom(error)], warnings: [] };
    throw error;
  }
  const violations = schema || ruleSets.length === 0 ? violationsOf(writer.tables, parsed, schema) : [];
  const warnings = violations.length > 0 ? [] : loosenedRules(writer.tables, parsed, schema).map(asWarning);
  if (ruleSets.length === 0) return { violations, warnings };
  const byRules = checkDocument(
    ruleSets,
    readUnindexed(writer.withoutIndexes({ inlineElements: [] })),
    parsed.node,
    options,
  );
  return {
    violations: [...violations, ...byRules.violations].slice(0, MAX_VIOLATIONS),
    warnings: [...warnings, ...byRules.warnings].slice(0, MAX_VIOLATIONS),
    svrl: byRules.svrl,
  };
}

/**
 * Validates some of a segment's live documents against `schema`, and throws if any is invalid. It takes those whose own
 * schema is named in `owners`, where null stands for the documents that have none. They are parsed again, because
 * adding or removing a DTD changes their entities and attribute defaults.
 */
export function checkSegment(
  { collection, strictDtd }: Pick<CollectionState, 'collection' | 'strictDtd'>,
  live: LiveSegment,
  owners: (string | null)[],
  schema: StoredSchema | undefined,
  limits: Limits,
): void {
  const refusal = (violations: Violation[]): XylemError => {
    const fault = schema ? `is not valid against ${schema.identity.name}` : 'cannot be read without its DTD';
    return invalidDocument(`${violations[0].uri} in the collection ${collection} ${fault}`, violations);
  };
  const writer = new SegmentWriter(SCRATCH, limits);
  const documents: ParsedDocument[] = [];
  for (let ordinal = 0; ordinal < live.entry.documentCount; ordinal++) {
    const record = live.segment.documents.at(ordinal);
    if (!live.isLive(ordinal) || !owners.includes(record.schema)) continue;
    try {
      documents.push(writer.parseAgain(live.segment, ordinal, record, schema));
    } catch (error) {
      if (!(error instanceof XylemError) || error.code === 'UNAVAILABLE') throw error;
      throw refusal([{ ...violationFrom(error), collection, uri: record.uri }]);
    }
  }
  const violations: Violation[] = [];
  for (const document of schema ? documents : []) {
    for (const found of violationsUnder(writer.tables, document, schema, strictDtd))
      violations.push({ ...found, collection, uri: document.uri });
    if (violations.length >= MAX_VIOLATIONS) break;
  }
  if (violations.length > 0) throw refusal(violations.slice(0, MAX_VIOLATIONS));
}

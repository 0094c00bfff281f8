// Applies a batch of edits to a stored document in memory, and validates the result against the document's schema.

import { removeReferences } from '../../edit/cascade.ts';
import { type Edit, Editor, type Target } from '../../edit/editor.ts';
import type { Position } from '../../edit/operations.ts';
import type { EditedSegment, Stamp } from '../../edit/overlay/edited-segment.ts';
import { Splicer } from '../../edit/splicer.ts';
import { missingDocument, type Violation, XylemError } from '../../protocol/errors.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { checkDocument, checkEdited } from '../../rules/rule-set.ts';
import { type Allowed, allowedAt } from '../../schema/incremental/allowed.ts';
import { checkEdit } from '../../schema/incremental/check-edit.ts';
import type { Schema } from '../../schema/schema.ts';
import type { StoredSchema } from '../../schema/stored.ts';
import { componentsFor, doctypeFacts, heldStrictly, mayLoosen } from '../../schema/stored-checks.ts';
import { prologOf } from '../../schema/stored-types.ts';
import type { DoctypeFacts } from '../../schema/validator.ts';
import type { StoredDocument } from '../../segment/format/documents.ts';
import type { SchemaRevision } from '../../segment/format/schema-revisions.ts';
import { withDeclared } from '../declared-namespaces.ts';
import type { CollectionState } from '../format/state.ts';
import { type Located, locateVersion } from '../snapshot.ts';
import type { SnapshotCache } from '../snapshot-cache.ts';
import type { Validation } from './conformance.ts';
import { editedOf } from './draft-segments.ts';

interface EditedDocument {
  uri: string;
  bindings: Bindings;
  /** The document's own schema, or else its collection's. */
  schema: SchemaRevision | null;
}

export interface EditRequest extends EditedDocument {
  edits: Edit[];
  ifVersion?: number;
  ifKey?: string;
  cascades: boolean;
  /** The collection's rule sets. */
  rules?: SchemaRevision[];
  /** Set if its XPaths were run beforehand, so that the collection's other writes need not wait for them. */
  found?: FoundTargets;
}

/** The nodes that an edit's XPaths select. They hold only for this version of this upload, read with this DTD. */
export interface FoundTargets extends Pick<StoredDocument, 'key' | 'version' | 'dtd'> {
  selected: number[][];
}

export interface PlaceRequest extends EditedDocument {
  target: Target;
  position: Position;
}

interface EditResult {
  splicer: Splicer;
  summary: string[];
  violations: Violation[];
  selected: number[][];
}

/** The id of a version that is never stored, such as a dry run's. */
const SCRATCH = 'scratch';
const NO_STAMP: Stamp = { version: 0, updatedAt: 0 };
const MAX_SUMMARY_LINES = 20;

type SettledRequest = EditRequest & { strictDtd: boolean | undefined };

/** Adds what the collection's settings say about an edit. */
export function underSettings(state: CollectionState, request: EditRequest): SettledRequest {
  return { ...request, bindings: withDeclared(state, request.bindings), strictDtd: state.strictDtd };
}

/** Throws INVALID_EDIT if an edit cannot be made at all. Rules are checked only once the schema is satisfied. */
export function makeEdits(
  snapshotCache: SnapshotCache,
  document: Located,
  request: SettledRequest,
  id: string,
  stamp: Stamp,
): EditResult {
  const result = editUnderSchema(snapshotCache, document, request, id, stamp);
  if (result.violations.length > 0 || result.splicer.steps.length === 0 || !request.rules?.length) return result;
  return {
    ...result,
    violations: checkEdited(snapshotCache.ruleSets.open(request.rules), result.splicer.difference()),
  };
}

function editUnderSchema(
  snapshotCache: SnapshotCache,
  document: Located,
  request: SettledRequest,
  id: string,
  stamp: Stamp,
): EditResult {
  const { maxEdits } = snapshotCache.limits;
  if (request.edits.length > maxEdits)
    throw new XylemError('LIMIT_EXCEEDED', `a batch can have at most ${maxEdits} edits (--max-edits)`);
  const before = snapshotCache.versions.open(editedOf(document));
  const stored = snapshotCache.schemas.openIfAny(request.schema);
  const splicer = new Splicer(id, before, stamp, stored, snapshotCache.limits);
  const editor = new Editor(splicer, request.bindings, request.found?.selected);
  const { selected } = editor;
  const lines = editor.apply(request.edits);
  const summary = lines.slice(0, MAX_SUMMARY_LINES);
  if (lines.length > summary.length) summary.push(`${lines.length - summary.length} more edits`);
  if (!stored || splicer.steps.length === 0) return { splicer, summary, selected, violations: [] };

  const { components, facts, isLoosened } = rulesOf(snapshotCache, before, stored);
  for (;;) {
    let { violations, dangling } = checkEdit(splicer.difference(), components, facts);
    if (violations.length === 0 && isLoosened && request.strictDtd)
      violations = checkEdit(splicer.difference(), stored.components, facts).violations.map(heldStrictly);
    if (!request.cascades || dangling.length === 0) return { splicer, summary, selected, violations };
    // A removed node may itself be the target of other references, so the loop checks again.
    removeReferences(splicer, editor.operations, dangling);
    summary.push(`remove ${dangling.length} dangling ${dangling.length === 1 ? 'reference' : 'references'}`);
  }
}

/** The warnings are those of the whole edited document, so they take a full check. */
export function dryRun(
  snapshotCache: SnapshotCache,
  commit: string,
  request: EditRequest & { wantsWarnings?: boolean },
): Validation {
  try {
    const document = documentAt(snapshotCache, commit, request.uri, request.ifVersion);
    const { violations, splicer } = tryEdits(snapshotCache, commit, document, request);
    const ruleSets = request.wantsWarnings ? snapshotCache.ruleSets.open(request.rules) : [];
    return { violations, warnings: checkDocument(ruleSets, splicer.view, 0).warnings };
  } catch (error) {
    if (error instanceof XylemError && error.details.violations)
      return { violations: error.details.violations, warnings: [] };
    throw error;
  }
}

export function findTargets(snapshotCache: SnapshotCache, commit: string, request: EditRequest): FoundTargets {
  const document = documentAt(snapshotCache, commit, request.uri, request.ifVersion);
  const { key, version, dtd } = document.live.document(document.ordinal);
  return { key, version, dtd, selected: tryEdits(snapshotCache, commit, document, { ...request, rules: [] }).selected };
}

function tryEdits(snapshotCache: SnapshotCache, commit: string, document: Located, request: EditRequest): EditResult {
  const { state } = snapshotCache.snapshot(commit);
  return makeEdits(snapshotCache, document, underSettings(state, request), SCRATCH, NO_STAMP);
}

/** What the schema allows to be inserted at a place in the document. Null if the document has no schema. */
export function allowed(snapshotCache: SnapshotCache, commit: string, request: PlaceRequest): Allowed | null {
  const view = snapshotCache.versions.open(editedOf(documentAt(snapshotCache, commit, request.uri)));
  const stored = snapshotCache.schemas.openIfAny(request.schema);
  const { state } = snapshotCache.snapshot(commit);
  const splicer = new Splicer(SCRATCH, view, NO_STAMP, stored, snapshotCache.limits);
  const editor = new Editor(splicer, withDeclared(state, request.bindings));
  const { parent, at } = editor.operations.placeAt(editor.one(request.target), request.position);
  if (!stored) return null;
  const { components, isLoosened } = rulesOf(snapshotCache, view, stored);
  const isStrict = isLoosened && state.strictDtd;
  return allowedAt(isStrict ? stored.components : components, view, parent, at);
}

function documentAt(snapshotCache: SnapshotCache, commit: string, uri: string, ifVersion?: number): Located {
  const { state, segments } = snapshotCache.snapshot(commit);
  const found = locateVersion(segments, uri, { ifVersion });
  if (!found) throw missingDocument(state.collection, uri);
  return found;
}

interface Rules {
  stored: StoredSchema;
  components: Schema;
  facts: DoctypeFacts;
  /**
   * Whether the document's DOCTYPE changes the stored DTD's rules, so that `components` may allow more than that DTD.
   */
  isLoosened: boolean;
}

/** No edit can change the DOCTYPE, so all the versions that lie on one base segment share their rules. */
const rulesByLineage = new WeakMap<object, Rules>();

function rulesOf({ limits }: SnapshotCache, view: EditedSegment, stored: StoredSchema): Rules {
  const known = rulesByLineage.get(view.layout.lineage);
  if (known?.stored === stored) return known;
  const prolog = prologOf(view, 0, stored, limits);
  const rules = {
    stored,
    components: componentsFor(prolog, stored),
    facts: doctypeFacts(prolog),
    isLoosened: mayLoosen(prolog, stored),
  };
  rulesByLineage.set(view.layout.lineage, rules);
  return rules;
}

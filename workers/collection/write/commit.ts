// Drafts a commit: applies a batch of writes to a snapshot, and gives the next state with its new blocks.
// Nothing is stored here. The main thread stores the blocks and swaps the head.

import { writeDelta } from '../../edit/overlay/delta.ts';
import { EditedSegment } from '../../edit/overlay/edited-segment.ts';
import { invalidEdit } from '../../edit/refusal.ts';
import { missingDocument, XylemError } from '../../protocol/errors.ts';
import { type Block, type BlockSource, jsonBlock } from '../../segment/format/blocks.ts';
import type { StoredDocument } from '../../segment/format/documents.ts';
import { dtdRevisionOf, needsRulesCheck, type SchemaRevision } from '../../segment/format/schema-revisions.ts';
import { elementRulesOf, sameElementRules, sameNames } from '../../segment/format/word-rules.ts';
import { namespacesFault } from '../declared-namespaces.ts';
import { type DocumentInfo, describeDocument } from '../describe.ts';
import { type ImportRecord, shortHash } from '../format/import-format.ts';
import type { Change } from '../format/log.ts';
import { checkConditions } from '../format/preconditions.ts';
import { type CollectionState, isAffectedByBinding, stateAddress } from '../format/state.ts';
import { DELETED } from '../format/tombstones.ts';
import { type LiveSegment, type Located, locate, locateVersion, overlapping, type Precondition } from '../snapshot.ts';
import type { SnapshotCache } from '../snapshot-cache.ts';
import { checkSegment } from './conformance.ts';
import { describeDelta } from './describe-delta.ts';
import { DraftLog } from './draft-log.ts';
import { DraftSegments, editedOf } from './draft-segments.ts';
import { type EditRequest, makeEdits, underSettings } from './editing.ts';
import { ImportRecords } from './import-records.ts';
import type {
  Configuration,
  DocumentTerms,
  FoundImports,
  Operation,
  Outcome,
  Put,
  RulesBinding,
} from './operations.ts';
import { checkRules } from './rule-checks.ts';

export interface CommitRequest {
  collection: string;
  base: string | null;
  commit: string;
  time: number;
  operations: Operation[];
}

export interface CommitDraft {
  state: CollectionState;
  blocks: Block[];
  /** The outcomes of the first operations. Any others were not applied, and wait for the next commit. */
  outcomes: Outcome[];
}

/**
 * Binding a schema validates the documents before the commit, so some may arrive in between. Up to this size they are
 * validated in the commit itself. If the binding always had to start again, steady writes would keep it from landing.
 */
const MAX_LATE_BYTES = 4 << 20;
const APPLIED: Outcome = { type: 'applied', documents: [] };
const STALE: Outcome = { type: 'stale' };

export function draftCommit(snapshotCache: SnapshotCache, source: BlockSource, request: CommitRequest): CommitDraft {
  const draft = new Draft(snapshotCache, source, request);
  const outcomes: Outcome[] = [];
  for (const operation of request.operations) {
    if (outcomes.length > 0 && draft.needsNextCommit(operation)) break;
    try {
      outcomes.push(draft.apply(operation));
    } catch (error) {
      if (!(error instanceof XylemError) || error.code === 'UNAVAILABLE') throw error;
      outcomes.push({ type: 'refused', failure: error.toFailure() });
    }
    if (operation.type === 'drop') break;
  }
  return { ...draft.finish(), outcomes };
}

class Draft {
  private readonly snapshotCache: SnapshotCache;
  private readonly state: CollectionState;
  private readonly segments: DraftSegments;
  private readonly log: DraftLog;
  private readonly imports: ImportRecords;
  private readonly deltas: Block[] = [];

  constructor(
    snapshotCache: SnapshotCache,
    source: BlockSource,
    { collection, base: previous, commit, time }: CommitRequest,
  ) {
    const base = previous ? snapshotCache.snapshot(previous) : undefined;
    this.snapshotCache = snapshotCache;
    this.state = {
      ...(base?.state ?? { ...absentCollection(0), logs: [], segments: [] }),
      collection,
      commit,
      previous,
      sequence: (base?.state.sequence ?? 0) + 1,
      committedAt: time,
    };
    this.log = new DraftLog(commit, base?.state);
    this.imports = new ImportRecords(source, base?.state.imports);
    this.segments = new DraftSegments(snapshotCache, { commit, time, log: this.log.number }, base?.segments ?? []);
  }

  /**
   * Whether the operation might replace what an earlier one of this commit wrote. It then has to wait, because every
   * version that is acknowledged must be readable in the commit that made it.
   */
  needsNextCommit(operation: Operation): boolean {
    if (operation.type === 'delete' || operation.type === 'edit') return this.log.has(operation.uri);
    if (operation.type === 'put')
      return operation.segments.some(({ id }) => this.urisOf(id).some((uri) => this.log.has(uri)));
    return operation.type !== 'merge' && operation.type !== 'recordImports';
  }

  /** An operation that is refused has changed nothing. */
  apply(operation: Operation): Outcome {
    switch (operation.type) {
      case 'put':
        return this.put(operation);
      case 'edit':
        return this.edit(operation);
      case 'delete':
        return this.delete(operation.uri, operation);
      case 'configure':
        return this.configure(operation);
      case 'recordImports':
        return this.recordImports(operation);
      case 'merge':
        if (!sameElementRules(operation.replacement.output.wordRules, this.state)) return STALE;
        this.segments.replace(operation.replacement);
        return APPLIED;
      case 'drop':
        return this.drop();
    }
  }

  finish(): Omit<CommitDraft, 'outcomes'> {
    const { entries, blocks: tombstones } = this.segments.finish();
    const imports = this.state.exists ? this.imports.write(this.state.commit) : { owner: undefined, blocks: [] };
    const { state, blocks: log } = this.log.finish({ ...this.state, segments: entries, imports: imports.owner });
    const about = { sequence: state.sequence, segments: entries.map((entry) => entry.id) };
    const own = { address: stateAddress(state.commit), about, data: jsonBlock(state) };
    return { state, blocks: [own, ...tombstones, ...log, ...this.deltas, ...imports.blocks] };
  }

  private put({
    segments,
    terms,
    schema,
    isOwnSchema,
    strictDtd,
    rules,
    summary,
    after,
    isQuiet,
    ...precondition
  }: Put): Outcome {
    const { state } = this;
    if (!isOwnSchema && (schema?.name ?? null) !== state.schema) return STALE;
    if ((state.strictDtd && !strictDtd) || !hasRules(state, rules)) return STALE;
    if (segments.some((segment) => !sameElementRules(segment.wordRules, state))) return STALE;
    const replaced = segments.map(({ id }) => {
      const segment = this.snapshotCache.segment(id);
      const candidates = overlapping(this.segments.all, segment);
      return this.urisOf(id).map((uri, ordinal) => {
        const old = locateVersion(candidates, uri, precondition);
        const own = terms?.get(uri);
        return { uri, old, record: own && this.checkTerms(own, segment.documents.at(ordinal), old) };
      });
    });
    const documents: DocumentInfo[] = [];
    for (const [index, segment] of segments.entries()) {
      let live = this.segments.add(segment);
      for (const [ordinal, { uri, old, record }] of replaced[index].entries()) {
        const revived = !old && after && after.log > state.historyFrom ? after : undefined;
        const version = ((old ? old.live.document(old.ordinal) : revived)?.version ?? 0) + 1;
        if (version > 1) live = this.segments.amend({ live, ordinal }, version);
        this.supersede(old, { uri, version, kind: 'PUT', summary, revives: revived?.log });
        if (record) this.imports.set(record);
        if (!isQuiet) documents.push(describeDocument(state.commit, live, ordinal));
      }
    }
    state.exists = true;
    return { type: 'applied', documents };
  }

  /** Throws CONFLICT unless the terms hold. For a document that is being imported, gives its record. */
  private checkTerms(
    { conditions, importedFrom: folder }: DocumentTerms,
    { uri, sha256 }: StoredDocument,
    old: Located | undefined,
  ): ImportRecord | undefined {
    if (conditions) checkConditions(conditions, uri, old?.live.document(old.ordinal));
    if (folder === undefined || sha256 === null) return undefined;
    const hash = shortHash(sha256);
    // Since this import looked and found nothing, another may have stored the file and somebody deleted it.
    if (conditions && !old && this.imports.find(uri)?.hash === hash)
      throw new XylemError('CONFLICT', `${uri} has been deleted since this file was imported`, { uri });
    return { uri, hash, folder };
  }

  private recordImports({ records, historyFrom }: FoundImports): Outcome {
    if (!this.state.exists || this.state.historyFrom !== historyFrom) return { type: 'unchanged' };
    // Another import may have stored and recorded a newer file since these were compared.
    const isStillTrue = ({ uri, hash }: ImportRecord): boolean => {
      if (!this.imports.find(uri)) return true;
      const found = locate(this.segments.all, uri);
      return shortHash(found?.live.document(found.ordinal).sha256 ?? '') === hash;
    };
    for (const record of records.filter(isStillTrue)) this.imports.set(record);
    return APPLIED;
  }

  private edit(request: EditRequest): Outcome {
    const { snapshotCache, state } = this;
    const { uri, schema } = request;
    const old = locateVersion(this.segments.all, uri, request);
    if (!old) throw missingDocument(state.collection, uri);
    const record = old.live.document(old.ordinal);
    if ((record.schema ?? state.schema) !== (schema?.name ?? null)) return STALE;
    if (record.dtd !== dtdRevisionOf(schema ?? undefined)) return STALE;
    if (!hasRules(state, request.rules)) return STALE;
    const { found } = request;
    if (found && (found.key !== record.key || found.version !== record.version || found.dtd !== record.dtd))
      return STALE;

    const id = `${state.commit}.${this.deltas.length}`;
    const stamp = { version: record.version + 1, updatedAt: state.committedAt };
    const { splicer, summary, violations } = makeEdits(snapshotCache, old, underSettings(state, request), id, stamp);
    if (violations.length > 0) throw invalidEdit(violations);
    const before = editedOf(old);
    const edited = { ...before, deltas: [...before.deltas, id] };
    const view = new EditedSegment(id, splicer.view.layout, stamp);
    snapshotCache.versions.remember(edited, view);
    this.deltas.push({ ...writeDelta(id, uri, stamp, splicer.steps), about: describeDelta(view) });
    const live = this.segments.addEdited(view, edited);
    this.supersede(old, { uri, version: stamp.version, kind: 'EDIT', summary });
    return { type: 'applied', documents: [describeDocument(state.commit, live, 0)] };
  }

  /** Logs a new version, and marks the one that it replaces as deleted. */
  private supersede(old: Located | undefined, change: Change): void {
    this.log.record(change, old);
    if (old) this.segments.amend(old, DELETED);
  }

  private delete(uri: string, precondition: Precondition): Outcome {
    const old = locateVersion(this.segments.all, uri, precondition);
    if (!old) return { type: 'unchanged' };
    this.log.record({ uri, kind: 'DELETE', version: old.live.document(old.ordinal).version }, old);
    this.segments.amend(old, DELETED);
    return APPLIED;
  }

  /** Deletes the collection. The feed reports each document as deleted, but no history or import record is kept. */
  private drop(): Outcome {
    if (!this.state.exists) return { type: 'unchanged' };
    for (const live of this.segments.all) {
      for (let ordinal = 0; ordinal < live.entry.documentCount; ordinal++) {
        const { uri, version } = live.document(ordinal);
        if (live.isLive(ordinal)) this.log.record({ uri, kind: 'DELETE', version });
      }
    }
    this.segments.all = [];
    Object.assign(this.state, absentCollection(this.log.number));
    return APPLIED;
  }

  private configure({
    inlineElements = this.state.inlineElements,
    ignoredElements = this.state.ignoredElements,
    replacements,
    language = this.state.language,
    schema,
    strictDtd = this.state.strictDtd,
    namespaces = this.state.namespaces,
    checked,
    isCheckedStrictly,
    rules,
  }: Configuration): Outcome {
    const fault = namespacesFault(namespaces);
    if (fault) throw new XylemError('BAD_USER_INPUT', `in \`namespaces\`: ${fault}`);
    const words = elementRulesOf({ inlineElements, ignoredElements });
    if (replacements.some(({ output }) => !sameElementRules(output.wordRules, words))) return STALE;
    const isCovered = ({ entry, segment }: LiveSegment): boolean =>
      sameElementRules(segment.wordRules, words) || replacements.some(({ inputs }) => inputs.includes(entry.id));
    if (!this.segments.all.every(isCovered)) return STALE;
    if (strictDtd && !isCheckedStrictly) return STALE;
    const unchecked = this.segments.all.filter(({ entry }) => !checked.includes(entry.id));
    if (strictDtd && !this.state.strictDtd && unchecked.some(hasCustomisedDtd)) return STALE;
    const bound = schema === undefined ? this.state.schema : (schema?.name ?? null);
    if (rules && !(rules.scope.bound === bound && this.suitsRules(rules))) return STALE;
    if (schema !== undefined && !this.bind(schema, unchecked, strictDtd)) return STALE;
    if (rules) this.state.rules = rules.names.length > 0 ? rules.names : undefined;
    for (const replacement of replacements) this.segments.replace(replacement);
    Object.assign(this.state, { exists: true, ...words, language: language ?? undefined, strictDtd });
    this.state.namespaces = namespaces?.length ? namespaces : undefined;
    return APPLIED;
  }

  /** Binds the schema, validating the documents that arrived late. False if there are too many to do that here. */
  private bind(identity: SchemaRevision | null, unchecked: LiveSegment[], strictDtd: boolean | undefined): boolean {
    const name = identity?.name ?? null;
    if (name === this.state.schema) return true;
    const late = unchecked.filter(({ entry }) => isAffectedByBinding(entry, name));
    if (late.reduce((bytes, { entry }) => bytes + entry.textBytes, 0) > MAX_LATE_BYTES) return false;
    const { schemas, limits } = this.snapshotCache;
    for (const live of late)
      checkSegment({ collection: this.state.collection, strictDtd }, live, [null], schemas.openIfAny(identity), limits);
    this.state.schema = name;
    return true;
  }

  /** Like `bind`, checks the documents that arrived late. It changes nothing. */
  private suitsRules(rules: RulesBinding): boolean {
    if (!sameNames(rules.previous, this.state.rules ?? [])) return false;
    const checked = new Set(rules.checked);
    const late = this.segments.all.filter(
      ({ entry }) => !checked.has(entry.id) && needsRulesCheck(entry.readings, rules),
    );
    if (late.reduce((bytes, { entry }) => bytes + entry.textBytes, 0) > MAX_LATE_BYTES) return false;
    for (const live of late) checkRules(this.snapshotCache, this.state.collection, live, rules);
    return true;
  }

  private urisOf(segment: string): string[] {
    const { documents } = this.snapshotCache.segment(segment);
    return Array.from({ length: documents.count }, (_, ordinal) => documents.at(ordinal).uri);
  }
}

const hasRules = (state: CollectionState, rules: SchemaRevision[] = []): boolean =>
  sameNames(
    state.rules ?? [],
    rules.map(({ name }) => name),
  );

function hasCustomisedDtd({ entry, segment }: LiveSegment): boolean {
  if (entry.readings.every(({ dtd }) => dtd === null)) return false;
  for (let ordinal = 0; ordinal < entry.documentCount; ordinal++)
    if (segment.documents.at(ordinal).customisesDtd) return true;
  return false;
}

/** The settings of a collection that does not exist. */
function absentCollection(historyFrom: number) {
  return {
    exists: false,
    inlineElements: [],
    ignoredElements: undefined,
    language: undefined,
    schema: null,
    rules: undefined,
    strictDtd: false,
    namespaces: undefined,
    lastDeletion: 0,
    historyFrom,
    recordsAllImports: true,
  } satisfies Partial<CollectionState>;
}

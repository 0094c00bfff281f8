import { LRUCache } from 'lru-cache';
import type { DocumentInfo } from '../../../workers/collection/describe.ts';
import type { ImportRecord } from '../../../workers/collection/format/import-format.ts';
import { type CollectionState, isAffectedByBinding } from '../../../workers/collection/format/state.ts';
import type { Precondition } from '../../../workers/collection/snapshot.ts';
import type { StoredSource, UploadSource } from '../../../workers/collection/write/build.ts';
import type { NewSegment, Replacement } from '../../../workers/collection/write/draft-segments.ts';
import type { EditRequest } from '../../../workers/collection/write/editing.ts';
import type { Deletion, DocumentTerms, Operation, RulesBinding } from '../../../workers/collection/write/operations.ts';
import { missingDocument, type Violation, XylemError } from '../../../workers/protocol/errors.ts';
import { canonicalLanguage } from '../../../workers/protocol/search-options.ts';
import type { SchemaRevision } from '../../../workers/segment/format/schema-revisions.ts';
import { sameElementRules } from '../../../workers/segment/format/word-rules.ts';
import { batchesOf } from '../batches.ts';
import { asGrammar, asRuleSet, checkStoredRules, distinctRuleSets, timeLimitOfRules } from '../catalog/rule-sets.ts';
import { readRegistry, type SchemaRegistry } from '../catalog/schema-registry.ts';
import type { Maintenance } from '../maintenance/maintenance.ts';
import { checkCollectionName, checkElementName, checkUri } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { WorkAccount } from '../runtime/work-account.ts';
import type { Committed, Committer } from './committer.ts';
import { DocumentTurns } from './document-turns.ts';
import { checkSources } from './source-checks.ts';
import { untilCommitted } from './write-outcome.ts';

/** An upload of many documents is split into segments of about this size, which workers parse in parallel. */
const UPLOAD_SEGMENT_BYTES = 8 << 20;
const MAX_PREPARATIONS = 10;
/** An edit whose targets are found beforehand must start again after every edit that another server gets in first. */
const MAX_EDIT_PREPARATIONS = 200;

export interface WriteResult<Result> {
  result: Result;
  /** The collection just after the write. */
  state: CollectionState | undefined;
  /** An upload's validation warnings, each with the URI of its document. */
  warnings?: Violation[];
}

export interface PutOptions extends Precondition {
  /** The name of the schema to validate with, instead of the collection's. */
  schema?: string;
  /** For each URI, its own HTTP conditions and the folder that it is imported from. */
  terms?: Map<string, DocumentTerms>;
  after?: Deletion;
  /** Return no documents, which saves describing thousands of them. */
  isQuiet?: boolean;
}

/** A change to a collection's settings. Those that are undefined stay as they are. */
export interface CollectionSettings {
  inlineElements?: string[];
  ignoredElements?: string[];
  language?: string | null;
  schema?: string | null;
  rules?: string[];
  strictDtd?: boolean;
  namespaces?: CollectionState['namespaces'];
}

interface Retrying {
  /** Runs one attempt, from its preparation to its commit. */
  inTurn(work: () => Promise<Committed>): Promise<Committed>;
  attempts: number;
}

/**
 * Prepares writes and hands them to the committer. Preparing can take seconds, but runs in parallel with other writes.
 */
export class Writer {
  readonly turns = new DocumentTurns();
  private readonly racingEdits = new DocumentTurns();
  private readonly engine: Engine;
  private readonly committer: Committer;
  private readonly maintenance: Maintenance;
  private readonly registry: SchemaRegistry;
  private readonly schemasOfEdits = new LRUCache<string, Pick<EditRequest, 'schema' | 'rules'>>({ max: 256 });

  constructor(engine: Engine, committer: Committer, maintenance: Maintenance, registry: SchemaRegistry) {
    this.registry = registry;
    this.engine = engine;
    this.committer = committer;
    this.maintenance = maintenance;
  }

  /** Stores all the documents or none. They are returned in the order of `sources`. */
  async putDocuments(
    collection: string,
    sources: UploadSource[],
    options: PutOptions = {},
  ): Promise<WriteResult<DocumentInfo[]>> {
    checkCollectionName(collection);
    checkSources(sources, this.engine.settings);
    let warnings: Violation[] = [];
    const { outcome, state } = await this.commit(collection, async () => {
      const prepared = await this.preparePut(collection, sources, options);
      warnings = prepared.warnings;
      return prepared.operation;
    });
    const stored = new Map(
      (outcome.type === 'applied' ? outcome.documents : []).map((document) => [document.uri, document]),
    );
    return { result: sources.flatMap(({ uri }) => stored.get(uri) ?? []), state, warnings };
  }

  async restoreDocument(
    collection: string,
    earlier: DocumentInfo,
    options: PutOptions,
  ): Promise<WriteResult<DocumentInfo>> {
    const sources = [{ uri: earlier.uri, stored: earlier }];
    const summary = [`restore version ${earlier.version}`];
    return soleDocument(
      await this.commit(
        collection,
        async () => (await this.preparePut(collection, sources, options, summary)).operation,
      ),
    );
  }

  /**
   * The edits are applied and validated inside the commit, so that they see the latest state. If their XPaths turn out
   * to delay other writes there, the edit is retried with its targets found beforehand, on the request's own `account`.
   */
  async editDocument(
    collection: string,
    request: Omit<EditRequest, 'schema'>,
    account?: WorkAccount,
  ): Promise<WriteResult<DocumentInfo>> {
    const { engine, registry } = this;
    const { uri } = request;
    checkCollectionName(collection);
    checkUri(uri);
    if (request.ifVersion === undefined) await this.turns.current(collection, uri);
    let isSlow = false;
    let hasRaced = false;
    const prepare = async (attempt: number, wasTooSlow: boolean): Promise<Operation> => {
      isSlow ||= wasTooSlow;
      // The commit returns `stale` if the schema is wrong, so the first attempt can guess: the schema of the
      // collection's last edit, or else the one that it is bound to. Later attempts look up the document's own.
      const recent = attempt === 0 ? this.schemasOfEdits.get(collection) : undefined;
      if (recent) return { type: 'edit', ...request, ...recent };
      if (attempt > 1) await this.maintenance.parseOutdated(collection);
      const state = await engine.currentState(collection);
      if (!state) throw missingDocument(collection, uri);
      const { commit } = state;
      const document = attempt > 0 ? await engine.pool.run('findDocument', { commit, uri }) : null;
      const name = document?.ownSchema ?? state.schema;
      const schema = (name !== null && (await registry.settled(name))) || null;
      const rules = await registry.rulesOf(state);
      this.schemasOfEdits.set(collection, { schema, rules });
      const found = isSlow ? await engine.pool.run('findTargets', { ...request, commit, schema }, account) : undefined;
      hasRaced = isSlow;
      return { type: 'edit', ...request, schema, rules, found };
    };
    // On a busy machine a whole batch of edits to one document can count as slow. Each one that commits makes the
    // others' targets stale, so those that have lost once go one at a time.
    const inTurn: Retrying['inTurn'] = (work) => (hasRaced ? this.racingEdits.take(collection, uri, work) : work());
    return soleDocument(await this.commit(collection, prepare, { inTurn, attempts: MAX_EDIT_PREPARATIONS }));
  }

  async deleteDocument(
    collection: string,
    uri: string,
    precondition: Precondition = {},
  ): Promise<WriteResult<boolean>> {
    checkUri(uri);
    const mustExist = Boolean(precondition.ifVersion || precondition.conditions?.ifMatch);
    return this.remove(collection, { type: 'delete', uri, ...precondition }, mustExist);
  }

  /** Records files as imported without storing them, after comparing them with the given state. */
  async recordImports({ collection, historyFrom }: CollectionState, records: ImportRecord[]): Promise<void> {
    await this.commit(collection, async () => ({ type: 'recordImports', records, historyFrom }));
  }

  deleteCollection(collection: string): Promise<WriteResult<boolean>> {
    return this.remove(collection, { type: 'drop' }, false);
  }

  /**
   * Creates a collection or changes its settings. A change of `inlineElements` or `ignoredElements` indexes every
   * segment again, and takes effect in the same commit as the new segments.
   */
  async putCollection(
    collection: string,
    {
      inlineElements,
      ignoredElements,
      language,
      schema: name,
      rules: ruleNames,
      strictDtd,
      namespaces,
    }: CollectionSettings,
  ): Promise<CollectionState> {
    checkCollectionName(collection);
    const [inline, ignored] = [inlineElements, ignoredElements].map((names) => names && [...new Set(names)]);
    for (const element of [...(inline ?? []), ...(ignored ?? [])]) checkElementName(element);
    const tag = typeof language === 'string' ? canonicalLanguage(language) : language;
    const reindexed = new Map<string, Replacement>();
    const checked = new Map<string, Set<string>>();
    const checkedByRules = new Map<string, Set<string>>();
    const { state } = await this.commit(collection, async () => {
      const schema = typeof name === 'string' ? asGrammar(await this.registry.require(name)) : name;
      const current = await this.engine.currentState(collection);
      const isCheckedStrictly = strictDtd ?? current?.strictDtd ?? false;
      const conditions = JSON.stringify([schema?.revision, current?.schema, isCheckedStrictly]);
      const suiting = checked.get(conditions) ?? new Set<string>();
      checked.set(conditions, suiting);
      if (current) await this.checkDocuments(current, { schema, strictDtd }, suiting);
      const rules =
        name === undefined && !ruleNames ? undefined : await this.bindRules(current, ruleNames, schema, checkedByRules);
      const replacements: Replacement[] = [];
      const words = {
        inlineElements: inline ?? current?.inlineElements ?? [],
        ignoredElements: ignored ?? current?.ignoredElements,
      };
      for (const { id } of current && !sameElementRules(words, current) ? current.segments : []) {
        const earlier = reindexed.get(id);
        const replacement =
          earlier && sameElementRules(earlier.output.wordRules, words)
            ? earlier
            : await this.engine.rewrite(current as CollectionState, [id], words);
        reindexed.set(id, replacement);
        replacements.push(replacement);
      }
      return {
        type: 'configure',
        inlineElements: inline,
        ignoredElements: ignored,
        language: tag,
        replacements,
        schema,
        strictDtd,
        namespaces,
        checked: [...suiting],
        isCheckedStrictly,
        rules,
      };
    });
    if (name === undefined) return state as CollectionState;
    await this.maintenance.parseOutdated(collection);
    return (await this.engine.currentState(collection)) ?? (state as CollectionState);
  }

  /** Checks the documents against the rules that the collection will have. `checked` remembers that between attempts. */
  private async bindRules(
    state: CollectionState | undefined,
    given: string[] | undefined,
    schema: SchemaRevision | null | undefined,
    checked: Map<string, Set<string>>,
  ): Promise<RulesBinding> {
    const previous = state?.rules ?? [];
    const names = distinctRuleSets(given ?? previous);
    const ruleSets = await Promise.all(names.map(async (name) => asRuleSet(await this.registry.require(name))));
    const bound = schema === undefined ? (state?.schema ?? null) : (schema?.name ?? null);
    const check = {
      added: ruleSets.filter(({ name }) => !previous.includes(name)),
      kept: ruleSets.filter(({ name }) => previous.includes(name)),
      scope: { bound, revisions: names.length > 0 ? await readRegistry(this.engine) : [] },
    };
    const conditions = JSON.stringify(check);
    const suiting = checked.get(conditions) ?? new Set<string>();
    checked.set(conditions, suiting);
    for (const entry of state?.segments ?? []) {
      if (!suiting.has(entry.id)) await checkStoredRules(this.engine, state as CollectionState, entry, check);
      suiting.add(entry.id);
    }
    return { ...check, names, previous, checked: [...suiting] };
  }

  /** Validates the documents that the new settings affect. Adds each segment that passes to `checked`, or throws. */
  private async checkDocuments(
    state: CollectionState,
    { schema, strictDtd = state.strictDtd }: { schema?: SchemaRevision | null; strictDtd?: boolean },
    checked: Set<string>,
  ): Promise<void> {
    const bound = schema === undefined ? state.schema : (schema?.name ?? null);
    const isRebound = bound !== state.schema;
    const isTightened = strictDtd && !state.strictDtd;
    for (const entry of state.segments) {
      if (checked.has(entry.id)) continue;
      // The schemas whose documents need checking. Null means the documents that have no schema of their own.
      const owners = new Set(
        isTightened ? entry.readings.flatMap((reading) => (reading.dtd ? [reading.schema] : [])) : [],
      );
      if (isRebound && isAffectedByBinding(entry, bound)) owners.add(null);
      for (const owner of owners) {
        const name = owner ?? bound;
        const governing = owner === null && isRebound ? schema : name !== null && (await this.registry.settled(name));
        const check = { segment: entry.id, owners: [owner], schema: governing || null, strictDtd };
        await this.engine.pool.run('checkSegment', { commit: state.commit, ...check });
      }
      if (owners.size > 0) checked.add(entry.id);
    }
  }

  private async remove(collection: string, operation: Operation, mustExist: boolean): Promise<WriteResult<boolean>> {
    checkCollectionName(collection);
    if (!mustExist && !(await untilCommitted(() => this.engine.currentState(collection))))
      return { result: false, state: undefined };
    const { outcome, state } = await this.commit(collection, async () => operation);
    return { result: outcome.type === 'applied', state };
  }

  /** Prepares an operation and commits it. If the commit finds it stale, it is prepared again on the newer state. */
  private async commit(
    collection: string,
    prepare: (attempt: number, wasTooSlow: boolean) => Promise<Operation>,
    { inTurn, attempts }: Retrying = { inTurn: (work) => work(), attempts: MAX_PREPARATIONS },
  ): Promise<Committed> {
    for (let attempt = 0, wasTooSlow = false; attempt < attempts; attempt++) {
      const { outcome, state, isTooSlow }: Committed = await inTurn(() =>
        untilCommitted(async () => this.committer.submit(collection, await prepare(attempt, wasTooSlow))),
      );
      wasTooSlow = isTooSlow === true;
      if (outcome.type === 'stale') continue;
      if (state) this.maintenance.considerMerging(state);
      return { outcome, state: state?.exists ? state : undefined };
    }
    throw new XylemError(
      'CONFLICT',
      `the collection ${collection} kept changing while this write was prepared; nothing was stored`,
    );
  }

  /** Parses and validates the sources, and stores their segments. Nothing is stored until every source has passed. */
  private async preparePut(
    collection: string,
    sources: (UploadSource | StoredSource)[],
    { schema: own, ...conditions }: PutOptions,
    summary?: string[],
  ): Promise<{ operation: Operation; warnings: Violation[] }> {
    const { engine, registry } = this;
    const head = await engine.store.readHead(collection);
    const state = await engine.stateAt(head);
    const { inlineElements = [], ignoredElements, schema: bound = null, strictDtd = false } = state ?? {};
    const rules = await registry.rulesOf(state);
    const isOwnSchema = own !== undefined;
    // If the bound schema is gone, it was unbound after the head was read. The commit will then find the write stale.
    const schema = isOwnSchema
      ? asGrammar(await registry.require(own))
      : (bound !== null && (await registry.settled(bound))) || null;
    // All parts share one account, so that a large upload takes turns with other uploads.
    const sizeOf = (source: UploadSource | StoredSource): number => ('content' in source ? source.content.length : 0);
    const bytes = sources.reduce(
      (sum, source) => sum + ('content' in source ? sizeOf(source) : engine.settings.maxDocumentBytes),
      0,
    );
    const account = new WorkAccount(
      `(uploads to ${collection})`,
      rules.length > 0 ? timeLimitOfRules(engine, bytes, sources.length) : undefined,
    );
    const written = await Promise.all(
      batchesOf(sources, sizeOf, UPLOAD_SEGMENT_BYTES).map((batch) =>
        engine.pool.run(
          'parse',
          {
            id: engine.newOwnerUnder(head),
            sources: batch,
            inlineElements,
            ignoredElements,
            namesDocument: sources.length > 1,
            schema,
            isOwnSchema,
            strictDtd,
            rules,
            isCrowded: engine.pool.isCrowded,
          },
          account,
        ),
      ),
    );
    if (!head) await engine.headForWriting(collection);
    const segments: NewSegment[] = [];
    for (const segment of written) segments.push(await engine.storeSegment(collection, segment));
    return {
      operation: { type: 'put', segments, schema, isOwnSchema, strictDtd, rules, summary, ...conditions },
      warnings: written.flatMap(({ warnings }) => warnings ?? []),
    };
  }
}

function soleDocument({ outcome, state }: Committed): WriteResult<DocumentInfo> {
  if (outcome.type !== 'applied') throw new Error(`a write of one document was ${outcome.type}`);
  return { result: outcome.documents[0], state };
}

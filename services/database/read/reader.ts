import { deserialize } from 'node:v8';
import DataLoader from 'dataloader';
import type { DocumentInfo, NodeAddress, NodeInfo } from '../../../workers/collection/describe.ts';
import { type CollectionState, leadingBlocksOf, stateAddress } from '../../../workers/collection/format/state.ts';
import type { FieldRequest, FieldResult, NodeFields } from '../../../workers/collection/read/node-fields.ts';
import type { Violation } from '../../../workers/protocol/errors.ts';
import { missingDocument, XylemError } from '../../../workers/protocol/errors.ts';
import type { LookAhead, PlainField } from '../../../workers/protocol/plain-fields.ts';
import type { BrowseRequest, SchemaQuestions } from '../../../workers/schema/browse.ts';
import type { SchemaRevision } from '../../../workers/segment/format/schema-revisions.ts';
import type { TaskInput, TaskName, TaskOutput } from '../../../workers/tasks.ts';
import { Modules } from '../catalog/modules.ts';
import { asGrammar, asRuleSet, distinctRuleSets } from '../catalog/rule-sets.ts';
import { readRegistry, unknownSchema } from '../catalog/schema-registry.ts';
import { byName } from '../catalog/system-state.ts';
import { History } from '../history/history.ts';
import { checkCollectionName } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { nextTurn } from '../runtime/turns.ts';
import { WorkAccount } from '../runtime/work-account.ts';
import { ReplyBudget } from './reply-budget.ts';

const MAX_PREFETCH_BYTES_PER_PAGE = 1 << 20;
const MAX_PREFETCH_BYTES = 16 << 20;
const MAX_OWN_FAILURES = 100;

const expiredCursor = (): XylemError =>
  new XylemError(
    'NOT_FOUND',
    'the cursor has expired, and its snapshot is gone (--grace-ms); start again from the first page',
  );

/**
 * Does the reads of one request. It sees one snapshot of each collection, and has one budget of time and reply size.
 */
export class Reader {
  readonly reply: ReplyBudget;
  readonly account: WorkAccount;
  /** Makes the single error that all failed fields after the first hundred share, since one error for each is slow. */
  shareFailure = (failure: Error): Error => failure;
  private readonly engine: Engine;
  private readonly states = new Map<string, Promise<CollectionState | undefined>>();
  private fields: DataLoader<FieldRequest, unknown> | undefined;
  private answers: DataLoader<BrowseRequest, unknown> | undefined;
  private registry: Promise<SchemaRevision[]> | undefined;
  private modules: Promise<string | null> | undefined;
  private prefetchBytes = 0;
  private ownFailures = 0;

  /** `client` identifies the caller, for example by its API key's id. Workers are shared evenly between clients. */
  constructor(engine: Engine, client = '') {
    const ms = engine.settings.queryTimeoutMs;
    this.engine = engine;
    this.reply = new ReplyBudget(engine.settings);
    this.account = new WorkAccount(client, {
      ms,
      reason: `the query ran past its limit of ${ms} ms (--query-timeout-ms)`,
    });
  }

  /** The collections that the request may read, or null if it may read all. */
  get readable(): ReadonlySet<string> | null {
    return null;
  }

  /** The request's snapshot of a collection, or undefined if the collection does not exist. */
  state(collection: string): Promise<CollectionState | undefined> {
    checkCollectionName(collection);
    const state = this.states.get(collection) ?? this.engine.currentState(collection);
    this.states.set(collection, state);
    return state;
  }

  /** The request's snapshots of all collections, in order of name. */
  async allStates(): Promise<CollectionState[]> {
    const heads = await this.engine.collectionHeads();
    heads.sort((a, b) => byName({ name: a.collection }, { name: b.collection }));
    for (const head of heads)
      if (!this.states.has(head.collection)) this.states.set(head.collection, this.engine.stateAt(head));
    return (await Promise.all(heads.map((head) => this.state(head.collection)))).filter((state) => state !== undefined);
  }

  /** The snapshot at the commit that a cursor names. Throws if it has been garbage-collected. */
  async stateAt(collection: string, commit: string): Promise<CollectionState> {
    const { blocks } = this.engine;
    const current = await this.state(collection);
    if (current?.commit === commit) return current;
    if (!(await blocks.areStored([stateAddress(commit)]))) throw expiredCursor();
    const state = await blocks.state(commit);
    if (state.collection !== collection)
      throw new XylemError('BAD_USER_INPUT', 'the cursor belongs to another collection');
    // A state can outlive its segments: it is newer than they are, and its commit may own tombstones still in use.
    const inUse = new Set(current?.segments.flatMap(leadingBlocksOf));
    const atRisk = state.segments.flatMap(leadingBlocksOf).filter((address) => !inUse.has(address));
    if (!(await blocks.areStored(atRisk))) throw expiredCursor();
    return state;
  }

  async requireDocument({ collection, commit }: CollectionState, uri: string): Promise<DocumentInfo> {
    const document = await this.run('findDocument', { commit, uri });
    if (!document) throw missingDocument(collection, uri);
    return document;
  }

  history(state: CollectionState, uri: string): History {
    return new History(this.engine, this, state, uri);
  }

  /** The commit of the list of modules that the request sees, or null if no module has ever been stored. */
  modulesCommit(): Promise<string | null> {
    this.modules ??= new Modules(this.engine).latestCommit();
    return this.modules;
  }

  /** Throws unless the list of modules that a cursor names can still be read. */
  async requireModulesAt(commit: string): Promise<void> {
    const latest = await this.modulesCommit();
    if (commit !== latest && !(await new Modules(this.engine).isKept(commit, latest))) throw expiredCursor();
  }

  /** All schemas, in order of name. */
  schemas(): Promise<SchemaRevision[]> {
    this.registry ??= readRegistry(this.engine);
    return this.registry;
  }

  async schema(name: string | null): Promise<SchemaRevision | null> {
    return (name !== null && (await this.schemas()).find((schema) => schema.name === name)) || null;
  }

  /** An XSD or a DTD. */
  async requireSchema(name: string): Promise<SchemaRevision> {
    return asGrammar(await this.requireAnySchema(name));
  }

  requireRules(names: readonly string[]): Promise<SchemaRevision[]> {
    return Promise.all(distinctRuleSets(names).map(async (name) => asRuleSet(await this.requireAnySchema(name))));
  }

  /** The rule sets of the collection as of a commit. An earlier version's may have been deleted since. */
  async rulesAt(commit: string): Promise<SchemaRevision[]> {
    const { rules = [] } = await this.engine.blocks.state(commit);
    const found = await Promise.all(rules.map((name) => this.schema(name)));
    return found.filter((schema): schema is SchemaRevision => schema?.language === 'SCHEMATRON');
  }

  async ruleWarningsOf(document: DocumentInfo): Promise<Violation[]> {
    const rules = await this.rulesAt(document.commit);
    return rules.length > 0 ? this.field(document, 'ruleWarnings', rules) : [];
  }

  private async requireAnySchema(name: string): Promise<SchemaRevision> {
    const schema = await this.schema(name);
    if (!schema) throw unknownSchema(name, await this.schemas());
    return schema;
  }

  async schemaOf({ ownSchema, commit }: DocumentInfo): Promise<SchemaRevision | null> {
    const schema = await this.schema(ownSchema ?? (await this.engine.blocks.state(commit)).schema);
    // The name that an earlier version had may be a rule set's by now.
    return schema?.language === 'SCHEMATRON' ? null : schema;
  }

  /** Switches to the state that a write left, so that the request reads its own write. Its time limit starts again. */
  moveTo(collection: string, state: CollectionState | undefined): void {
    this.states.set(collection, Promise.resolve(state));
    this.registry = undefined;
    this.account.restartClock();
  }

  /** Like `moveTo`, after a write to a schema. That may have changed any collection, so all snapshots are dropped. */
  dropSnapshots(): void {
    this.states.clear();
    this.modules = undefined;
    this.registry = undefined;
    this.account.restartClock();
  }

  run<Name extends TaskName>(name: Name, input: TaskInput<Name>): Promise<TaskOutput<Name>> {
    return this.engine.pool.run(name, input, this.account);
  }

  /** Reads a field of a node. All fields requested in one turn of the event loop go to a worker as one task. */
  field<Field extends keyof NodeFields>(
    { commit, segment, node }: NodeAddress,
    field: Field,
    argument: NodeFields[Field][0],
    valuesPerNode = 0,
  ): Promise<NodeFields[Field][1]> {
    this.fields ??= new DataLoader(
      (requests) => this.readFields(requests).catch((error) => this.failures(requests.length, error)),
      { cache: false },
    );
    return this.fields.load({ commit, segment, node, field, argument, valuesPerNode }) as Promise<NodeFields[Field][1]>;
  }

  browse<Question extends keyof SchemaQuestions>(
    schema: SchemaRevision,
    question: Question,
    argument: SchemaQuestions[Question][0],
  ): Promise<SchemaQuestions[Question][1]> {
    this.answers ??= new DataLoader((requests) => this.readAnswers(requests), { cache: false });
    return this.answers.load({ schema, question, argument }) as Promise<SchemaQuestions[Question][1]>;
  }

  /**
   * Asks for fields to be returned with a page of nodes. Each page gets only a small allowance, because many pages can
   * be in progress before any of them is charged to the reply.
   */
  lookAhead(fields: PlainField[]): LookAhead {
    const room = Math.min(MAX_PREFETCH_BYTES - this.prefetchBytes, this.reply.room);
    this.prefetchBytes += MAX_PREFETCH_BYTES_PER_PAGE;
    return { fields: room > 0 ? fields : [], maxBytes: Math.min(room, MAX_PREFETCH_BYTES_PER_PAGE) };
  }

  /** Returns a field that came with its node, or otherwise reads it. */
  plainField({ document: { commit, segment }, node, fields }: NodeInfo, field: PlainField): string | Promise<string> {
    const known = fields?.[field];
    if (known !== undefined && this.reply.trySpend(known.length)) return known;
    return this.field({ commit, segment, node }, field, null);
  }

  /** Fails the request's tasks with TIMEOUT, and frees their workers. */
  stop(reason: string): void {
    this.account.stop(new XylemError('TIMEOUT', reason));
  }

  private failures(count: number, failure: Error): Error[] {
    // Stop the request: its other batches would only hit the same limit.
    if (failure instanceof XylemError && failure.code === 'LIMIT_EXCEEDED') this.account.stop(failure);
    const shared = this.shareFailure(failure);
    return Array.from({ length: count }, () => (this.ownFailures++ < MAX_OWN_FAILURES ? failure : shared));
  }

  private async readAnswers(requests: readonly BrowseRequest[]): Promise<unknown[]> {
    const { answers } = await this.reply.spendOn((maxBytes) =>
      this.run('browse', { requests: [...requests], maxBytes }),
    );
    return answers;
  }

  /** A large batch of results arrives in serialised parts. Each is deserialised in its own turn of the event loop. */
  private async readFields(requests: readonly FieldRequest[]): Promise<unknown[]> {
    const {
      results,
      packed,
      values: expected,
    } = await this.reply.spendOn((maxBytes) =>
      this.run('readFields', { requests: [...requests], maxBytes, maxValues: this.reply.roomForValues }),
    );
    this.reply.expectValues(expected);
    const values = results.map((result) => ('failure' in result ? XylemError.from(result.failure) : result.value));
    let previous: Promise<unknown> = Promise.resolve();
    for (const { count, bytes } of packed) {
      const part = previous.then(nextTurn).then((): FieldResult[] => {
        if (this.account.failure) throw this.shareFailure(this.account.failure);
        return deserialize(bytes);
      });
      previous = part;
      for (let index = 0; index < count; index++) values.push(part.then((found) => unwrap(found[index])));
    }
    return values;
  }
}

function unwrap(result: FieldResult): unknown {
  if ('failure' in result) throw XylemError.from(result.failure);
  return result.value;
}

// The typed list of tasks: the only door into the workers. It loads none of the code behind it.

import type { MessagePort } from 'node:worker_threads';
import type { DocumentInfo, NodeInfo } from './collection/describe.ts';
import type { ImportTasks } from './collection/read/import-lookup.ts';
import type { FieldBatch, FieldRequest } from './collection/read/node-fields.ts';
import type { Page, PageRequest } from './collection/read/paging.ts';
import type {
  DocumentFilter,
  Evaluation,
  HintsRequest,
  Hit,
  NodeIdentity,
  NodePage,
  SearchRequest,
  XPathRequest,
} from './collection/read/queries.ts';
import type { NameLevels, PathSummary } from './collection/read/summaries.ts';
import type { ParseRequest, RewriteRequest } from './collection/write/build.ts';
import type { CommitDraft, CommitRequest } from './collection/write/commit.ts';
import type { Verdict } from './collection/write/conformance.ts';
import type { EditRequest, FoundTargets, PlaceRequest } from './collection/write/editing.ts';
import type { TransferTasks } from './download/task-types.ts';
import type { Failure, Violation } from './protocol/errors.ts';
import type { Limits } from './protocol/limits.ts';
import type { LookAhead } from './protocol/plain-fields.ts';
import type { JoinStrategy } from './query/plan/plan-report.ts';
import type { ReshapeTasks } from './reshape/task-types.ts';
import type { BrowseRequest } from './schema/browse.ts';
import type { Allowed } from './schema/incremental/allowed.ts';
import type { CompileRequest, WrittenSchema } from './schema/stored-writer.ts';
import type { SchemaRevision, SchemaScope } from './segment/format/schema-revisions.ts';
import type { IndexInput, Outline, WrittenValues, WrittenWords } from './segment/format/unindexed-segment.ts';
import type { WrittenSegment } from './segment/writer/segment-writer.ts';
import type { VerifyTasks } from './verify/task-types.ts';

export { freeDeadBuffers } from './budget/huge-uploads.ts';
export type { NodeAddress } from './collection/describe.ts';
export * from './collection/format/import-format.ts';
export {
  CHANGES_PER_PAGE,
  type Change,
  changesAddress,
  type Log,
  logOwner,
  type Replaced,
} from './collection/format/log.ts';
export * from './collection/format/preconditions.ts';
export {
  type CollectionState,
  isAffectedByBinding,
  type LogLink,
  leadingBlocksOf,
  ownersOf,
  type SegmentEntry,
  sameNames,
  stateAddress,
} from './collection/format/state.ts';
export type { ImportTarget } from './collection/read/import-lookup.ts';
export type { FieldResult, NodeFields } from './collection/read/node-fields.ts';
export type { Mark } from './collection/read/paging.ts';
export type { Precondition } from './collection/snapshot.ts';
export type { Source, StoredSource } from './collection/write/build.ts';
export type { Deletion, DocumentTerms, Operation, Outcome } from './collection/write/commit.ts';
export type { NewSegment, Replacement } from './collection/write/draft-segments.ts';
export * from './download/task-types.ts';
export type { Edit, Target } from './edit/editor.ts';
export {
  type ErrorCode,
  missingDocument,
  replyTooLarge,
  tooManyValues,
  type Violation,
  XylemError,
} from './protocol/errors.ts';
export { DEFAULT_LIMITS, limitsOf } from './protocol/limits.ts';
export { BYTES_PER_NODE, type LookAhead, PLAIN_FIELDS, type PlainField } from './protocol/plain-fields.ts';
export type { Bindings } from './query/plan/static-context.ts';
export * from './reshape/task-types.ts';
export type { AttributeInfo, ElementInfo, SchemaQuestions, TypeInfo } from './schema/browse.ts';
export { decodeBlock, encodeBlock, isIntact } from './segment/format/block-codec.ts';
export { type Block, jsonBlock } from './segment/format/blocks.ts';
export { isOutdated } from './segment/format/schema-revisions.ts';
export { manifestBlock, nodeBlocks, type Outline, textBlocks } from './segment/format/unindexed-segment.ts';
export type {
  BrowseRequest,
  DocumentInfo,
  EditRequest,
  FieldRequest,
  Limits,
  NodeIdentity,
  NodeInfo,
  NodePage,
  Page,
  PageRequest,
  SchemaRevision,
  SchemaScope,
  WrittenSegment,
  XPathRequest,
};

/** A task that reads the snapshot of one commit. */
type At<Input> = Input & { commit: string };

export interface Tasks extends ImportTasks, ReshapeTasks, TransferTasks, VerifyTasks {
  parse(input: ParseRequest): WrittenSegment | Outline;
  indexValues(input: IndexInput): WrittenValues;
  indexWords(input: IndexInput): WrittenWords;
  rewrite(input: At<RewriteRequest>): WrittenSegment;
  commit(input: CommitRequest): CommitDraft;
  dryRun(input: At<EditRequest>): Violation[];
  findTargets(input: At<EditRequest>): FoundTargets;
  allowed(input: At<PlaceRequest>): Allowed | null;

  compileSchema(input: CompileRequest): WrittenSchema;
  /** Fails with INVALID_DOCUMENT unless `schema` suits the documents whose own schema is among `owners`. */
  checkSegment(
    input: At<{ segment: string; owners: (string | null)[]; schema: SchemaRevision | null; strictDtd?: boolean }>,
  ): void;
  validate(input: { content: string | Uint8Array; schema: SchemaRevision | null }): Verdict;
  browse(input: { requests: BrowseRequest[]; maxBytes: number }): { answers: unknown[]; bytes: number };

  select(input: At<XPathRequest & { strategy: JoinStrategy; page: PageRequest; ahead?: LookAhead }>): NodePage;
  evaluate(input: At<XPathRequest>): Evaluation;
  hints(input: At<HintsRequest>): string[];
  search(input: At<SearchRequest & { ahead?: LookAhead }>): Page<Hit>;
  findDocument(input: At<{ uri: string }>): DocumentInfo | null;
  documentAt(input: At<{ segment: string; ordinal: number }>): DocumentInfo;
  findNode(input: At<NodeIdentity>): NodeInfo | null;
  listDocuments(input: At<DocumentFilter & { page: PageRequest }>): Page<DocumentInfo>;
  levels(input: At<object>): NameLevels[];
  paths(input: At<{ scope: SchemaScope }>): PathSummary[];
  readFields(input: { requests: FieldRequest[]; maxBytes: number; maxValues: number }): FieldBatch;
}

export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]>[0];
export type TaskOutput<Name extends TaskName> = ReturnType<Tasks[Name]>;
export type TaskOutcome<Name extends TaskName> = { output: TaskOutput<Name> } | { failure: Failure };
export type TaskReply<Name extends TaskName> = TaskOutcome<Name> | { interrupted: true };

export interface TaskMessage<Name extends TaskName> {
  name: Name;
  input: TaskInput<Name>;
  /** Its index in `stopFlags`. */
  stopFlag: number;
  hasMemoryLimit: boolean;
}

export const THREAD_ENTRY = new URL('./thread.js', import.meta.url);

export interface ThreadSetup {
  limits: Limits;
  tagFinder: WebAssembly.Module;
  /** One Int32 that grows as the block cache evicts. Workers then let go of the blocks they hold. */
  evictions: SharedArrayBuffer;
  /** The main thread sets a task's flag to 1 to ask it to stop. */
  stopFlags: Int32Array;
}

/**
 * A worker sends this once. It then posts lists of addresses on `port` and waits on `replied`,
 * which the main thread sets to 1 after posting a `BlockReply`.
 */
export interface BlockChannel {
  port: MessagePort;
  replied: Int32Array;
}

export type BlockReply = { blocks: SharedArrayBuffer[] } | { failure: Failure };

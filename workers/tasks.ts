// Every task that the main thread can ask of a worker: what it takes, what it gives, and which threads run it.
// Its handler is in `thread/handlers/`. This file imports only types, so the main thread loads none of that code.

import type { Sized } from './budget/byte-budget.ts';
import type { DocumentInfo, NodeAddress, NodeInfo } from './collection/describe.ts';
import type { ImportTarget, KeptVersion } from './collection/read/import-lookup.ts';
import type { FieldBatch, FieldRequest } from './collection/read/node-fields.ts';
import type { Page, PageRequest } from './collection/read/paging.ts';
import type {
  DocumentFilter,
  Evaluation,
  HintsRequest,
  NodeIdentity,
  PageOfNodes,
  XPathRequest,
} from './collection/read/queries.ts';
import type {
  CompletionRequest,
  FacetRequest,
  PageOfHits,
  SearchQuestion,
  SearchRequest,
} from './collection/read/searches.ts';
import type { NameLevels, PathSummary } from './collection/read/summaries.ts';
import type { ParseRequest, RewriteRequest, UploadSource } from './collection/write/build.ts';
import type { CommitDraft, CommitRequest } from './collection/write/commit.ts';
import type { Validation, ValidationOptions } from './collection/write/conformance.ts';
import type { EditRequest, FoundTargets, PlaceRequest } from './collection/write/editing.ts';
import type { DocumentFile, TextSpan } from './download/document-file.ts';
import type { Edited } from './edit/overlay/versions.ts';
import type { NameRequest, StoredList } from './inspect/lists.ts';
import type { StoredNode } from './inspect/nodes.ts';
import type { StoredPath } from './inspect/paths.ts';
import type { InspectedRows, InspectRequest } from './inspect/scope.ts';
import type { StoredSegmentInfo } from './inspect/segments.ts';
import type { ChangesRun, ObjectChanges } from './models/changes/object-changes.ts';
import type { Draft, DraftRequest } from './models/draft/draft.ts';
import type { Model } from './models/format/model.ts';
import type { ModelAnswer, ModelSource } from './models/format/selections.ts';
import type { InputViolation, WritePlan } from './models/format/writes.ts';
import type { ModelRun } from './models/read/read-selections.ts';
import type { WriteRun } from './models/write/plan-write.ts';
import type { Failure, Violation } from './protocol/errors.ts';
import type { LookAhead } from './protocol/plain-fields.ts';
import type { ChunkOutlet, ResultChunk } from './protocol/result-chunks.ts';
import type { QueryAssistance } from './query/assisting.ts';
import type { JoinStrategy } from './query/plan/plan-report.ts';
import type { Bindings } from './query/xpath1/static-context.ts';
import type { Recipe } from './reshape/composition/recipe.ts';
import type { MappingRow } from './reshape/diagrams/mapping-table.ts';
import type { DownloadRequest, SelectedRows } from './reshape/rows/download.ts';
import type { PositionedRow, RowsRequest } from './reshape/rows/page.ts';
import type { ExportProgress } from './reshape/tables/export.ts';
import type { ViewDefinition } from './reshape/views/definition.ts';
import type { ViewPage, ViewRequest } from './reshape/views/query.ts';
import type { BrowseRequest } from './schema/browse.ts';
import type { Allowed } from './schema/incremental/allowed.ts';
import type { CompileRequest, WrittenSchema } from './schema/stored-writer.ts';
import type { Facet } from './search/facets.ts';
import type { Completion } from './search/suggestions.ts';
import type { BlockDescription } from './segment/format/blocks.ts';
import type { RulesCheck, SchemaRevision, SchemaScope } from './segment/format/schema-revisions.ts';
import type { IndexInput, UnindexedSegment, WrittenValues, WrittenWords } from './segment/format/unindexed-segment.ts';
import type { WrittenSegment } from './segment/format/written-segment.ts';
import type { Answer, Selection } from './xquery/answer.ts';
import type { RunOutcome, XQueryRun } from './xquery/request.ts';

/** Readers run queries and commits, under a request's budget. Builders run whatever may take seconds. */
export type PoolName = 'readers' | 'builders';

export interface Task<Input, Output> {
  pool: PoolName;
  /** Set for a builder's task whose work follows the size of an upload. A small one is given to a reader instead. */
  uploadBytes?: (input: Input) => number;
  /** Never set. It only carries the types. */
  signature?: (input: Input) => Output;
}

const task = <Input, Output>(pool: PoolName, uploadBytes?: (input: Input) => number): Task<Input, Output> => ({
  pool,
  uploadBytes,
});

/** The input of a task that reads the snapshot of one commit. */
type At<Input> = Input & { commit: string };
/** The input of a task whose result goes into a reply, and must fit what is left of it. */
type Limited<Input> = Input & { maxBytes: number };

export const TASKS = {
  // Writing.
  parse: task<ParseRequest, WrittenSegment | UnindexedSegment>('builders', ({ sources }) =>
    sources.reduce(
      (bytes, source) => bytes + ('content' in source ? source.content.length : Number.POSITIVE_INFINITY),
      0,
    ),
  ),
  indexValues: task<IndexInput, WrittenValues>('builders'),
  indexWords: task<IndexInput, WrittenWords>('builders'),
  rewrite: task<At<RewriteRequest>, WrittenSegment>('builders'),
  commit: task<CommitRequest, CommitDraft>('readers'),
  dryRun: task<At<EditRequest & { wantsWarnings?: boolean }>, Validation>('readers'),
  findTargets: task<At<EditRequest>, FoundTargets>('readers'),
  allowed: task<At<PlaceRequest>, Allowed | null>('readers'),
  findImportTargets: task<At<{ uris: string[] }>, ImportTarget[]>('readers'),
  /** Gives the SHA-256 of each version as it was uploaded, or null for one that an edit made. */
  hashesOfVersions: task<{ versions: KeptVersion[] }, (string | null)[]>('readers'),

  // Schemas.
  compileSchema: task<CompileRequest, WrittenSchema>('builders'),
  /** Fails with INVALID_DOCUMENT unless `schema` suits the documents whose own schema is among `owners`. */
  checkSegment: task<
    At<{ segment: string; owners: (string | null)[]; schema: SchemaRevision | null; strictDtd?: boolean }>,
    void
  >('builders'),
  /** Fails with INVALID_DOCUMENT unless the segment's documents keep the rules. */
  checkRules: task<At<{ segment: string } & RulesCheck>, void>('builders'),
  validate: task<
    { content: string | Uint8Array; schema: SchemaRevision | null; rules?: SchemaRevision[] } & ValidationOptions,
    Validation
  >('builders', ({ content }) => content.length),
  browse: task<Limited<{ requests: BrowseRequest[] }>, { answers: unknown[]; bytes: number }>('readers'),

  // Queries.
  select: task<At<XPathRequest & { strategy: JoinStrategy; page: PageRequest; ahead?: LookAhead }>, PageOfNodes>(
    'readers',
  ),
  /** Helps another worker with its query. The scheduler starts it, and only on a thread that would be idle. */
  assist: task<QueryAssistance, void>('readers'),
  evaluate: task<At<XPathRequest>, Evaluation>('readers'),
  hints: task<At<HintsRequest>, string[]>('readers'),
  search: task<At<SearchRequest & { ahead?: LookAhead }>, PageOfHits>('readers'),
  countFacet: task<At<SearchQuestion & { facet: FacetRequest }>, Facet[]>('readers'),
  correctSearch: task<At<SearchQuestion>, string | null>('readers'),
  completeWord: task<At<CompletionRequest>, Completion[]>('readers'),
  findDocument: task<At<{ uri: string }>, DocumentInfo | null>('readers'),
  documentAt: task<At<{ segment: string; ordinal: number }>, DocumentInfo>('readers'),
  findNode: task<At<NodeIdentity>, NodeInfo | null>('readers'),
  listDocuments: task<At<DocumentFilter & { page: PageRequest }>, Page<DocumentInfo>>('readers'),
  levels: task<At<object>, NameLevels[]>('readers'),
  paths: task<At<{ scope: SchemaScope }>, PathSummary[]>('readers'),
  readFields: task<Limited<{ requests: FieldRequest[]; maxValues: number }>, FieldBatch>('readers'),

  // XQuery.
  xquery: task<Limited<XQueryRun & { selection: Selection }>, RunOutcome<Answer>>('readers'),
  /** Posts the serialised result in chunks, and gives the last. It gives null if it gave way to other tasks. */
  streamXQuery: task<XQueryRun & { outlet: ChunkOutlet }, RunOutcome<ResultChunk | null>>('readers'),
  /** Fails with the query's first static error. */
  checkXQuery: task<XQueryRun, RunOutcome<true>>('readers'),
  builtInFunctions: task<object, { name: string; declaration: string }[]>('readers'),
  /** Gives a library module's namespace, or fails with its first static error. `modules` is the commit of their list. */
  checkModule: task<{ source: string; modules: string | null }, string>('readers'),

  // Models.
  draftModel: task<At<DraftRequest>, Draft | null>('readers'),
  /** Fails with INVALID_MODEL. `modules` is the commit of the list of library modules. */
  checkModel: task<{ source: ModelSource; modules: string | null; checksXPaths: boolean }, Model>('readers'),
  readModel: task<Limited<ModelRun>, RunOutcome<ModelAnswer>>('readers'),
  planWrite: task<WriteRun, RunOutcome<WritePlan>>('readers'),
  blameInput: task<WriteRun & { violations: Violation[] }, InputViolation[]>('readers'),
  findChanges: task<ChangesRun, RunOutcome<ObjectChanges>>('readers'),

  // Reshaping.
  pageOfRows: task<Limited<At<RowsRequest & { page: PageRequest }>>, Sized<Page<PositionedRow>>>('readers'),
  startRows: task<At<DownloadRequest>, { header: string; bindings: Bindings }>('readers'),
  selectRows: task<At<RowsRequest & { firstUri: string }>, { selected: SelectedRows; next?: string }>('readers'),
  writeRows: task<At<DownloadRequest & { selected: SelectedRows; from: number }>, { bytes: Uint8Array; to: number }>(
    'readers',
  ),
  /** Gives no `progress` with the last chunk. */
  writeTables: task<At<{ progress?: ExportProgress }>, { bytes: Uint8Array; progress?: ExportProgress }>('readers'),
  readTables: task<Limited<Pick<UploadSource, 'content'>>, UploadSource[]>('readers'),
  /** Undefined stands for the collection of the request. */
  collectionsToCompose: task<Recipe, (string | undefined)[]>('readers'),
  compose: task<Limited<{ recipe: Recipe; commits: Map<string | undefined, string> }>, Sized<string>>('readers'),
  checkView: task<ViewDefinition, void>('readers'),
  queryView: task<Limited<ViewRequest>, Sized<ViewPage>>('readers'),
  dtdFromClassDiagram: task<Limited<{ diagram: string }>, Sized<string>>('readers'),
  mappingTable: task<Limited<{ schema: SchemaRevision; root?: string; maxLevel?: number }>, Sized<MappingRow[]>>(
    'readers',
  ),
  classDiagram: task<Limited<{ schema: SchemaRevision; root?: string }>, Sized<string>>('readers'),

  // Downloading a document as a file.
  planFile: task<At<{ uri: string }>, DocumentFile | null>('readers'),
  /** For an earlier version, which is known by its place and not by its URI. */
  planFileAt: task<NodeAddress, DocumentFile>('readers'),
  /** Gives the first piece of a span of text. The rest starts at `next`. */
  readPiece: task<TextSpan, { bytes: Uint8Array; next: number }>('readers'),
  /** Gives the size of that piece, or null if the document's encoding cannot hold it. */
  measurePiece: task<TextSpan, { size: number | null; next: number }>('readers'),

  // Verification. Each gives the faults that it found, in words. `dtds` are the revisions that can still be read.
  verifyStored: task<{ segment: string; dtds: SchemaRevision[] }, string[]>('readers'),
  verifyEdited: task<At<{ segment: string; dtds: SchemaRevision[] }>, string[]>('readers'),
  verifySnapshot: task<At<object>, string[]>('readers'),
  verifyEarlier: task<At<object>, string[]>('readers'),
  verifySchema: task<{ schema: SchemaRevision }, string[]>('readers'),
  verifyModels: task<At<object>, string[]>('readers'),
  verifyModules: task<At<object>, string[]>('readers'),

  // Showing what is stored.
  inspectNodes: task<At<InspectRequest & { uri: string }>, InspectedRows<StoredNode>>('readers'),
  inspectLevels: task<At<InspectRequest & NameRequest>, InspectedRows<StoredList>>('readers'),
  inspectPostings: task<At<InspectRequest & NameRequest & { level: number }>, InspectedRows<StoredNode>>('readers'),
  inspectPaths: task<At<InspectRequest>, InspectedRows<StoredPath>>('readers'),
  inspectSegments: task<At<InspectRequest>, InspectedRows<StoredSegmentInfo>>('readers'),
  /** Gives the plain fields of a stored segment's blocks of nodes and postings, by address. */
  describeSegment: task<{ segment: string }, Map<string, BlockDescription>>('builders'),
  /** Gives the plain fields of the last of the deltas. */
  describeDelta: task<Edited, BlockDescription>('builders'),
};

export type TaskName = keyof typeof TASKS;
type Signature<Name extends TaskName> = NonNullable<(typeof TASKS)[Name]['signature']>;
export type TaskInput<Name extends TaskName> = Parameters<Signature<Name>>[0];
export type TaskOutput<Name extends TaskName> = ReturnType<Signature<Name>>;
export type TaskOutcome<Name extends TaskName> = { output: TaskOutput<Name> } | { failure: Failure };
export type TaskReply<Name extends TaskName> = TaskOutcome<Name> | { interrupted: true };

export interface TaskMessage<Name extends TaskName> {
  name: Name;
  input: TaskInput<Name>;
  /** Its index in `stopFlags`. */
  stopFlag: number;
  hasMemoryLimit: boolean;
}

/** The build bundles `thread/entry.ts` into this file. */
export const THREAD_ENTRY = new URL('./thread.js', import.meta.url);

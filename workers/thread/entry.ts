// The entry of a worker thread.

import { workerData } from 'piscina';
import { Interrupted, startTask } from '../budget/task-budget.ts';
import { importTasks } from '../collection/read/import-lookup.ts';
import { readAhead, readFields } from '../collection/read/node-fields.ts';
import {
  documentAt,
  evaluate,
  findDocument,
  findNode,
  hints,
  listDocuments,
  search,
  select,
} from '../collection/read/queries.ts';
import { levelTable, pathTable } from '../collection/read/summaries.ts';
import { Catalogue } from '../collection/snapshot-cache.ts';
import { encoded, parseUpload, rewriteSegments } from '../collection/write/build.ts';
import { draftCommit } from '../collection/write/commit.ts';
import { checkSegment, validateSource } from '../collection/write/conformance.ts';
import { allowed, dryRun, findTargets } from '../collection/write/editing.ts';
import { transferTasks } from '../download/task-table.ts';
import { XylemError } from '../protocol/errors.ts';
import { reshapeTasks } from '../reshape/task-table.ts';
import { browse } from '../schema/browse.ts';
import { writeSchema } from '../schema/stored-writer.ts';
import { indexValues, indexWords } from '../segment/writer/build-indexes.ts';
import type { TaskInput, TaskMessage, TaskName, TaskOutput, TaskReply, ThreadSetup } from '../tasks.ts';
import { verifyTasks } from '../verify/task-table.ts';
import { loadTagFinder } from '../xml/tag-finder.ts';
import { BlockClient } from './block-client.ts';

const { limits, tagFinder, evictions, stopFlags } = workerData as ThreadSetup;
const blocks: BlockClient = new BlockClient(evictions, () => catalogue.releaseBlocks());
const catalogue = new Catalogue(blocks, limits);
const { schemas } = catalogue;
await loadTagFinder(tagFinder);

const tasks: { [Name in TaskName]: (input: TaskInput<Name>) => TaskOutput<Name> } = {
  parse: (input) => parseUpload(input, catalogue),
  indexValues: (input) => encoded(indexValues(input), input),
  indexWords: (input) => encoded(indexWords(input), input),
  rewrite: (input) => {
    const written = rewriteSegments(catalogue.snapshot(input.commit), input, limits, schemas);
    return encoded(written, written);
  },
  commit: (input) => {
    const draft = draftCommit(catalogue, blocks, input);
    if (draft.outcomes.some(({ type }) => type === 'applied')) blocks.keep(draft.blocks);
    return draft;
  },
  dryRun: (input) => dryRun(catalogue, input.commit, input),
  findTargets: (input) => findTargets(catalogue, input.commit, input),
  allowed: (input) => allowed(catalogue, input.commit, input),

  compileSchema: (input) => writeSchema(input, limits),
  checkSegment: ({ commit, segment, owners, schema, strictDtd }) => {
    const snapshot = catalogue.snapshot(commit);
    const live = snapshot.segment(segment);
    if (live)
      checkSegment(
        { collection: snapshot.state.collection, strictDtd },
        live,
        owners,
        schemas.openIfAny(schema),
        limits,
      );
  },
  validate: ({ content, schema }) => validateSource(content, schemas.openIfAny(schema), limits),
  browse: ({ requests, maxBytes }) => browse(schemas, requests, maxBytes),

  select: (input) => {
    const page = select(catalogue.snapshot(input.commit), input, input.strategy, input.page);
    if (input.ahead) readAhead(catalogue, page.items, input.ahead);
    return page;
  },
  evaluate: (input) => evaluate(catalogue.snapshot(input.commit), input),
  hints: (input) => hints(catalogue.snapshot(input.commit), input),
  search: (input) => {
    const page = search(catalogue.snapshot(input.commit), input);
    if (input.ahead)
      readAhead(
        catalogue,
        page.items.map((hit) => hit.node),
        input.ahead,
      );
    return page;
  },
  findDocument: ({ commit, uri }) => findDocument(catalogue.snapshot(commit), uri),
  documentAt: ({ commit, segment, ordinal }) => documentAt(catalogue.snapshot(commit), segment, ordinal),
  findNode: (input) => findNode(catalogue.snapshot(input.commit), input),
  listDocuments: (input) => listDocuments(catalogue.snapshot(input.commit), input, input.page),
  levels: ({ commit }) => levelTable(catalogue.snapshot(commit)),
  paths: ({ commit, scope }) => pathTable(catalogue.snapshot(commit), scope, schemas),
  readFields: ({ requests, ...room }) => readFields(catalogue, requests, room),

  ...importTasks(catalogue, blocks),
  ...reshapeTasks(catalogue),
  ...transferTasks(catalogue),
  ...verifyTasks(catalogue, blocks),
};

export default function run<Name extends TaskName>(message: TaskMessage<Name>): TaskReply<Name> {
  const { name, input, stopFlag, hasMemoryLimit } = message;
  startTask({
    isToldToStop: () => Atomics.load(stopFlags, stopFlag) === 1,
    maxMemoryBytes: hasMemoryLimit ? limits.maxQueryMemoryBytes : Number.POSITIVE_INFINITY,
  });
  try {
    blocks.releaseIfEvicted();
    return { output: tasks[name](input) };
  } catch (error) {
    if (error instanceof Interrupted) return { interrupted: true };
    if (error instanceof XylemError) return { failure: error.toFailure() };
    if (!isOutOfRoom(error)) throw error;
    return {
      failure: new XylemError(
        'LIMIT_EXCEEDED',
        `the request needs more memory than a worker has (${error.message})`,
      ).toFailure(),
    };
  }
}

function isOutOfRoom(error: unknown): error is Error {
  return (
    error instanceof Error &&
    /^(?:Invalid string length|Cannot create a string longer|Array buffer allocation|Maximum call stack)/.test(
      error.message,
    )
  );
}

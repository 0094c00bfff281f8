// The entry of a worker thread.

import { workerData } from 'piscina';
import { setRecruiter } from '../budget/spreading.ts';
import { Interrupted, startTask } from '../budget/task-budget.ts';
import { SnapshotCache } from '../collection/snapshot-cache.ts';
import { CompiledModels } from '../models/compiled-models.ts';
import { XylemError } from '../protocol/errors.ts';
import type { ThreadSetup } from '../protocol/thread-setup.ts';
import type { TaskMessage, TaskName, TaskReply } from '../tasks.ts';
import { loadTagFinder } from '../xml/tag-finder.ts';
import { PreparedQueries } from '../xquery/prepared-queries.ts';
import { BlockClient } from './block-client.ts';
import { DOWNLOADS } from './handlers/downloads.ts';
import type { Handlers, Worker } from './handlers/handlers.ts';
import { INSPECTION } from './handlers/inspection.ts';
import { MODELS } from './handlers/models.ts';
import { QUERIES } from './handlers/queries.ts';
import { RESHAPING } from './handlers/reshaping.ts';
import { SCHEMAS } from './handlers/schemas.ts';
import { VERIFICATION } from './handlers/verification.ts';
import { WRITES } from './handlers/writes.ts';
import { XQUERY } from './handlers/xquery.ts';

const HANDLERS: Handlers = {
  ...WRITES,
  ...SCHEMAS,
  ...QUERIES,
  ...XQUERY,
  ...MODELS,
  ...RESHAPING,
  ...DOWNLOADS,
  ...VERIFICATION,
  ...INSPECTION,
};

type ThreadState = Worker & { setup: ThreadSetup };

/** It is exported so that the tests can use one thread for many servers, each with empty caches. */
export function newThreadState(setup: ThreadSetup): ThreadState {
  const blocks: BlockClient = new BlockClient(setup.evictions, () => snapshotCache.releaseBlocks());
  const snapshotCache = new SnapshotCache(blocks, setup.limits);
  return {
    setup,
    blocks,
    snapshotCache,
    preparedQueries: new PreparedQueries(blocks),
    compiledModels: new CompiledModels(blocks),
  };
}

const ownState = newThreadState(workerData);
await loadTagFinder(ownState.setup.tagFinder);

export default function run<Name extends TaskName>(message: TaskMessage<Name>, worker = ownState): TaskReply<Name> {
  const { limits, stopFlags } = worker.setup;
  const { name, input, stopFlag, hasMemoryLimit } = message;
  startTask({
    isToldToStop: () => Atomics.load(stopFlags, stopFlag) === 1,
    maxMemoryBytes: hasMemoryLimit ? limits.maxQueryMemoryBytes : Number.POSITIVE_INFINITY,
  });
  const maySpread = hasMemoryLimit && name !== 'assist' && name !== 'commit';
  setRecruiter(
    maySpread
      ? (work, claims, ports) => worker.blocks.callForAssistants({ thread: stopFlag, work, claims, ports })
      : undefined,
  );
  try {
    worker.blocks.releaseIfEvicted();
    return { output: HANDLERS[name](input, worker) };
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

import type { SnapshotCache } from '../../collection/snapshot-cache.ts';
import type { CompiledModels } from '../../models/compiled-models.ts';
import type { TaskInput, TaskName, TaskOutput } from '../../tasks.ts';
import type { PreparedQueries } from '../../xquery/prepared-queries.ts';
import type { BlockClient } from '../block-client.ts';

/** What a worker keeps from one task to the next. */
export interface Worker {
  snapshotCache: SnapshotCache;
  blocks: BlockClient;
  preparedQueries: PreparedQueries;
  compiledModels: CompiledModels;
}

/** The function that runs each task of `tasks.ts`. */
export type Handlers = { [Name in TaskName]: (input: TaskInput<Name>, worker: Worker) => TaskOutput<Name> };

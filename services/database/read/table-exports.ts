// Downloads of rows and of SQL tables. Workers write each chunk only when the consumer asks for it.

import type { CollectionState } from '../../../workers/collection/format/state.ts';
import type { DownloadRequest } from '../../../workers/reshape/rows/download.ts';
import type { ExportProgress } from '../../../workers/reshape/tables/export.ts';
import type { TaskOutput } from '../../../workers/tasks.ts';
import type { Reader } from './reader.ts';

export type Chunks = AsyncGenerator<string | Uint8Array, void>;

/**
 * Returns a function that runs tasks on one snapshot. The time limit applies to each task, not to the whole download.
 */
function stepsOn(reader: Reader, state: CollectionState): Reader['run'] {
  return (name, input) => {
    reader.moveTo(state.collection, state);
    return reader.run(name, input);
  };
}

/** The header is held back until the first rows are ready, so that most errors occur before anything has been sent. */
export async function* rowChunks(reader: Reader, state: CollectionState, given: DownloadRequest): Chunks {
  const run = stepsOn(reader, state);
  const { commit } = state;
  const { header, bindings } = await run('startRows', { ...given, commit });
  const request = { ...given, commit, bindings };
  const unsent = [header];
  let firstUri: string | undefined = '';
  while (firstUri !== undefined) {
    const { selected, next }: TaskOutput<'selectRows'> = await run('selectRows', { ...request, firstUri });
    for (let from = 0; from < selected.nodes.length; ) {
      const { bytes, to } = await run('writeRows', { ...request, selected, from });
      yield* unsent.splice(0);
      yield bytes;
      from = to;
    }
    firstUri = next;
  }
  yield* unsent;
}

export async function* tableChunks(reader: Reader, state: CollectionState): Chunks {
  const run = stepsOn(reader, state);
  let progress: ExportProgress | undefined;
  do {
    const written = await run('writeTables', { commit: state.commit, progress });
    progress = written.progress;
    yield written.bytes;
  } while (progress);
}

// Downloads, as chunks that workers write only when the consumer asks for them.

import type { CollectionState } from '../../../workers/collection/format/state.ts';
import type { DownloadRequest } from '../../../workers/reshape/rows/download.ts';
import type { ExportProgress } from '../../../workers/reshape/tables/export.ts';
import type { TaskOutput } from '../../../workers/tasks.ts';
import type { Reader } from './reader.ts';

export type Chunks = AsyncGenerator<string | Uint8Array, void>;

/** Runs tasks on one snapshot. The time limit applies to each of them, and not to the download. */
function stepsOn(reader: Reader, state: CollectionState): Reader['run'] {
  return (name, input) => {
    reader.moveTo(state.collection, state);
    return reader.run(name, input);
  };
}

/** The first chunk comes only once the first rows are written, so that most faults precede it. */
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

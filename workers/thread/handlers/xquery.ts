import { parentPort } from 'node:worker_threads';
import { builtInNamed, builtInNames } from '../../query/functions/library.ts';
import { answer } from '../../xquery/answer.ts';
import { writeChunks } from '../../xquery/chunk-writer.ts';
import { LibraryModules } from '../../xquery/library-modules.ts';
import { runXQuery } from '../../xquery/run.ts';
import type { Handlers } from './handlers.ts';

export const XQUERY = {
  xquery: (input, worker) =>
    runXQuery(input, worker, (bound) => answer(bound, input.selection, input.maxBytes, worker.snapshotCache)),
  streamXQuery: (input, worker) =>
    runXQuery(input, worker, (bound) => writeChunks(bound, input.outlet, (chunk) => parentPort?.postMessage(chunk))),
  checkXQuery: (input, worker) => runXQuery(input, worker, () => true),
  builtInFunctions: () =>
    builtInNames().map((name) => ({ name, declaration: builtInNamed(name).definition.declaration })),
  checkModule: ({ source, modules }, { blocks }) => new LibraryModules(blocks, modules).check(source),
} satisfies Partial<Handlers>;

import { answer } from '../../xquery/answer.ts';
import { LibraryModules } from '../../xquery/library-modules.ts';
import { runXQuery } from '../../xquery/run.ts';
import type { Handlers } from './handlers.ts';

export const XQUERY = {
  xquery: (input, worker) =>
    runXQuery(input, worker, (bound) => answer(bound, input.selection, input.maxBytes, worker.snapshotCache)),
  checkModule: ({ source, modules }, { blocks }) => new LibraryModules(blocks, modules).check(source),
} satisfies Partial<Handlers>;

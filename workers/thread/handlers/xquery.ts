import { answer } from '../../xquery/answer.ts';
import { runXQuery } from '../../xquery/run.ts';
import type { Handlers } from './handlers.ts';

export const XQUERY = {
  xquery: (input, worker) =>
    runXQuery(input, worker, (bound) => answer(bound, input.selection, input.maxBytes, worker.snapshotCache)),
} satisfies Partial<Handlers>;

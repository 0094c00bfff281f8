import { readAhead, readFields } from '../../collection/read/node-fields.ts';
import {
  documentAt,
  evaluate,
  findDocument,
  findNode,
  hints,
  listDocuments,
  select,
} from '../../collection/read/queries.ts';
import { completeWord, correctSearch, countFacet, search } from '../../collection/read/searches.ts';
import { levelTable, pathTable } from '../../collection/read/summaries.ts';
import { assistQuery } from '../../query/assisting.ts';
import { attempt } from '../../query/errors.ts';
import type { Handlers } from './handlers.ts';

export const QUERIES = {
  select: (input, { snapshotCache }) => {
    const page = select(snapshotCache.snapshot(input.commit), input, input.strategy, input.page);
    if (input.ahead) readAhead(snapshotCache, page.items, input.ahead);
    return page;
  },
  // The worker that asked meets the same error itself, and reports it.
  assist: (input, { snapshotCache }) => attempt(() => assistQuery(input, (id) => snapshotCache.segment(id))),
  evaluate: (input, { snapshotCache }) => evaluate(snapshotCache.snapshot(input.commit), input),
  hints: (input, { snapshotCache }) => hints(snapshotCache.snapshot(input.commit), input),
  search: (input, { snapshotCache }) => {
    const page = search(snapshotCache.snapshot(input.commit), input);
    const nodes = page.items.map((hit) => hit.node);
    if (input.ahead) readAhead(snapshotCache, nodes, input.ahead);
    return page;
  },
  countFacet: (input, { snapshotCache }) => countFacet(snapshotCache.snapshot(input.commit), input, input.facet),
  correctSearch: (input, { snapshotCache }) => correctSearch(snapshotCache.snapshot(input.commit), input),
  completeWord: (input, { snapshotCache }) => completeWord(snapshotCache.snapshot(input.commit), input),
  findDocument: ({ commit, uri }, { snapshotCache }) => findDocument(snapshotCache.snapshot(commit), uri),
  documentAt: ({ commit, segment, ordinal }, { snapshotCache }) =>
    documentAt(snapshotCache.snapshot(commit), segment, ordinal),
  findNode: (input, { snapshotCache }) => findNode(snapshotCache.snapshot(input.commit), input),
  listDocuments: (input, { snapshotCache }) => listDocuments(snapshotCache.snapshot(input.commit), input, input.page),
  levels: ({ commit }, { snapshotCache }) => levelTable(snapshotCache.snapshot(commit)),
  paths: ({ commit, scope }, { snapshotCache }) =>
    pathTable(snapshotCache.snapshot(commit), scope, snapshotCache.schemas),
  readFields: ({ requests, ...room }, { snapshotCache }) => readFields(snapshotCache, requests, room),
} satisfies Partial<Handlers>;

import { readAhead, readFields } from '../../collection/read/node-fields.ts';
import {
  documentAt,
  evaluate,
  findDocument,
  findNode,
  hints,
  listDocuments,
  search,
  select,
} from '../../collection/read/queries.ts';
import { levelTable, pathTable } from '../../collection/read/summaries.ts';
import type { Handlers } from './handlers.ts';

export const QUERIES = {
  select: (input, { catalogue }) => {
    const page = select(catalogue.snapshot(input.commit), input, input.strategy, input.page);
    if (input.ahead) readAhead(catalogue, page.items, input.ahead);
    return page;
  },
  evaluate: (input, { catalogue }) => evaluate(catalogue.snapshot(input.commit), input),
  hints: (input, { catalogue }) => hints(catalogue.snapshot(input.commit), input),
  search: (input, { catalogue }) => {
    const page = search(catalogue.snapshot(input.commit), input);
    const nodes = page.items.map((hit) => hit.node);
    if (input.ahead) readAhead(catalogue, nodes, input.ahead);
    return page;
  },
  findDocument: ({ commit, uri }, { catalogue }) => findDocument(catalogue.snapshot(commit), uri),
  documentAt: ({ commit, segment, ordinal }, { catalogue }) => documentAt(catalogue.snapshot(commit), segment, ordinal),
  findNode: (input, { catalogue }) => findNode(catalogue.snapshot(input.commit), input),
  listDocuments: (input, { catalogue }) => listDocuments(catalogue.snapshot(input.commit), input, input.page),
  levels: ({ commit }, { catalogue }) => levelTable(catalogue.snapshot(commit)),
  paths: ({ commit, scope }, { catalogue }) => pathTable(catalogue.snapshot(commit), scope, catalogue.schemas),
  readFields: ({ requests, ...room }, { catalogue }) => readFields(catalogue, requests, room),
} satisfies Partial<Handlers>;

import type { DocumentInfo } from '../../../../workers/collection/describe.ts';
import type { Resolvers } from '../../generated/types.ts';
import { writeCursor } from '../pagination/ids-and-cursors.ts';
import { pageInfoOf, readPageArguments } from '../pagination/paging.ts';
import { bindingsOf, snapshotOf } from '../scope.ts';

export const collections: Resolvers = {
  Query: {
    collections: (_, __, { reader }) => reader.allStates(),
    collection: async (_, { name }, { reader }) => (await reader.state(name)) ?? null,
  },

  Mutation: {
    putCollection: async (_, args, { database, reader }) => {
      const { name, inlineElements, ignoredElements, language, schema, rules, strictDtd, namespaces } = args;
      const state = await database.writer.putCollection(name, {
        inlineElements: inlineElements ?? undefined,
        ignoredElements: ignoredElements ?? undefined,
        language,
        schema,
        rules: rules === undefined ? undefined : (rules ?? []),
        strictDtd: strictDtd ?? undefined,
        namespaces: namespaces ? bindingsOf({ namespaces }).namespaces : undefined,
      });
      reader.moveTo(name, state);
      return state;
    },
    deleteCollection: async (_, { name }, { database, reader }) => {
      const { result, state } = await database.writer.deleteCollection(name);
      reader.moveTo(name, state);
      return result;
    },
  },

  Collection: {
    name: ({ collection }) => collection,
    ignoredElements: ({ ignoredElements = [] }) => ignoredElements,
    strictDtd: ({ strictDtd }) => strictDtd === true,
    namespaces: ({ namespaces = [] }) => namespaces.map(([prefix, uri]) => ({ prefix, uri })),
    documentCount: ({ segments }) =>
      segments.reduce((count, segment) => count + segment.documentCount - segment.deletedCount, 0),
    levels: ({ commit }, _, { reader }) => reader.run('levels', { commit }),
    schema: ({ schema }, _, { reader }) => reader.schema(schema),
    rules: ({ commit }, _, { reader }) => reader.rulesAt(commit),
    paths: async ({ commit, schema }, _, { reader }) =>
      reader.run('paths', { commit, scope: { bound: schema, revisions: await reader.schemas() } }),
    documents: async (state, args, context) => {
      const { collection } = state;
      const { page, cursor } = readPageArguments(args, context.settings.maxPageSize);
      const { commit } = cursor ? await snapshotOf(context, collection, cursor) : state;
      const filter = { uriPrefix: args.uriPrefix ?? undefined, doctype: args.doctype ?? undefined };
      const found = await context.reader.run('listDocuments', { commit, ...filter, page });
      return {
        totalCount: found.totalCount,
        nodes: found.items.map((document) => ({ ...document, collection })),
        pageInfo: pageInfoOf<DocumentInfo>(found, writeCursor),
      };
    },
  },
};

import type { Resolvers } from '../../generated/types.ts';
import { writeCursor } from '../pagination/ids-and-cursors.ts';
import { pageInfoOf, readPageArguments } from '../pagination/paging.ts';
import { bindingsOf, snapshotOf } from '../scope.ts';

export const rows: Resolvers = {
  Query: {
    rows: async (_, args, context) => {
      const { page, cursor } = readPageArguments(args, context.settings.maxPageSize);
      const { commit } = await snapshotOf(context, args.collection, cursor);
      const { xpath, columns } = args;
      const request = { commit, xpath, columns, page, uri: args.uri ?? undefined, bindings: bindingsOf(args) };
      const found = await context.reader.reply.spendInTurn((maxBytes) =>
        context.reader.run('pageOfRows', { ...request, maxBytes }),
      );
      return {
        totalCount: found.totalCount,
        nodes: found.items.map(({ row }) => row),
        pageInfo: pageInfoOf(found, ({ segment, node }) => writeCursor({ commit, segment, node })),
        findHints: () => context.reader.run('hints', { ...request, hasMatches: found.totalCount > 0 }),
      };
    },
  },

  RowConnection: { hints: ({ findHints }) => findHints() },
};

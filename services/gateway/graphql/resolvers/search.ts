import type { Resolvers } from '../../generated/types.ts';
import { plainFieldsAt } from '../field-prefetch.ts';
import { nodeModel } from '../pagination/connections.ts';
import { parseRankCursor, writeRankCursor } from '../pagination/ids-and-cursors.ts';
import { checkPageSize, defaultPageSize, pageInfoOf } from '../pagination/paging.ts';
import { bindingsOf, snapshotOf } from '../scope.ts';

const ROOT_ELEMENTS = '/*';

export const search: Resolvers = {
  Query: {
    search: async (_, args, context, info) => {
      const { collection, text } = args;
      const { maxPageSize } = context.settings;
      const count = checkPageSize('first', args.first, maxPageSize) ?? defaultPageSize(maxPageSize);
      const cursor = args.after ? parseRankCursor(args.after) : undefined;
      const { commit } = await snapshotOf(context, collection, cursor);
      const bindings = bindingsOf(args);
      const units = { xpath: args.within ?? ROOT_ELEMENTS, uri: args.uri ?? undefined, bindings };
      const ahead = context.reader.lookAhead(plainFieldsAt(info, 'nodes', 'node'));
      const found = await context.reader.run('search', {
        commit,
        ...units,
        text,
        skip: cursor?.rank ?? 0,
        count,
        ahead,
      });
      context.reader.reply.spendOnNodes(found.items.length);
      return {
        totalCount: found.totalCount,
        nodes: found.items.map(({ node, score }) => ({ node: nodeModel(node, { collection, bindings }), score, text })),
        pageInfo: pageInfoOf(found, ({ rank }) => writeRankCursor({ commit, rank })),
        findHints: () => context.reader.run('hints', { ...units, commit, hasMatches: found.totalCount > 0 }),
      };
    },
  },

  HitConnection: { hints: ({ findHints }) => findHints() },

  Hit: {
    snippet: ({ node, text }, _, { reader }) => reader.field({ ...node.document, node: node.node }, 'snippet', text),
  },
};

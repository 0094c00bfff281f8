import type { Resolvers } from '../../generated/types.ts';
import { plainFieldsAt } from '../field-prefetch.ts';
import { selectInCollection } from '../pagination/connections.ts';
import { pageInfoOf } from '../pagination/paging.ts';
import { bindingsOf, snapshotOf } from '../scope.ts';

export const queries: Resolvers = {
  Query: {
    select: (_, args, context, info) => {
      const request = { xpath: args.xpath, uri: args.uri ?? undefined, bindings: bindingsOf(args) };
      return selectInCollection(context, args.collection, request, args.strategy, args, plainFieldsAt(info, 'nodes'));
    },
    evaluate: async (_, args, context) => {
      const { reader } = context;
      const request = { xpath: args.xpath, uri: args.uri ?? undefined, bindings: bindingsOf(args) };
      const { commit } = await snapshotOf(context, args.collection);
      const value = await reader.run('evaluate', { ...request, commit });
      const hints = (): Promise<string[]> => reader.run('hints', { ...request, commit });
      if ('first' in value) {
        const { first } = value;
        return {
          string: () => (first ? reader.field({ ...first.document, node: first.node }, 'text', null) : ''),
          nodes: (page) => selectInCollection(context, args.collection, request, 'AUTO', page),
          hints,
        };
      }
      const { atom, string } = value;
      reader.reply.spend(string.length);
      return {
        string: () => string,
        number: typeof atom === 'number' && Number.isFinite(atom) ? atom : undefined,
        boolean: typeof atom === 'boolean' ? atom : undefined,
        hints,
      };
    },
  },

  XPathValue: {
    string: (value) => value.string(),
    hints: (value) => value.hints(),
    nodes: (value, page) => value.nodes?.(page) ?? null,
  },

  NodeConnection: {
    nodes: ({ items }) => items,
    edges: ({ items, cursorOf }) => items.map((node) => ({ node, cursor: cursorOf(node) })),
    pageInfo: (connection) => pageInfoOf(connection, connection.cursorOf),
    hints: ({ findHints }) => findHints(),
  },
};

import type { FacetRequest } from '../../../../workers/collection/read/searches.ts';
import type { Resolvers } from '../../generated/types.ts';
import { argumentsOfSubfields, plainFieldsAt } from '../field-prefetch.ts';
import { nodeModel } from '../pagination/connections.ts';
import { parseRankCursor, writeRankCursor } from '../pagination/ids-and-cursors.ts';
import { checkPageSize, defaultPageSize, pageInfoOf } from '../pagination/paging.ts';
import { bindingsOf, snapshotOf } from '../scope.ts';

const ROOT_ELEMENTS = '/*';
const DEFAULT_COMPLETIONS = 10;
/** Any more are counted by tasks of their own. */
const MAX_FACETS_AHEAD = 16;

export const search: Resolvers = {
  Query: {
    search: async (_, args, context, info) => {
      const { collection, text } = args;
      const { reader } = context;
      const { maxPageSize } = context.settings;
      const sizeOf = (first: number | null | undefined): number =>
        checkPageSize('first', first, maxPageSize) ?? defaultPageSize(maxPageSize);
      const count = sizeOf(args.first);
      const cursor = args.after ? parseRankCursor(args.after) : undefined;
      const { commit } = await snapshotOf(context, collection, cursor);
      const bindings = bindingsOf(args);
      const units = { commit, xpath: args.within ?? ROOT_ELEMENTS, uri: args.uri ?? undefined, bindings };
      const options = { language: args.language ?? undefined, match: args.match, typos: args.typos };
      const question = { ...units, text, options };
      const facets = argumentsOfSubfields<{ xpath: string; first?: number | null }>(info, 'facets')
        .map(({ xpath, first }): FacetRequest => ({ xpath, first: first ?? defaultPageSize(maxPageSize) }))
        .filter(({ first }) => first >= 0 && first <= maxPageSize)
        .slice(0, MAX_FACETS_AHEAD);
      const found = await reader.run('search', {
        ...question,
        boosts: args.boosts?.map(({ xpath, weight }) => ({ xpath, weight })) ?? [],
        facets,
        skip: cursor?.rank ?? 0,
        count,
        ahead: reader.lookAhead(plainFieldsAt(info, 'nodes', 'node')),
      });
      reader.reply.spendOnNodes(found.items.length);
      const searched = { text, options: found.options };
      return {
        totalCount: found.totalCount,
        nodes: found.items.map(({ node, score }) => ({
          node: nodeModel(node, { collection, bindings }),
          score,
          searched,
        })),
        pageInfo: pageInfoOf(found, ({ rank }) => writeRankCursor({ commit, rank })),
        findHints: () => reader.run('hints', { ...units, hasMatches: found.totalCount > 0 }),
        countFacet: async (xpath, size) => {
          const first = sizeOf(size);
          const known = found.facets[facets.findIndex((facet) => facet.xpath === xpath && facet.first === first)];
          const counted = known ?? (await reader.run('countFacet', { ...question, facet: { xpath, first } }));
          reader.reply.spendOnNodes(counted.length);
          return counted;
        },
        correct: async () => (found.totalCount > 0 ? null : reader.run('correctSearch', question)),
      };
    },

    completions: async (_, args, context) => {
      const { maxPageSize } = context.settings;
      const first = checkPageSize('first', args.first, maxPageSize) ?? Math.min(DEFAULT_COMPLETIONS, maxPageSize);
      const { commit } = await snapshotOf(context, args.collection);
      const units = { xpath: args.within ?? ROOT_ELEMENTS, uri: args.uri ?? undefined, bindings: bindingsOf(args) };
      return context.reader.run('completeWord', { commit, ...units, prefix: args.prefix, first });
    },
  },

  HitConnection: {
    hints: ({ findHints }) => findHints(),
    facets: ({ countFacet }, { xpath, first }) => countFacet(xpath, first),
    didYouMean: ({ correct }) => correct(),
  },

  Hit: {
    snippet: ({ node, searched }, _, { reader }) =>
      reader.field({ ...node.document, node: node.node }, 'snippet', searched),
  },
};

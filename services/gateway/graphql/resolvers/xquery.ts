import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { Answer } from '../../../../workers/xquery/answer.ts';
import type { Basis } from '../../../database/xquery/xquery-runner.ts';
import type { Resolvers } from '../../generated/types.ts';
import { xqueryRequestOf } from '../../xquery-request.ts';
import { resolveEncoded } from '../encoded-values.ts';
import { nodeModel } from '../pagination/connections.ts';
import { writeItemCursor } from '../pagination/ids-and-cursors.ts';
import type { PageInfo } from '../pagination/paging.ts';
import type { ItemConnectionModel, XQueryResultModel } from '../resolver-types.ts';
import { isXPathValue } from '../scope.ts';
import { readSelection } from '../xquery-selection.ts';

const MAX_GRAPHQL_INT = 2 ** 31 - 1;

export const xquery: Resolvers = {
  Query: {
    xquery: async (_, args, context, info): Promise<XQueryResultModel> => {
      const { database, reader } = context;
      const request = await xqueryRequestOf(context, args);
      const { selection, pageKeys, pinned } = readSelection(context, info);
      const { result: answer, basis } = await reader.reply.spendInTurn(async (maxBytes) => {
        const ran = await database.xquery.run(
          reader,
          request,
          (run) => reader.run('xquery', { ...run, selection, maxBytes }),
          pinned,
        );
        return { result: ran, bytes: ran.result.bytes };
      });
      // The XPaths in a node's fields get those of the variables that XPath 1.0 has a type for.
      const variables = request.variables.filter(isXPathValue);
      const bindings = { namespaces: request.namespaces, variables };
      const pages = selection.pages.map(({ skip }, index): [string, ItemConnectionModel] => [
        pageKeys[index],
        { items: answer.pages[index], bindings, pageInfo: () => pageInfoOf(answer, index, skip, basis) },
      ]);
      return { answer, pages: new Map(pages) };
    },
  },

  XQueryResult: {
    totalCount: ({ answer: { count } }) => {
      if (count <= MAX_GRAPHQL_INT) return count;
      throw new XylemError('LIMIT_EXCEEDED', `the result has ${count} items, and \`totalCount\` is a 32-bit Int`);
    },
    items: ({ pages }, _, __, { path }) => pages.get(`${path.key}`) as ItemConnectionModel,
    json: ({ answer: { json = '[]' } }, _, { reader }, info) =>
      typeof json === 'string' ? JSON.parse(json) : resolveEncoded(json, reader, info),
    serialized: ({ answer: { serialized = '' } }, _, { reader }, info) =>
      typeof serialized === 'string' ? serialized : resolveEncoded<string>(serialized, reader, info),
    plan: ({ answer }) => answer.plan ?? [],
    hints: ({ answer }) => answer.hints ?? [],
  },

  ItemConnection: {
    nodes: ({ items, bindings }) =>
      items.map(({ type, string, json, stored }) => ({
        type,
        string,
        json,
        node: stored && nodeModel(stored.node, { collection: stored.collection, bindings }),
      })),
    pageInfo: ({ pageInfo }) => pageInfo(),
  },

  Item: { json: ({ json }) => JSON.parse(json as string) },
};

function pageInfoOf({ pages, count }: Answer, index: number, skip: number, basis: Basis): PageInfo {
  const { length } = pages[index];
  return {
    hasPreviousPage: skip > 0,
    hasNextPage: skip + length < count,
    startCursor: length > 0 ? writeItemCursor({ basis, rank: skip + 1 }) : null,
    endCursor: length > 0 ? writeItemCursor({ basis, rank: skip + length }) : null,
  };
}

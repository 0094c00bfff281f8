// What an editor needs to know of XQuery, none of which runs or stores anything.

import type { Resolvers } from '../../generated/types.ts';
import { xqueryRequestOf } from '../../xquery-request.ts';

export const xqueryEditing: Resolvers = {
  Query: {
    checkXQuery: async (_, args, context) => {
      const { database, reader } = context;
      const request = await xqueryRequestOf(context, args);
      return (await database.xquery.run(reader, request, (run) => reader.run('checkXQuery', run))).result;
    },
    checkModule: async (_, { source }, { reader }) => ({
      namespace: await reader.run('checkModule', { source, modules: await reader.modulesCommit() }),
      source,
    }),
    builtInFunctions: (_, __, { reader }) => reader.run('builtInFunctions', {}),
  },
};

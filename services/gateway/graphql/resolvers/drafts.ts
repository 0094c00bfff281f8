import type { Resolvers } from '../../generated/types.ts';
import { snapshotOf } from '../scope.ts';

export const drafts: Resolvers = {
  Query: {
    draftModel: async (_, { collection }, context) => {
      const { database, reader } = context;
      const source = await database.drafts.exactSourceOf(reader, await snapshotOf(context, collection));
      reader.reply.spend(source.length);
      return source;
    },
  },
};

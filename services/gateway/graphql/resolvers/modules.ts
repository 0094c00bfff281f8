import type { Resolvers } from '../../generated/types.ts';

export const modules: Resolvers = {
  Query: {
    modules: async (_, __, { database, reader }) => database.modules.listAt(await reader.modulesCommit()),
  },

  Mutation: {
    putModule: async (_, { source }, { database, reader }) => {
      const namespace = await reader.run('checkModule', { source, modules: await database.modules.latestCommit() });
      await database.modules.put(namespace, source);
      reader.account.restartClock();
      return { namespace, source };
    },
    deleteModule: (_, { namespace }, { database }) => database.modules.delete(namespace),
  },

  Module: {
    source: async (module, _, { database, reader }) => {
      const source = 'source' in module ? module.source : await database.modules.bytesOf(module);
      reader.reply.spend(source.length);
      return source.toString();
    },
  },
};

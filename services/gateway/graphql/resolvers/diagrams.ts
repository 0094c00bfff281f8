import type { Resolvers } from '../../generated/types.ts';

export const diagrams: Resolvers = {
  Query: {
    dtdFromClassDiagram: (_, { diagram }, { reader }) =>
      reader.reply.spendInTurn((maxBytes) => reader.run('dtdFromClassDiagram', { diagram, maxBytes })),
  },

  Schema: {
    mappingTable: (schema, { root, maxLevel }, { reader }) =>
      reader.reply.spendInTurn((maxBytes) =>
        reader.run('mappingTable', {
          schema,
          root: root ?? undefined,
          maxLevel: maxLevel ?? undefined,
          maxBytes,
        }),
      ),
    classDiagram: (schema, { root }, { reader }) =>
      reader.reply.spendInTurn((maxBytes) => reader.run('classDiagram', { schema, root: root ?? undefined, maxBytes })),
  },
};

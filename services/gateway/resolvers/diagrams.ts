import type { Resolvers } from '../generated/types.ts';
import { withinReply } from '../reply-allowance.ts';

export const diagrams: Resolvers = {
  Query: {
    dtdFromClassDiagram: (_, { diagram }, context) =>
      withinReply(context, (maxBytes) => context.reader.run('dtdFromClassDiagram', { diagram, maxBytes })),
  },

  Schema: {
    mappingTable: (schema, { root, maxLevel }, context) =>
      withinReply(context, (maxBytes) =>
        context.reader.run('mappingTable', {
          schema,
          root: root ?? undefined,
          maxLevel: maxLevel ?? undefined,
          maxBytes,
        }),
      ),
    classDiagram: (schema, { root }, context) =>
      withinReply(context, (maxBytes) =>
        context.reader.run('classDiagram', { schema, root: root ?? undefined, maxBytes }),
      ),
  },
};

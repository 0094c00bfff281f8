import type { Resolvers } from '../generated/types.ts';
import { withinReply } from '../reply-allowance.ts';

export const diagrams: Resolvers = {
  Schema: {
    classDiagram: (schema, { root }, context) =>
      withinReply(context, (maxBytes) =>
        context.reader.run('classDiagram', { schema, root: root ?? undefined, maxBytes }),
      ),
  },
};

import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { Recipe } from '../../../../workers/reshape/composition/recipe.ts';
import type { CompositionInput, Resolvers } from '../../generated/types.ts';
import type { Context } from '../resolver-types.ts';
import { bindingsOf, snapshotOf } from '../scope.ts';

async function recipeOf({ reader }: Context, from: string, input: CompositionInput): Promise<Recipe> {
  const { template, root, rootNamespace, parts } = input;
  const bindings = bindingsOf(input);
  if (typeof template === 'string' && (root ?? rootNamespace ?? parts ?? null) === null) return { bindings, template };
  if (typeof template === 'string' || typeof root !== 'string' || !parts)
    throw new XylemError('BAD_USER_INPUT', 'a composition needs either a `template`, or a `root` with `parts`');
  const prefix = root.slice(0, Math.max(0, root.indexOf(':')));
  const given = rootNamespace ?? new Map(bindings.namespaces).get(prefix);
  // A collection's default namespace is for reading it, and is not forced on a root that has no prefix.
  const declared = given === undefined && prefix !== '' ? (await reader.state(from))?.namespaces : undefined;
  return {
    bindings,
    root,
    rootNamespace: given ?? new Map(declared).get(prefix) ?? '',
    parts: parts.map(({ xpath, collection, uri }) => ({
      xpath,
      collection: collection ?? undefined,
      uri: uri ?? undefined,
    })),
  };
}

async function composer(context: Context, from: string, input: CompositionInput) {
  const recipe = await recipeOf(context, from, input);
  const commits = new Map<string | undefined, string>();
  for (const collection of await context.reader.run('collectionsToCompose', recipe))
    commits.set(collection, (await snapshotOf(context, collection ?? from)).commit);
  return (maxBytes: number) => context.reader.run('compose', { recipe, commits, maxBytes });
}

export const composition: Resolvers = {
  Query: {
    compose: async (_, args, context) => ({
      xml: await context.reader.reply.spendInTurn(await composer(context, args.collection, args.composition)),
    }),
  },

  Mutation: {
    putComposition: async (_, { collection, uri, composition, from, schema, ifVersion }, context) => {
      const { database, reader, settings } = context;
      const compose = await composer(context, from ?? collection, composition);
      const content = (await compose(settings.maxReplyBytes)).result;
      const { result, state } = await database.writer.putDocuments(collection, [{ uri, content }], {
        schema: schema ?? undefined,
        ifVersion: ifVersion ?? undefined,
      });
      reader.moveTo(collection, state);
      return { ...result[0], collection };
    },
  },

  Composition: {
    validate: async ({ xml }, { schema }, { reader }) => {
      const verdict = await reader.run('validate', { content: xml, schema: await reader.requireSchema(schema) });
      return { valid: verdict.violations.length === 0, ...verdict };
    },
  },
};

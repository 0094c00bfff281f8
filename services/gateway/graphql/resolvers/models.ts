import { type DocumentNode, execute, GraphQLError, getOperationAST, printSchema } from 'graphql';
import { collectionsOf } from '../../../../workers/models/format/model.ts';
import type { ModelEntry } from '../../../../workers/models/format/stored-models.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import { checkModelName } from '../../../database/names.ts';
import type { Resolvers } from '../../generated/types.ts';
import { inputTooDeep, prepareVariables } from '../../models/input-depth.ts';
import { ModelApis } from '../../models/model-apis.ts';
import { causeOf, formatError } from '../error-format.ts';
import { faultsOf, parseWithinLimits } from '../query-limits.ts';
import { withoutRepeats } from '../repeated-errors.ts';
import type { Context, ModelModel } from '../resolver-types.ts';
import { variablesOf } from '../scope.ts';

const stored = ({ database }: Context, entry: ModelEntry): ModelModel => ({
  name: entry.name,
  source: () => database.models.sourceOf(entry),
  schema: async () => (await ModelApis.of(database).ofStored(entry)).schema,
});

async function checked({ database, reader }: Context, name: string, source: string): Promise<ModelModel> {
  const { schema } = await ModelApis.of(database).ofSource(reader, source);
  return { name, source: async () => source, schema: async () => schema };
}

/** A model's source reveals its collections and their structure, so a key sees it only if it covers them all. */
async function isVisible({ access, database }: Context, entry: ModelEntry): Promise<boolean> {
  if (!access.isLimited) return true;
  const { served } = await ModelApis.of(database).ofStored(entry);
  return collectionsOf(served.model).every((collection) => access.covers(collection));
}

function charged({ reader }: Context, text: string): string {
  reader.reply.spend(text.length);
  return text;
}

export const models: Resolvers = {
  Query: {
    models: async (_, __, context) => {
      const visible: ModelModel[] = [];
      for (const entry of await context.database.models.list())
        if (await isVisible(context, entry)) visible.push(stored(context, entry));
      return visible;
    },
    model: async (_, { name }, context) => {
      const entry = await context.database.models.find(name);
      if (!entry || (await isVisible(context, entry))) return entry ? stored(context, entry) : null;
      throw new XylemError('FORBIDDEN', 'the model reads a collection that the key gives no access to');
    },
    checkModel: (_, { source }, context) => checked(context, '', source),
    sampleModel: async (_, args, context) => {
      const { schema } = await ModelApis.of(context.database).ofSource(context.reader, args.source);
      const variableValues = Object.fromEntries(variablesOf(args));
      if (!prepareVariables(variableValues)) throw inputTooDeep();
      const refusal = (errors: readonly GraphQLError[]) => ({
        errors: withoutRepeats(errors.map((error) => formatError(error.toJSON(), causeOf(error)))),
      });
      let document: DocumentNode;
      try {
        document = parseWithinLimits(args.query, context.settings);
      } catch (error) {
        if (error instanceof GraphQLError) return refusal([error]);
        throw error;
      }
      const faults = faultsOf(schema, document, context.settings);
      if (faults.length > 0) return refusal(faults);
      if (getOperationAST(document)?.operation !== 'query')
        throw new XylemError('BAD_USER_INPUT', 'a sample must be one query; a model takes writes once it is stored');
      const { data, errors } = await execute({ schema, document, variableValues, contextValue: context });
      return { data, ...(errors && refusal(errors)) };
    },
  },

  Mutation: {
    putModel: async (_, { name, source }, context) => {
      const { database, reader } = context;
      checkModelName(name);
      const model = await checked(context, name, source);
      await database.models.put(name, source);
      reader.account.restartClock();
      return model;
    },
    deleteModel: (_, { name }, { database }) => database.models.delete(name),
  },

  Model: {
    source: async (model, _, context) => charged(context, await model.source()),
    sdl: async (model, _, context) => charged(context, `${printSchema(await model.schema())}\n`),
  },
};

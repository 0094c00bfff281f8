import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { SchemaRevision } from '../../../../workers/segment/format/schema-revisions.ts';
import { checkSources } from '../../../database/write/source-checks.ts';
import type { Resolvers } from '../../generated/types.ts';
import type { Context, SchemaTypeModel } from '../resolver-types.ts';
import { fieldsCalled, selectedFields } from '../selected-fields.ts';
import { readSources } from '../sources.ts';

/** The URI used for a document that is only validated, if the client gives none. */
const UNNAMED_URI = 'document';

async function typeWithKey(schema: SchemaRevision, key: string, { reader }: Context): Promise<SchemaTypeModel> {
  return { ...(await reader.browse(schema, 'type', key)), schema };
}

export const schemas: Resolvers = {
  Query: {
    schemas: (_, __, { reader }) => reader.schemas(),
    schema: (_, { name }, { reader }) => reader.schema(name),
    validate: async (_, args, { reader, settings }, info) => {
      const schema = typeof args.schema === 'string' ? await reader.requireSchema(args.schema) : null;
      const [source] = await readSources([{ ...args.source, uri: args.source.uri ?? UNNAMED_URI }], settings);
      checkSources([source], settings);
      const rules = await reader.requireRules(args.rules ?? []);
      const phase = args.phase ?? undefined;
      if (phase !== undefined && rules.length === 0) throw new XylemError('BAD_USER_INPUT', '`phase` needs `rules`');
      const wantsSvrl = fieldsCalled('svrl', selectedFields(info.fieldNodes, info)).length > 0;
      const { uri, content } = source;
      const verdict = await reader.run('validate', { uri, content, schema, rules, phase, wantsSvrl });
      reader.reply.spend(verdict.svrl?.length ?? 0);
      return { valid: verdict.violations.length === 0, ...verdict };
    },
  },

  Mutation: {
    putSchema: async (_, { name, files }, { database, reader, settings }) => {
      const schema = await database.schemas.put(name, await readSources(files, settings));
      reader.dropSnapshots();
      return schema;
    },
    deleteSchema: async (_, { name }, { database, reader }) => {
      const existed = await database.schemas.delete(name);
      reader.dropSnapshots();
      return existed;
    },
  },

  Schema: {
    files: async (schema, _, { reader }) =>
      (await reader.browse(schema, 'files', null)).map((uri, index) => ({ schema, uri, index })),
    warnings: (schema, _, { reader }) => reader.browse(schema, 'warnings', null),
    elements: async (schema, { name }, { reader }) =>
      (await reader.browse(schema, 'elements', name ?? null)).map((element) => ({ ...element, schema })),
    types: async (schema, { name }, context) =>
      (await context.reader.browse(schema, 'types', name ?? null)).map((key) => typeWithKey(schema, key, context)),
  },

  SchemaFile: {
    text: ({ schema, index }, _, { reader }) => reader.browse(schema, 'fileText', index),
  },

  SchemaElement: {
    type: ({ schema, typeKey }, _, context) => (typeKey === null ? null : typeWithKey(schema, typeKey, context)),
  },

  SchemaAttribute: {
    type: ({ schema, typeKey }, _, context) => typeWithKey(schema, typeKey, context),
  },

  SchemaType: {
    base: ({ schema, baseKey }, _, context) => (baseKey === null ? null : typeWithKey(schema, baseKey, context)),
    children: ({ schema, children }) => children.map((child) => ({ ...child, schema })),
    attributes: ({ schema, attributes }) => attributes.map((attribute) => ({ ...attribute, schema })),
  },
};

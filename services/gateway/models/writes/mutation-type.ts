// The mutations of a model's API. Their results are nullable, so that one that fails does not hide those before it.

import { randomUUID } from 'node:crypto';
import { type GraphQLFieldConfig, GraphQLID, GraphQLInt, GraphQLObjectType, GraphQLString } from 'graphql';
import { collectionsOf, type Field, type Model, type ObjectType } from '../../../../workers/models/format/model.ts';
import { type ObjectIdentity, parseObjectId } from '../../../../workers/models/format/object-ids.ts';
import { leadsToRoot, wayOf, wayOfOrigin } from '../../../../workers/models/format/ways.ts';
import type { ModelWrite, ObjectInput } from '../../../../workers/models/format/writes.ts';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import type { Context } from '../../graphql/resolver-types.ts';
import type { ApiTypes } from '../schema/api-types.ts';
import { listOf, required } from '../schema/type-registry.ts';
import { inputType, itemType, patchType, writableFields } from './input-types.ts';
import { runWrite, writeAndRead } from './object-writes.ts';

interface Arguments {
  id: string;
  ifVersion?: number | null;
  uri?: string | null;
  collection?: string | null;
  set: ObjectInput;
  input: unknown;
}

type MutationField = GraphQLFieldConfig<unknown, Context, Arguments>;

const ID = { type: required(GraphQLID) };
const IF_VERSION = {
  type: GraphQLInt,
  description: "Fail with CONFLICT unless this is the `_document.version` of the object's document.",
};

/** Undefined if nothing in the model can be written. */
export function mutationType(types: ApiTypes): GraphQLObjectType | undefined {
  const fields = new Map<string, MutationField>();
  const offer = (wanted: string, field: MutationField | undefined): void => {
    let name = wanted;
    while (fields.has(name)) name += '_';
    if (field) fields.set(name, field);
  };
  const deletable = typesWithOwnNodes(types.model);
  // The listed types come first, since a large schema has hundreds of others.
  const isListed = ({ origins }: ObjectType): number => Number(origins.length > 0);
  for (const type of [...types.model.types.values()].sort((a, b) => isListed(b) - isListed(a))) {
    const { name } = type;
    const writable = writableFields(types, name);
    if (writable.length > 0) {
      offer(`create${name}`, creation(types, type));
      offer(`update${name}`, update(types, name));
    }
    for (const field of writable.filter(({ isList }) => isList))
      offer(`add${name}${field.name[0].toUpperCase()}${field.name.slice(1)}`, addition(types, name, field));
    if (deletable.has(name)) offer(`delete${name}`, deletion(types, name));
  }
  return fields.size === 0
    ? undefined
    : new GraphQLObjectType({ name: 'Mutation', fields: Object.fromEntries(fields) });
}

/** An object that only groups some fields of its owner, by the XPath `.`, cannot be deleted without its owner. */
function typesWithOwnNodes(model: Model): Set<string> {
  const names = new Set<string>();
  for (const { name, origins, fields } of model.types.values()) {
    if (origins.length > 0) names.add(name);
    for (const field of fields.values())
      if (field.kind === 'object' && wayOf(model, field)?.length !== 0) names.add(field.type);
  }
  return names;
}

function creation(types: ApiTypes, { name, origins, rootFields }: ObjectType): MutationField | undefined {
  const plain = origins.filter((origin) => wayOfOrigin(types.model, origin));
  if (plain.length === 0) return undefined;
  const collections = [...new Set(plain.map(({ collection }) => collection))];
  const ways = plain.map((origin) => wayOfOrigin(types.model, origin) ?? []);
  const isDocument = ways.every(leadsToRoot);
  // The first records of a collection all go into one document, even if they arrive at the same time.
  const isRecord = ways.every((way) => way.length > 1);
  const uri = isDocument
    ? 'For the new document, which must not exist yet. Without it, one is made up.'
    : `The document to add it to, which is made if it is missing. It is needed only if several hold such records.`;
  const choice = `One of: ${collections.join(', ')}. The first is the default.`;
  return {
    type: types.object(name),
    description: `Stores a new ${name}.`,
    args: {
      uri: { type: GraphQLString, description: uri },
      input: { type: required(inputType(types, name)) },
      ...(collections.length > 1 && { collection: { type: GraphQLString, description: choice } }),
      ifVersion: { ...IF_VERSION, description: `${IF_VERSION.description} A missing document has the version 0.` },
    },
    resolve: (_, args, context, info) => {
      const collection = args.collection ?? collections[0];
      if (!collections.includes(collection))
        throw new XylemError('BAD_USER_INPUT', `a new ${name} can go only into ${collections.join(' or ')}`);
      const write: ModelWrite = {
        action: 'create',
        type: name,
        collection,
        ifVersion: args.ifVersion ?? undefined,
        input: args.input as ObjectInput,
        uri: args.uri ?? undefined,
        spareUri: `${isRecord ? rootFields?.list : randomUUID()}.xml`,
      };
      return writeAndRead(context, types.served, write, info);
    },
  };
}

function update(types: ApiTypes, name: string): MutationField {
  return {
    type: types.object(name),
    description: `Changes some fields of one ${name}, and leaves the rest of its document as it is.`,
    args: { id: ID, set: { type: required(patchType(types, name)) }, ifVersion: IF_VERSION },
    resolve: (_, args, context, info) =>
      writeAndRead(context, types.served, { ...subjectOf(types, name, args), action: 'update', set: args.set }, info),
  };
}

function addition(types: ApiTypes, name: string, field: Field): MutationField {
  return {
    type: types.object(name),
    description: `Appends to the ${field.name} of one ${name}, and gives that ${name}.`,
    args: { id: ID, input: { type: required(listOf(itemType(types, field))) }, ifVersion: IF_VERSION },
    resolve: (_, args, context, info) => {
      const items = args.input as unknown[];
      const write: ModelWrite = { ...subjectOf(types, name, args), action: 'add', field: field.name, items };
      return writeAndRead(context, types.served, write, info);
    },
  };
}

function deletion(types: ApiTypes, name: string): MutationField {
  return {
    type: GraphQLID,
    description: `Removes one ${name} and all that it holds, and gives its id.`,
    args: { id: ID, ifVersion: IF_VERSION },
    resolve: async (_, args, context) => {
      await runWrite(context, types.served, { ...subjectOf(types, name, args), action: 'delete' });
      return args.id;
    },
  };
}

function subjectOf(
  types: ApiTypes,
  type: string,
  args: Arguments,
): { type: string; collection: string; id: ObjectIdentity; ifVersion: number | undefined } {
  const id = parseObjectId(args.id);
  if (id.type !== type)
    throw new XylemError('BAD_USER_INPUT', `\`id\` names an object of the type ${id.type}, not ${type}`);
  if (!types.shared('collections', () => collectionsOf(types.model)).includes(id.collection))
    throw new XylemError('BAD_USER_INPUT', '`id` is that of an object of another model');
  return { type, collection: id.collection, id, ifVersion: args.ifVersion ?? undefined };
}

// The types of a model's objects.

import {
  type GraphQLFieldConfigArgumentMap,
  GraphQLID,
  GraphQLInt,
  GraphQLInterfaceType,
  GraphQLList,
  type GraphQLObjectType,
  type GraphQLOutputType,
  GraphQLString,
} from 'graphql';
import type { Field } from '../../../../workers/models/format/model.ts';
import { typeIn } from '../served-model.ts';
import { filterType } from './filter-types.ts';
import { orderType } from './order-types.ts';
import { JSON_SCALAR, SCALARS } from './scalars.ts';
import { listOf, type OutputFields, required, type TypeRegistry } from './type-registry.ts';

const ID_FIELD = { type: required(GraphQLID), description: 'Opaque. It survives edits elsewhere in the document.' };

/** A value that is given as a Node must have its `__typename`. */
export const NODE = new GraphQLInterfaceType({
  name: 'Node',
  description: 'An object that `node` can find again by its id.',
  fields: { id: ID_FIELD },
});

const RANGE_ARGUMENTS: GraphQLFieldConfigArgumentMap = {
  first: { type: GraphQLInt },
  last: { type: GraphQLInt },
  offset: {
    type: GraphQLInt,
    description: 'How many to skip. With `last` and no `first`, they are skipped from the end.',
  },
};

/** The arguments that every list of objects has. */
export function listArguments(types: TypeRegistry, name: string): GraphQLFieldConfigArgumentMap {
  const order = orderType(types, name);
  return {
    where: { type: filterType(types, name) },
    ...(order && {
      orderBy: { type: listOf(order), description: 'Ties are in document order.' },
      locale: {
        type: GraphQLString,
        description: 'A language tag such as "de". Without it, text is in code-point order.',
      },
    }),
    ...RANGE_ARGUMENTS,
  };
}

export function objectType(types: TypeRegistry, name: string): GraphQLObjectType {
  const { description, fields } = typeIn(types.model, name);
  const own = (): OutputFields =>
    Object.fromEntries(
      [...fields.values()].map((field) => [
        field.name,
        {
          type: typeOfField(types, field),
          description: field.description,
          deprecationReason: field.deprecation,
          args: !field.isList ? {} : field.kind === 'object' ? listArguments(types, field.type) : RANGE_ARGUMENTS,
        },
      ]),
    );
  const all = (): OutputFields => ({ id: ID_FIELD, ...own(), _document: { type: required(documentType(types)) } });
  return types.output([name, ''], description, all, [NODE]);
}

function typeOfField(types: TypeRegistry, field: Field): GraphQLOutputType {
  const { kind, type, isList, isRequired, areItemsRequired } = field;
  const item = kind === 'object' ? objectType(types, type) : type === 'Markup' ? markupType(types) : types.leaf(field);
  const whole = isList ? new GraphQLList(areItemsRequired ? required(item) : item) : item;
  return isRequired ? required(whole) : whole;
}

const markupType = (types: TypeRegistry): GraphQLObjectType =>
  types.output(['Markup', ''], 'Text with elements in it.', () => ({
    text: { type: required(GraphQLString), description: 'Without the tags.' },
    xml: { type: required(GraphQLString), description: 'The element itself, with its own tags.' },
    tree: { type: required(JSON_SCALAR), description: 'The element in the xast format.' },
  }));

const documentType = (types: TypeRegistry): GraphQLObjectType =>
  types.output(['', 'StoredDocument'], 'The document that holds an object.', () => ({
    collection: { type: required(GraphQLString) },
    uri: { type: required(GraphQLString) },
    version: { type: required(GraphQLInt), description: 'Starts at 1 and grows by 1 with each change.' },
    updatedAt: { type: required(SCALARS.DateTime) },
  }));

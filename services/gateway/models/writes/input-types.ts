// The input types of a model's mutations: `OrderInput` for a new object, and `OrderPatch` for changes to one.

import { type GraphQLInputFieldConfig, GraphQLInputObjectType, type GraphQLInputType, GraphQLString } from 'graphql';
import type { Field } from '../../../../workers/models/format/model.ts';
import { wayOf } from '../../../../workers/models/format/ways.ts';
import { listOf, required, type TypeRegistry } from '../schema/type-registry.ts';

export function writableFields(types: TypeRegistry, type: string): Field[] {
  const hasWay = types.shared('has way', () => (field: Field) => wayOf(types.model, field) !== undefined);
  return types.fieldsLeadingTo(type, hasWay);
}

export function inputType(types: TypeRegistry, name: string): GraphQLInputObjectType {
  return types.input([name, 'Input'], `A new ${name}.`, () =>
    Object.fromEntries(
      writableFields(types, name).map((field) => {
        const item = itemType(types, field);
        const isRequired = isAlwaysThere(field) && !requiresItself(types, name, field);
        return [
          field.name,
          isRequired ? { type: required(item), description: field.description } : optional(field, item),
        ];
      }),
    ),
  );
}

export function patchType(types: TypeRegistry, name: string): GraphQLInputObjectType {
  const description = `Changes to one ${name}. A field that is left out stays as it is, null removes one, and a list replaces the whole list.`;
  return types.input([name, 'Patch'], description, () =>
    Object.fromEntries(
      writableFields(types, name).map((field) => [
        field.name,
        optional(
          field,
          field.kind === 'object' && !field.isList ? patchType(types, field.type) : itemType(types, field),
        ),
      ]),
    ),
  );
}

type Item = GraphQLInputObjectType | ReturnType<TypeRegistry['leaf']>;

/** The type of one new value or object of a field. */
export function itemType(types: TypeRegistry, field: Field): Item {
  if (field.kind === 'object') return inputType(types, field.type);
  return field.type === 'Markup' ? markupInput(types) : types.leaf(field);
}

function optional({ isList, description, deprecation }: Field, item: Item): GraphQLInputFieldConfig {
  const type: GraphQLInputType = isList ? listOf(item) : item;
  return { type, description, deprecationReason: deprecation };
}

const isAlwaysThere = ({ isRequired, isList }: Field): boolean => isRequired && !isList;

/** GraphQL refuses a schema in which an input needs another of its own type, however far down. */
function requiresItself(types: TypeRegistry, owner: string, field: Field): boolean {
  const reached = new Set(field.kind === 'object' ? [field.type] : []);
  for (const name of reached)
    for (const inner of types.model.types.get(name)?.fields.values() ?? [])
      if (inner.kind === 'object' && isAlwaysThere(inner)) reached.add(inner.type);
  return reached.has(owner);
}

const markupInput = (types: TypeRegistry): GraphQLInputObjectType =>
  types.shared(
    'markup input',
    () =>
      new GraphQLInputObjectType({
        name: types.freeName('MarkupInput'),
        description: 'Give one of the two.',
        isOneOf: true,
        fields: {
          text: { type: GraphQLString, description: 'Plain text, which is escaped.' },
          xml: {
            type: GraphQLString,
            description: 'The element with its own tags, as it is read, or just its content.',
          },
        },
      }),
  );

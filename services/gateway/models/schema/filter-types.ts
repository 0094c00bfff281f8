// The input types of `where`. `../conditions.ts` reads their values.

import { GraphQLBoolean, type GraphQLInputFieldConfigMap, type GraphQLInputObjectType } from 'graphql';
import { type Field, isText } from '../../../../workers/models/format/model.ts';
import { typeIn } from '../served-model.ts';
import { listOf, type TypeRegistry } from './type-registry.ts';

export function filterType(types: TypeRegistry, name: string): GraphQLInputObjectType {
  const description = `A condition on ${name} objects. All that is given must hold, and null is no condition.`;
  const filter = types.input([name, 'Filter'], description, () => {
    const fields: GraphQLInputFieldConfigMap = {};
    for (const field of typeIn(types.model, name).fields.values())
      fields[field.name] = { type: fieldFilter(types, field) };
    // A field of the model may have this name, and then comes first.
    fields.exists ??= { type: GraphQLBoolean, description: 'For a nested or linked object: whether there is one.' };
    return { ...fields, and: { type: listOf(filter) }, or: { type: listOf(filter) }, not: { type: filter } };
  });
  return filter;
}

function fieldFilter(types: TypeRegistry, field: Field): GraphQLInputObjectType {
  const isObject = field.kind === 'object';
  const type = isObject ? filterType(types, field.type) : valueFilter(types, field);
  if (!field.isList) return type;
  return types.input([isObject ? field.type : types.leaf(field).name, 'ListFilter'], 'A condition on a list.', () => ({
    some: { type, description: 'At least one item meets this.' },
    every: { type, description: 'All items meet this, as they do if there are none.' },
    none: { type, description: 'No item meets this.' },
    exists: { type: GraphQLBoolean, description: 'Whether the list has any items.' },
  }));
}

function valueFilter(types: TypeRegistry, field: Field): GraphQLInputObjectType {
  const type = types.leaf(field);
  const description = 'A condition on a value. A missing value meets none but `exists: false`.';
  return types.input([type.name, 'Filter'], description, () => ({
    eq: { type },
    ne: { type },
    in: { type: listOf(type) },
    lt: { type },
    lte: { type },
    gt: { type },
    gte: { type },
    ...(isText(field) && {
      contains: { type, description: 'Case matters. The `search` argument finds words in any case.' },
      startsWith: { type },
    }),
    exists: { type: GraphQLBoolean },
  }));
}

// Reads ahead all that a request selects below a field, so that one task can answer it.

import { type FieldNode, type GraphQLObjectType, type GraphQLResolveInfo, getNamedType, isObjectType } from 'graphql';
import type { Model } from '../../../workers/models/format/model.ts';
import type { Selected } from '../../../workers/models/format/selections.ts';
import { selectedFields } from '../graphql/selected-fields.ts';
import { argumentsOf } from './field-arguments.ts';
import { groupArgumentsOf, listArgumentsOf } from './list-arguments.ts';

export type Operation = Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'variableValues'>;

export function selectionOf(
  model: Model,
  type: GraphQLObjectType,
  parents: readonly FieldNode[],
  operation: Operation,
  maxPageSize: number,
): Selected[] {
  const applies = (condition: string): boolean => condition === type.name || condition === 'Node';
  return Array.from(selectedFields(parents, operation, applies), ([key, nodes]): Selected => {
    const name = nodes[0].name.value;
    if (name === '__typename') return { key, name, below: [], typename: type.name };
    const field = type.getFields()[name];
    const inner = getNamedType(field.type);
    const below = isObjectType(inner) ? selectionOf(model, inner, nodes, operation, maxPageSize) : [];
    if (field.args.length === 0) return { key, name, below };
    const args = argumentsOf(field, nodes[0], operation.variableValues);
    return model.types.has(type.name)
      ? { key, name, below, list: listArgumentsOf(model, inner.name, args, maxPageSize) }
      : { key, name, below, groups: groupArgumentsOf(args, maxPageSize) };
  });
}

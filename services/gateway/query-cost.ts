// A query's cost is the number of values in its reply. Page sizes say little about that, because most nodes have few
// children. So each list is charged as it is found, before any field of its items is resolved.

import {
  defaultFieldResolver,
  type FieldNode,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isCompositeType,
  isIntrospectionType,
  isListType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import { XylemError } from '../database/database.ts';
import type { Context } from './models.ts';

type Resolver = GraphQLFieldResolver<unknown, Context>;

const fieldCounts = new WeakMap<FieldNode, number>();

export function chargeForLists(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (isListType(getNullableType(field.type)) && isCompositeType(getNamedType(field.type)))
        field.resolve = charging(field.resolve);
    }
  }
}

function charging(resolve: Resolver = defaultFieldResolver): Resolver {
  return (source, args, context, info) => {
    const list = resolve(source, args, context, info);
    return list instanceof Promise ? list.then((found) => charge(found, context, info)) : charge(list, context, info);
  };
}

function charge(list: unknown, { cost, settings }: Context, { fieldNodes, fragments }: GraphQLResolveInfo): unknown {
  if (!Array.isArray(list)) return list;
  for (const node of fieldNodes) {
    if (!fieldCounts.has(node)) fieldCounts.set(node, countFields(node.selectionSet, fragments));
    cost.values += list.length * (fieldCounts.get(node) ?? 0);
  }
  if (cost.values <= settings.maxQueryCost) return list;
  throw new XylemError(
    'LIMIT_EXCEEDED',
    `the reply would hold more than ${settings.maxQueryCost} values (--max-query-cost); ask for smaller pages`,
  );
}

function countFields(set: SelectionSetNode | undefined, fragments: GraphQLResolveInfo['fragments']): number {
  let count = 0;
  for (const selection of set?.selections ?? []) {
    const { selectionSet } = selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value] : selection;
    count += countFields(selectionSet, fragments) + (selection.kind === Kind.FIELD ? 1 : 0);
  }
  return count;
}

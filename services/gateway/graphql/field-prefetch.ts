// Finds out which fields a query will ask of a page's nodes, so that a worker can return them along with the page.

import {
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  getArgumentValues,
  getNamedType,
  Kind,
} from 'graphql';
import { PLAIN_FIELDS, type PlainField } from '../../../workers/protocol/plain-fields.ts';
import { fieldsBelow } from './query-cost.ts';

/** The subfields of `parents` with this name, except those in fragments or with directives. */
function fieldsNamed(parents: readonly FieldNode[], name: string): FieldNode[] {
  const found: FieldNode[] = [];
  for (const { selectionSet } of parents) {
    for (const inner of selectionSet?.selections ?? [])
      if (inner.kind === Kind.FIELD && inner.name.value === name && !inner.directives?.length) found.push(inner);
  }
  return found;
}

/**
 * The plain fields selected on the nodes at `route` below the field being resolved. Any that it misses are read later.
 */
export function plainFieldsAt({ fieldNodes }: GraphQLResolveInfo, ...route: string[]): PlainField[] {
  const nodes = route.reduce(fieldsNamed, fieldNodes);
  return PLAIN_FIELDS.filter((field) => fieldsNamed(nodes, field).length > 0);
}

/** The arguments of each subfield with this name of the field being resolved. Any that it misses are read later. */
export function argumentsOfSubfields<Arguments>(info: GraphQLResolveInfo, name: string): Arguments[] {
  const definition = (getNamedType(info.returnType) as GraphQLObjectType).getFields()[name];
  return fieldsNamed(info.fieldNodes, name).map(
    (node) => getArgumentValues(definition, node, info.variableValues) as Arguments,
  );
}

/** A lower bound on the values that each node of the connection being resolved will add to the query's cost. */
export function valuesPerNode({ fieldNodes, fragments }: GraphQLResolveInfo): number {
  return fieldsBelow([...fieldsNamed(fieldNodes, 'nodes'), ...fieldsNamed(fieldNodes, 'edges')], fragments).all;
}

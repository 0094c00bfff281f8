// Which fields of a page's nodes a query is going to ask for, so that they can come with the page.

import { type FieldNode, type GraphQLResolveInfo, Kind } from 'graphql';
import { PLAIN_FIELDS, type PlainField } from '../../../workers/protocol/plain-fields.ts';
import { fieldsBelow } from './query-cost.ts';

/** Fields in fragments or under directives are left out. */
function fieldsNamed(parents: readonly FieldNode[], name: string): FieldNode[] {
  const found: FieldNode[] = [];
  for (const { selectionSet } of parents) {
    for (const inner of selectionSet?.selections ?? [])
      if (inner.kind === Kind.FIELD && inner.name.value === name && !inner.directives?.length) found.push(inner);
  }
  return found;
}

/** `route` leads from the field being resolved to its nodes. Fields that are not found here are read later. */
export function plainFieldsAt({ fieldNodes }: GraphQLResolveInfo, ...route: string[]): PlainField[] {
  const nodes = route.reduce(fieldsNamed, fieldNodes);
  return PLAIN_FIELDS.filter((field) => fieldsNamed(nodes, field).length > 0);
}

/** The least that each node of the connection being resolved is going to be charged. */
export function valuesPerNode({ fieldNodes, fragments }: GraphQLResolveInfo): number {
  return fieldsBelow([...fieldsNamed(fieldNodes, 'nodes'), ...fieldsNamed(fieldNodes, 'edges')], fragments).all;
}

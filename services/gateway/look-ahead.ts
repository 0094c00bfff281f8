// Which fields of a page's nodes a query is going to ask for, so that they can come with the page.

import { type FieldNode, type GraphQLResolveInfo, Kind } from 'graphql';
import { PLAIN_FIELDS, type PlainField } from '../database/database.ts';

/** `route` leads from the field being resolved to its nodes. Fields in fragments or under directives are read later. */
export function plainFieldsAt({ fieldNodes }: GraphQLResolveInfo, ...route: string[]): PlainField[] {
  const named = (parents: readonly FieldNode[], name: string): FieldNode[] => {
    const found: FieldNode[] = [];
    for (const { selectionSet } of parents) {
      for (const inner of selectionSet?.selections ?? [])
        if (inner.kind === Kind.FIELD && inner.name.value === name && !inner.directives?.length) found.push(inner);
    }
    return found;
  };
  const nodes = route.reduce(named, fieldNodes);
  return PLAIN_FIELDS.filter((field) => named(nodes, field).length > 0);
}

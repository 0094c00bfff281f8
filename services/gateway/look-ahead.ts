// Which fields of a page's nodes a query is going to ask for, so that they can come with the page.

import { type FieldNode, type GraphQLResolveInfo, Kind } from 'graphql';
import { PLAIN_FIELDS, type PlainField } from '../database/database.ts';

/** `route` leads from the field being resolved to its nodes. Fields in fragments or under directives are read later. */
export function plainFieldsAt({ fieldNodes }: GraphQLResolveInfo, ...route: string[]): PlainField[] {
  const named = (parents: readonly FieldNode[], name: string): FieldNode[] =>
    parents
      .flatMap(({ selectionSet }) => selectionSet?.selections ?? [])
      .filter(
        (inner): inner is FieldNode =>
          inner.kind === Kind.FIELD && inner.name.value === name && !inner.directives?.length,
      );
  const nodes = route.reduce(named, fieldNodes);
  return PLAIN_FIELDS.filter((field) => named(nodes, field).length > 0);
}

// The stored definition of a view. Fields may be added to these records, but existing ones must keep their meaning.

import { XylemError } from '../../protocol/errors.ts';
import { Query } from '../../query/query.ts';
import { NodeSet } from '../../query/trees/node-set.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { withErrorContext } from '../error-context.ts';
import { type Column, Columns, checkNames } from '../rows/columns.ts';

export type FieldType = 'STRING' | 'NUMBER' | 'BOOLEAN' | 'DATE_TIME';

export interface ViewField {
  name: string;
  type: FieldType;
}

export interface ViewMapping {
  collection: string;
  xpath: string;
  columns: Column[];
  namespaces: { prefix: string; uri: string }[];
}

export interface ViewDefinition {
  name: string;
  fields: ViewField[];
  mappings: ViewMapping[];
}

export function namespacesOf({ namespaces }: ViewMapping): Bindings['namespaces'] {
  return namespaces.map(({ prefix, uri }) => [prefix, uri]);
}

export function fieldIndex({ name: view, fields }: ViewDefinition, name: string): number {
  const index = fields.findIndex((field) => field.name === name);
  if (index >= 0) return index;
  const known = fields.map((field) => field.name).join(', ');
  throw new XylemError('BAD_USER_INPUT', `the view ${view} has no field ${name}; it has: ${known}`);
}

export function checkView(view: ViewDefinition): void {
  checkNames('field', view.fields);
  if (view.mappings.length === 0) throw new XylemError('BAD_USER_INPUT', 'at least one mapping is needed');
  for (const [index, mapping] of view.mappings.entries()) {
    for (const { name } of mapping.columns) fieldIndex(view, name);
    withErrorContext(`mapping ${index + 1}`, () => checkMapping(mapping));
  }
}

function checkMapping(mapping: ViewMapping): void {
  const bindings = { namespaces: namespacesOf(mapping), variables: [] };
  const nothing = new NodeSet([]);
  const query = new Query(mapping.xpath, bindings, nothing);
  query.select();
  // Require every prefix to be bound. One inferred from the documents could change meaning as documents change.
  const bound = new Set(['xml', ...mapping.namespaces.map(({ prefix }) => prefix)]);
  for (const { namespaces } of [query, ...new Columns(mapping.columns, bindings, nothing).queries]) {
    const [prefix] = namespaces.find(([used]) => !bound.has(used)) ?? [];
    if (prefix) throw new XylemError('INVALID_XPATH', `a view must bind the prefix ${prefix} in \`namespaces\``);
  }
}

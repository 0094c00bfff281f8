// A view's filters and order on columns. A row whose value is unreadable, or is a number too long for a double, has no
// place in a column, and is dealt with by itself.

import { Batches } from '../../query/columns/batches.ts';
import { ColumnSource } from '../../query/columns/column-source.ts';
import { selectByColumn } from '../../query/columns/selecting.ts';
import { sortByColumns } from '../../query/columns/sorting.ts';
import { fail } from '../../query/errors.ts';
import { itemsOf, type NodeItem, sliceOf } from '../../query/items/sequence.ts';
import { fingerprintOf, isColumnar, isLocal } from '../../query/plan/columnar.ts';
import { CODEPOINT_COLLATION } from '../../query/plan/context.ts';
import { PlanLine } from '../../query/plan/plan-report.ts';
import type { Query } from '../../query/query.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import { NodeSet } from '../../query/trees/node-set.ts';
import type { Cell } from '../rows/columns.ts';
import type { FieldType } from './definition.ts';
import { typed } from './filters.ts';

/** Undefined if the field's XPath cannot be a column. `cellAt` evaluates it. */
export function fieldColumn(
  { expression }: Query,
  type: FieldType,
  cellAt: (row: NodeRef) => Cell,
): ColumnSource | undefined {
  if (!isColumnar(expression)) return undefined;
  return new ColumnSource({
    fingerprint: () => `${fingerprintOf(expression)} as a view's ${type}`,
    isLocal: isLocal(expression),
    isUntyped: false,
    valuesAt(segment, node) {
      const cell = cellAt({ segment, node });
      const value = typed(cell, type);
      const fits = value === null ? `${cell ?? ''}`.trim() === '' : type !== 'NUMBER' || typeof value === 'number';
      if (!fits) fail('FORG0001', 'the value does not fit the column');
      return value === null ? [] : [value];
    },
  });
}

/** Some of the rows, among which are the first `count` in this order. Undefined if columns cannot tell. */
export function firstRowsAmong(
  rows: NodeSet,
  keys: { source: ColumnSource; descending?: boolean }[],
  count: number,
  line: PlanLine,
): NodeSet | undefined {
  const irregular: NodeRef[] = [];
  const setAside = { ofValue: () => true, ofNode: (row: NodeRef) => irregular.push(row) < 0 };
  const regular = keys.reduce((set, { source }) => selectByColumn(set, source, setAside, new PlanLine()), rows);
  const batches = Batches.of(regular);
  // Missing values come last in either direction.
  const directions = keys.map(({ source, descending = false }) => ({
    source,
    isDescending: descending,
    isEmptyGreatest: !descending,
    collation: CODEPOINT_COLLATION,
  }));
  const sorted = batches && sortByColumns(batches, directions, line);
  if (!sorted) return undefined;
  line.ran('column', 0);
  return NodeSet.ofItems(itemsOf(sliceOf(sorted, 0, count)) as NodeItem[]).union(NodeSet.of(irregular));
}

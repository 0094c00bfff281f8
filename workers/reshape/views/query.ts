// Answers a query on a view: filters and sorts the rows of all its mappings, and returns one page.

import type { ByteBudget } from '../../budget/byte-budget.ts';
import { Describer, type NodeInfo } from '../../collection/describe.ts';
import type { Page } from '../../collection/read/paging.ts';
import type { Snapshot } from '../../collection/snapshot.ts';
import type { PlanStep } from '../../query/plan/plan-report.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import { type Cell, type Row, rowOf } from '../rows/columns.ts';
import { type FieldType, fieldIndex, type ViewDefinition } from './definition.ts';
import { compareValues, conditionsOf, type ViewFilter } from './filters.ts';
import { MappedRows } from './mapped-rows.ts';
import { UnreadableValues } from './unreadable-values.ts';

/** How many extra rows may collect before they are sorted and those past the end of the page are dropped. */
const SORT_SLACK = 4096;

export interface ViewRequest {
  view: ViewDefinition;
  /** For each mapping, the commit of its collection to read. */
  commits: string[];
  where: ViewFilter[];
  orderBy: { field: string; descending?: boolean }[];
  skip: number;
  count: number;
}

export interface FoundRow {
  values: Row;
  node: NodeInfo;
  /** The index of its mapping. */
  mapping: number;
  /** The row's place in the whole result, from 1. */
  rank: number;
}

export interface ViewPage extends Page<FoundRow> {
  plan: PlanStep[];
  warnings: string[];
}

interface Match {
  mapping: number;
  ref: NodeRef;
  keys: Cell[];
}

export function queryView(request: ViewRequest, snapshots: Snapshot[], budget: ByteBudget): ViewPage {
  const { view, where, orderBy, skip, count } = request;
  const conditions = where.flatMap((filter) => conditionsOf(view, filter));
  const order = orderBy.map(({ field: name, descending }) => {
    const field = fieldIndex(view, name);
    return { field, descending, type: view.fields[field].type };
  });
  const unreadable = new UnreadableValues();
  const sources = view.mappings.map(
    (mapping, index) => new MappedRows(snapshots[index], view.fields, mapping, conditions, unreadable),
  );
  const end = skip + count;
  const isSorted = orderBy.length > 0;
  const best = (matches: Match[]): Match[] => matches.sort((a, b) => compareKeys(a.keys, b.keys, order)).slice(0, end);

  let kept: Match[] = [];
  let totalCount = 0;
  for (const [mapping, source] of sources.entries()) {
    for (const ref of source.candidates(order, isSorted ? end : end - totalCount)) {
      kept.push({ mapping, ref, keys: order.map(({ field }) => source.value(field, ref)) });
      if (kept.length > 2 * end + SORT_SLACK) kept = best(kept);
    }
    totalCount += source.rows.size;
  }

  const names = view.fields.map(({ name }) => name);
  const describers = snapshots.map((snapshot) => new Describer(snapshot));
  const items = best(kept)
    .slice(skip)
    .map(({ mapping, ref }, index) => {
      const cells = names.map((_, field) => sources[mapping].value(field, ref));
      return {
        values: rowOf(names, cells, budget),
        node: describers[mapping].node(ref),
        mapping,
        rank: skip + index + 1,
      };
    });
  const plan = sources.flatMap((source) => source.plan);
  return {
    totalCount,
    items,
    plan,
    warnings: unreadable.warnings,
    hasPreviousPage: skip > 0,
    hasNextPage: end < totalCount,
  };
}

/** Nulls come last in either direction. */
function compareKeys(lefts: Cell[], rights: Cell[], order: { descending?: boolean; type: FieldType }[]): number {
  for (const [index, left] of lefts.entries()) {
    const right = rights[index];
    if (left === right) continue;
    if (left === null || right === null) return left === null ? 1 : -1;
    return compareValues(left, right, order[index].type) * (order[index].descending ? -1 : 1);
  }
  return 0;
}

// The rows that one mapping of a view selects from its collection.

import { withDeclared } from '../../collection/declared-namespaces.ts';
import type { Snapshot } from '../../collection/snapshot.ts';
import { type ColumnSource, MIN_COLUMN_ROWS } from '../../query/columns/column-source.ts';
import { selectByColumn } from '../../query/columns/selecting.ts';
import type { PlanLine, PlanReport, PlanStep } from '../../query/plan/plan-report.ts';
import { Query } from '../../query/query.ts';
import { parseXPath } from '../../query/syntax/parser.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import { NodeSet } from '../../query/trees/node-set.ts';
import { inResultOrder, OrderedNodes } from '../../query/trees/order.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { type Cell, Columns } from '../rows/columns.ts';
import { namespacesOf, type ViewField, type ViewMapping } from './definition.ts';
import { fieldColumn, firstRowsAmong } from './field-columns.ts';
import { type Condition, typed } from './filters.ts';
import type { UnreadableValues } from './unreadable-values.ts';

const NODES_PER_TAKE = 4096;
/** With more values than this, scanning the rows is cheaper than an index look-up for each value. */
const MAX_LOOKUPS = 32;

export class MappedRows {
  /** The rows that meet the conditions. */
  readonly rows: NodeSet;
  private readonly report: PlanReport;
  private readonly fields: ViewField[];
  private readonly columns: Columns;
  private readonly unreadable: UnreadableValues;
  /** For each field of the view, the index of its column, or -1 if the mapping has none for it. */
  private readonly columnOf: number[];

  constructor(
    snapshot: Snapshot,
    fields: ViewField[],
    mapping: ViewMapping,
    conditions: Condition[],
    unreadable: UnreadableValues,
  ) {
    const documents = snapshot.documents();
    const bindings = withDeclared<Bindings>(snapshot.state, { namespaces: namespacesOf(mapping), variables: [] });
    this.fields = fields;
    this.unreadable = unreadable;
    this.columns = new Columns(mapping.columns, bindings, documents);
    this.columnOf = fields.map(({ name }) => this.columns.names.indexOf(name));

    // Add predicates that the value index can serve. They only narrow the rows: `a = $v` is true if any `a` has the
    // value, whereas a field is the first `a`. So the conditions are still checked afterwards.
    const predicates = conditions.map(({ index, oneOf = [] }) => {
      const column = this.columnOf[index];
      if (oneOf.length === 0 || oneOf.length > MAX_LOOKUPS || this.columns.queries[column]?.type !== 'node-set')
        return '';
      const paths = branchesOf(mapping.columns[column].xpath);
      const names = oneOf.map((value) => `v${bindings.variables.push([`v${bindings.variables.length + 1}`, value])}`);
      return `[${paths.flatMap((path) => names.map((name) => `(${path}) = $${name}`)).join(' or ')}]`;
    });
    const query = new Query(readyForPredicates(mapping.xpath) + predicates.join(''), bindings, documents);
    this.report = query.plan;
    this.rows = conditions.reduce((rows, condition) => this.meeting(rows, condition), query.select());
  }

  get plan(): PlanStep[] {
    return this.report.steps();
  }

  /** In result order, some rows among which are the first `count` in the order of these fields. */
  *candidates(order: { field: number; descending?: boolean }[], count: number): Generator<NodeRef> {
    const keys = order.flatMap(({ field, descending }) => {
      const source = this.sourceOf(field, this.rows);
      return source ? { source, descending } : [];
    });
    const line = this.lineFor(`order by ${order.map(({ field }) => this.fields[field].name).join(', ')}`);
    const first =
      keys.length > 0 && keys.length === order.length ? firstRowsAmong(this.rows, keys, count, line) : undefined;
    const ordered = new OrderedNodes(first ?? this.rows);
    for (let left = order.length > 0 ? ordered.size : Math.min(count, ordered.size); left > 0; left -= NODES_PER_TAKE)
      yield* ordered.take(Math.min(left, NODES_PER_TAKE));
  }

  private meeting(rows: NodeSet, { index, holds }: Condition): NodeSet {
    const ofNode = (row: NodeRef): boolean => holds(this.value(index, row));
    const source = this.sourceOf(index, rows);
    if (!source) return NodeSet.of(inResultOrder(rows).filter(ofNode));
    const ofValue = (value: unknown): boolean => holds((value ?? null) as Cell);
    return selectByColumn(rows, source, { ofValue, ofNode }, this.lineFor(`where ${this.fields[index].name}`));
  }

  /** Undefined if the rows are too few for a column, or the field can have none. */
  private sourceOf(field: number, rows: NodeSet): ColumnSource | undefined {
    const column = this.columnOf[field];
    if (column < 0 || rows.size < MIN_COLUMN_ROWS) return undefined;
    return fieldColumn(this.columns.queries[column], this.fields[field].type, (row) => this.columns.cell(column, row));
  }

  /** It comes after the lines of the mapping's XPath. */
  private lineFor(text: string): PlanLine {
    return this.report.line({ at: Number.MAX_SAFE_INTEGER, text });
  }

  value(field: number, ref: NodeRef): Cell {
    const column = this.columnOf[field];
    const cell = column < 0 ? null : this.columns.cell(column, ref);
    const value = typed(cell, this.fields[field].type);
    // An empty element or attribute counts as a missing value, not as an unreadable one.
    if (value === null && `${cell ?? ''}`.trim() !== '') this.unreadable.note(this.fields[field], ref, `${cell}`);
    return value;
  }
}

/**
 * The XPath in a form to which predicates can be appended. Parentheses are avoided where possible, because a predicate
 * on the last step itself lets the planner start from the value index.
 */
function readyForPredicates(xpath: string): string {
  const expression = parseXPath(xpath);
  const endsInStep = expression.type === 'path' && expression.steps.length > 0 && !/\.\s*$/.test(xpath);
  return endsInStep ? xpath : `(${xpath})`;
}

/** Splits a union into its paths, because the value index serves a comparison with a path but not with a union. */
function branchesOf(xpath: string): string[] {
  const expression = parseXPath(xpath);
  if (expression.type !== 'union' || /['"()]/.test(xpath.replace(/\[[^\][]*\]/g, ''))) return [xpath];
  const { left, right } = expression;
  return [...branchesOf(xpath.slice(left.from, left.to)), xpath.slice(right.from, right.to)];
}

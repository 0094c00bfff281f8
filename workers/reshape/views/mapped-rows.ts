// One mapping of a view, over its collection.

import type { Snapshot } from '../../collection/snapshot.ts';
import type { PlanStep } from '../../query/plan/plan-report.ts';
import type { Bindings } from '../../query/plan/static-context.ts';
import { Query } from '../../query/query.ts';
import { parseXPath } from '../../query/syntax/parser.ts';
import type { NodeRef } from '../../query/values/data-model.ts';
import { OrderedNodes } from '../../query/values/order.ts';
import { type Cell, Columns } from '../rows/columns.ts';
import { namespacesOf, type ViewField, type ViewMapping } from './definition.ts';
import { type Condition, typed } from './filters.ts';
import type { UnreadableValues } from './unreadable-values.ts';

const NODES_PER_TAKE = 4096;
/** Beyond this many, one pass over the rows is cheaper than a look-up for each value. */
const MAX_LOOKUPS = 32;

export class MappedRows {
  readonly plan: PlanStep[];
  /** The rows that may pass the conditions, and that have not been taken yet. */
  readonly candidates: OrderedNodes;
  private readonly fields: ViewField[];
  private readonly columns: Columns;
  private readonly unreadable: UnreadableValues;
  /** For each field. -1 where the mapping leaves it out. */
  private readonly columnOf: number[];

  constructor(
    snapshot: Snapshot,
    fields: ViewField[],
    mapping: ViewMapping,
    conditions: Condition[],
    unreadable: UnreadableValues,
  ) {
    const documents = snapshot.documents();
    const bindings: Bindings = { namespaces: namespacesOf(mapping), variables: [] };
    this.fields = fields;
    this.unreadable = unreadable;
    this.columns = new Columns(mapping.columns, bindings, documents);
    this.columnOf = fields.map(({ name }) => this.columns.names.indexOf(name));

    // `a = $v` holds if any `a` has the value, and a field has only the first. So the conditions still have to run.
    const predicates = conditions.map(({ index, oneOf = [] }) => {
      const column = this.columnOf[index];
      if (oneOf.length === 0 || oneOf.length > MAX_LOOKUPS || this.columns.queries[column]?.type !== 'node-set')
        return '';
      const paths = branchesOf(mapping.columns[column].xpath);
      const names = oneOf.map((value) => `v${bindings.variables.push([`v${bindings.variables.length + 1}`, value])}`);
      return `[${paths.flatMap((path) => names.map((name) => `(${path}) = $${name}`)).join(' or ')}]`;
    });
    const query = new Query(takingPredicates(mapping.xpath) + predicates.join(''), bindings, documents);
    this.candidates = new OrderedNodes(query.select());
    this.plan = query.plan.steps();
  }

  *take(count = Number.POSITIVE_INFINITY): Generator<NodeRef> {
    for (let left = Math.min(count, this.candidates.size); left > 0; left -= NODES_PER_TAKE)
      yield* this.candidates.take(Math.min(left, NODES_PER_TAKE));
  }

  value(field: number, ref: NodeRef): Cell {
    const column = this.columnOf[field];
    const cell = column < 0 ? null : this.columns.cell(column, ref);
    const value = typed(cell, this.fields[field].type);
    // An empty element or attribute is a missing value, and no wrong one.
    if (value === null && `${cell ?? ''}`.trim() !== '') this.unreadable.note(this.fields[field], ref, `${cell}`);
    return value;
  }
}

/** On the last step itself, a predicate lets the planner start from the value index. */
function takingPredicates(xpath: string): string {
  const expression = parseXPath(xpath);
  const endsInStep = expression.type === 'path' && expression.steps.length > 0 && !/\.\s*$/.test(xpath);
  return endsInStep ? xpath : `(${xpath})`;
}

/** The index serves a comparison with a path, but not one with a union. */
function branchesOf(xpath: string): string[] {
  const expression = parseXPath(xpath);
  if (expression.type !== 'union' || /['"()]/.test(xpath.replace(/\[[^\][]*\]/g, ''))) return [xpath];
  const { left, right } = expression;
  return [...branchesOf(xpath.slice(left.from, left.to)), xpath.slice(right.from, right.to)];
}

// The rows that one mapping of a view selects from its collection.

import { withDeclared } from '../../collection/declared-namespaces.ts';
import type { Snapshot } from '../../collection/snapshot.ts';
import type { PlanStep } from '../../query/plan/plan-report.ts';
import { Query } from '../../query/query.ts';
import { parseXPath } from '../../query/syntax/parser.ts';
import type { NodeRef } from '../../query/values/data-model.ts';
import { OrderedNodes } from '../../query/values/order.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { type Cell, Columns } from '../rows/columns.ts';
import { namespacesOf, type ViewField, type ViewMapping } from './definition.ts';
import { type Condition, typed } from './filters.ts';
import type { UnreadableValues } from './unreadable-values.ts';

const NODES_PER_TAKE = 4096;
/** With more values than this, scanning the rows is cheaper than an index look-up for each value. */
const MAX_LOOKUPS = 32;

export class MappedRows {
  readonly plan: PlanStep[];
  /** The rows not yet taken. The value index may have narrowed them, but the conditions must still be checked. */
  readonly candidates: OrderedNodes;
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

// Finds the objects that a link leads to. It is a join on the target's column, through an index from codes to rows.

import { reserve, spend } from '../../budget/task-budget.ts';
import { lowerBound } from '../../nodes/binary-search.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { compareNodes } from '../../query/trees/addresses.ts';
import type { NodeRef } from '../../query/values/data-model.ts';
import type { CompiledField } from '../compiled-model.ts';
import { codeFrom, type FieldColumns, forEachCode, valueAt } from './field-columns.ts';
import type { FieldReader } from './field-reader.ts';
import { objectAt, type Part } from './parts.ts';
import type { Tables } from './tables.ts';
import { compareValues, keyOfValue, type Value } from './values.ts';

/** The rows with the code `c` are those of `rows` from `starts[c]` up to `starts[c + 1]`. */
interface RowsByCode {
  starts: Int32Array;
  rows: Int32Array;
}

interface Join {
  sides: { part: Part; view: ColumnView }[];
  found: Map<unknown, NodeRef[]>;
}

const indexes = new WeakMap<ColumnView, RowsByCode>();

/** The field of its own type whose values a link follows. */
export const sourceOf = (link: CompiledField): CompiledField => link.owner.field(link.declared.link?.from as string);

export class Links {
  private readonly tables: Tables;
  private readonly fields: FieldReader;
  private readonly columns: FieldColumns;
  private readonly joins = new Map<CompiledField, Join>();

  constructor(tables: Tables, fields: FieldReader, columns: FieldColumns) {
    this.tables = tables;
    this.fields = fields;
    this.columns = columns;
  }

  /** In the order of the object's values, and for each value in document order. No object comes twice. */
  from(link: CompiledField, object: NodeRef): NodeRef[] {
    const values = this.fields.values([sourceOf(link)], object);
    if (values.length === 1) return this.withValue(link, values[0]);
    const targets = values.flatMap((value) => this.withValue(link, value));
    if (!link.declared.isList) return targets.slice(0, 1);
    return [...new Map(targets.map((target) => [`${target.segment.id} ${target.node}`, target])).values()];
  }

  /** In document order, and only the first unless the link is a list. */
  withValue(link: CompiledField, value: Value): NodeRef[] {
    const { sides, found } = this.joinOf(link);
    const key = keyOfValue(value);
    let targets = found.get(key);
    if (!targets) {
      const wanted = link.declared.isList ? Number.POSITIVE_INFINITY : 1;
      targets = sides.flatMap(({ part, view }) => objectsWith(value, part, view, wanted));
      targets = targets.sort(compareNodes).slice(0, wanted);
      found.set(key, targets);
    }
    spend(1 + targets.length);
    return targets;
  }

  private joinOf(link: CompiledField): Join {
    let join = this.joins.get(link);
    if (!join) {
      const path = [link.target.field(link.declared.link?.to as string)];
      const sides = this.tables.of(link.target).map((part) => ({ part, view: this.columns.view(part, path) }));
      join = { sides, found: new Map() };
      this.joins.set(link, join);
    }
    return join;
  }
}

function objectsWith(value: Value, { batch, rows: live }: Part, view: ColumnView, wanted: number): NodeRef[] {
  const { column } = view;
  spend(4);
  const code = codeFrom(column, value);
  if (code === column.size || compareValues(valueAt(column, code), value) !== 0) return [];
  const { starts, rows } = indexOf(view);
  const objects: NodeRef[] = [];
  for (let at = starts[code]; at < starts[code + 1] && objects.length < wanted; at++) {
    const row = rows[at];
    const isRepeat = at > starts[code] && rows[at - 1] === row;
    if (!isRepeat && live[lowerBound(live, row)] === row) objects.push(objectAt(batch, row));
  }
  return objects;
}

function indexOf(view: ColumnView): RowsByCode {
  const known = indexes.get(view);
  if (known) return known;
  const { column, codes } = view;
  reserve((column.size * 2 + codes.length) * 4);
  spend(codes.length);
  const starts = new Int32Array(column.size + 1);
  const count = (code: number): number => starts[code + 1]++;
  for (let row = 0; row < codes.length; row++) forEachCode(view, row, count);
  for (let code = 0; code < column.size; code++) starts[code + 1] += starts[code];
  const next = starts.slice();
  const rows = new Int32Array(starts[column.size]);
  for (let row = 0; row < codes.length; row++)
    forEachCode(view, row, (code) => {
      rows[next[code]++] = row;
    });
  indexes.set(view, { starts, rows });
  return { starts, rows };
}

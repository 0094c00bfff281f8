// Finds the objects that a link leads to. It is a join on the target's column, through an index from codes to rows.

import { spend } from '../../budget/task-budget.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { compareNodes } from '../../query/trees/addresses.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import type { CompiledField } from '../compiled-model.ts';
import { rowsWithValue } from './code-index.ts';
import type { FieldColumns } from './field-columns.ts';
import type { FieldReader } from './field-reader.ts';
import { objectAt, type Part } from './parts.ts';
import type { Tables } from './tables.ts';
import { keyOfValue, type Value } from './values.ts';

interface Join {
  sides: { part: Part; view: ColumnView }[];
  found: Map<unknown, NodeRef[]>;
}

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
      targets = [];
      for (const { part, view } of sides)
        for (const row of rowsWithValue(part, view, value, wanted)) targets.push(objectAt(part.batch, row));
      if (targets.length > 1) targets = targets.sort(compareNodes).slice(0, wanted);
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

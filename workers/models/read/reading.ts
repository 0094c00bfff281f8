// One task's access to a model's objects. It follows any path of fields, links included, from one object or from many.

import type { Limits } from '../../protocol/limits.ts';
import { NONE, SEVERAL } from '../../query/columns/column.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { Linker } from '../../query/operators/compiler.ts';
import { Machine } from '../../query/operators/machine.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import type { StoredDocuments } from '../../xquery/stored-documents.ts';
import type { CompiledModel } from '../compiled-model.ts';
import { FieldColumns, forEachCode, valueAt, viewOfNewColumn } from './field-columns.ts';
import { FieldReader, type Path } from './field-reader.ts';
import { Links, sourceOf } from './links.ts';
import { objectAt, type Part } from './parts.ts';
import { Tables } from './tables.ts';
import type { Value } from './values.ts';

const firstLinkIn = (path: Path): number => path.findIndex(({ declared }) => declared.link !== undefined);

/** A path, cut at its first link. */
export interface Crossing {
  /** It leads to the values that the link follows. */
  toSource: Path;
  /** The objects that one of those values leads to. */
  targetsOf(value: Value): NodeRef[];
  rest: Path;
}

export class Reading {
  readonly store: StoredDocuments;
  readonly tables: Tables;
  readonly fields: FieldReader;
  readonly links: Links;
  private readonly columns: FieldColumns;

  constructor({ program }: CompiledModel, store: StoredDocuments, now: number, limits: Limits) {
    const linker = new Linker(new Machine(program, { store, documents: undefined, now, strategy: 'AUTO', limits }));
    this.store = store;
    this.tables = new Tables(store, linker);
    this.fields = new FieldReader(linker);
    this.columns = new FieldColumns(this.fields);
    this.links = new Links(this.tables, this.fields, this.columns);
  }

  objects(path: Path, object: NodeRef): NodeRef[] {
    const at = firstLinkIn(path);
    if (at < 0) return this.fields.objects(path, object);
    const rest = path.slice(at + 1);
    return this.objectsAcross(path, at, object).flatMap((target) => this.objects(rest, target));
  }

  values(path: Path, object: NodeRef): Value[] {
    const at = firstLinkIn(path);
    if (at < 0) return this.fields.values(path, object);
    const rest = path.slice(at + 1);
    return this.objectsAcross(path, at, object).flatMap((target) => this.values(rest, target));
  }

  /** Undefined if the path has no link, or if what its link leads to cannot be told from each value alone. */
  crossing(path: Path): Crossing | undefined {
    const at = firstLinkIn(path);
    const link = path[at];
    if (at < 0 || (sourceOf(link).declared.isList && !link.declared.isList)) return undefined;
    return {
      toSource: [...path.slice(0, at), sourceOf(link)],
      targetsOf: (value) => this.links.withValue(link, value),
      rest: path.slice(at + 1),
    };
  }

  /** The values of a path for a part's rows. Across a link, a value may be repeated in a row. */
  view(part: Part, path: Path): ColumnView {
    if (firstLinkIn(path) < 0) return this.columns.view(part, path);
    const crossing = this.crossing(path);
    if (!crossing) return viewOfNewColumn(part, (row, add) => add(this.values(path, objectAt(part.batch, row))));
    const source = this.columns.view(part, crossing.toSource);
    const valuesByCode = new Map<number, Value[]>([[NONE, []]]);
    const valuesOf = (code: number): Value[] => {
      const values =
        valuesByCode.get(code) ??
        crossing.targetsOf(valueAt(source.column, code)).flatMap((target) => this.values(crossing.rest, target));
      valuesByCode.set(code, values);
      return values;
    };
    // Objects that link by the same value share a row of the new column.
    const rowByCode = new Int32Array(source.column.size + 1).fill(-1);
    return viewOfNewColumn(part, (row, add) => {
      const code = source.codes[row];
      if (code === SEVERAL) {
        const lists: Value[][] = [];
        forEachCode(source, row, (one) => lists.push(valuesOf(one)));
        return add(lists.flat());
      }
      if (rowByCode[code + 1] < 0) rowByCode[code + 1] = add(valuesOf(code));
      return rowByCode[code + 1];
    });
  }

  private objectsAcross(path: Path, at: number, object: NodeRef): NodeRef[] {
    return this.fields.objects(path, object, at).flatMap((owner) => this.links.from(path[at], owner));
  }
}

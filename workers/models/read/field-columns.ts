// The columns of a model's fields. A path of fields without links, such as `buyer.city`, has a column of its own.

import { firstIndex } from '../../nodes/binary-search.ts';
import { Column, NONE, SEVERAL } from '../../query/columns/column.ts';
import { ColumnSource, type ColumnView } from '../../query/columns/column-source.ts';
import { ColumnWriter } from '../../query/columns/column-writer.ts';
import type { FieldReader, Path } from './field-reader.ts';
import { findKept, fingerprintOfPath, keep, objectAt, type Part } from './parts.ts';
import { compareValues, type Value } from './values.ts';

/** A column is built once the objects asked for, in this and earlier requests, add up to this share of it. */
const SHARE_WORTH_BUILDING = 1 / 4;

export const valueAt = (column: Column, code: number): Value => column.value(code) as Value;

/** The first code whose value is at least `value`, or with `isPast` the first whose value is greater. */
export function codeFrom(column: Column, value: Value, isPast = false): number {
  return firstIndex(0, column.size, (code) => {
    const order = compareValues(valueAt(column, code), value);
    return isPast ? order > 0 : order >= 0;
  });
}

/** Calls `visit` with the code of each value that a row of the batch has. */
export function forEachCode({ column, codes, rows }: ColumnView, row: number, visit: (code: number) => void): void {
  const code = codes[row];
  if (code === SEVERAL) {
    const { offsets, allCodes } = column.arrays;
    const own = rows ? rows[row] : row;
    for (let at = offsets[own]; at < offsets[own + 1]; at++) visit(allCodes[at]);
  } else if (code !== NONE) visit(code);
}

/** A view in which the part's rows have the rows of a new column. `rowOf` adds one to it, or names an earlier one. */
export function viewOfNewColumn(
  { batch, rows }: Part,
  rowOf: (row: number, add: (values: Value[]) => number) => number,
): ColumnView {
  const writer = new ColumnWriter();
  let count = 0;
  const add = (values: Value[]): number => {
    writer.add(values);
    return count++;
  };
  const own = new Int32Array(batch.nodes.length);
  for (const row of rows) own[row] = rowOf(row, add);
  const column = new Column(writer.finish());
  const codes = new Int32Array(own.length).fill(NONE);
  for (const row of rows) codes[row] = column.arrays.codes[own[row]];
  return { column, codes, rows: own };
}

export class FieldColumns {
  private readonly fields: FieldReader;

  constructor(fields: FieldReader) {
    this.fields = fields;
  }

  /** It has a code for each row of the batch, but only those of the part's rows can be relied on. */
  view(part: Part, path: Path): ColumnView {
    const { batch, rows } = part;
    const fingerprint = fingerprintOfPath(path);
    if (fingerprint === undefined) return this.evaluated(part, path);
    const known = findKept<ColumnView>(batch, fingerprint);
    if (known) return known;
    const source = new ColumnSource({
      fingerprint: () => `model ${fingerprint}`,
      isLocal: path.every(({ traits }) => traits.isLocal),
      isUntyped: false,
      valuesAt: (segment, node) => this.fields.values(path, { segment, node }),
    });
    // The whole batch is asked for, but only the part's rows count as demand.
    const share = (SHARE_WORTH_BUILDING * batch.nodes.length) / rows.length;
    const whole =
      source.keptView(batch, undefined, share) ??
      (share <= 1 ? this.evaluated({ batch, rows: batch.allRows }, path) : undefined);
    return whole ? keep(batch, fingerprint, whole) : this.evaluated(part, path);
  }

  private evaluated(part: Part, path: Path): ColumnView {
    return viewOfNewColumn(part, (row, add) => add(this.fields.values(path, objectAt(part.batch, row))));
  }
}

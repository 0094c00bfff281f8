// An index from a column's codes to its rows. Codes are in the order of their values, so it finds both the rows with a
// value and the rows with the least or the greatest values. It lives as long as the view that it was made from.

import { reserve, spend } from '../../budget/task-budget.ts';
import { gallop, lowerBound } from '../../nodes/binary-search.ts';
import { IntList } from '../../nodes/int-list.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { codeFrom, forEachCode, valueAt } from './field-columns.ts';
import { NO_ROWS, type Part } from './parts.ts';
import { compareValues, type Value } from './values.ts';

/** Looking one row up in a part costs about as much as passing this many of its rows. */
const ROWS_PER_LOOKUP = 16;

/** The rows with the code `c` are those of `rows` from `starts[c]` up to `starts[c + 1]`, and ascend. */
interface CodeIndex {
  starts: Int32Array;
  rows: Int32Array;
}

const indexes = new WeakMap<ColumnView, CodeIndex>();

function indexOf(view: ColumnView): CodeIndex {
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
  let row = 0;
  const place = (code: number): void => {
    rows[next[code]++] = row;
  };
  for (; row < codes.length; row++) forEachCode(view, row, place);
  const index = { starts, rows };
  indexes.set(view, index);
  return index;
}

/** The first `wanted` of the part's rows that have this value. */
export function rowsWithValue(
  part: Part,
  view: ColumnView,
  value: Value,
  wanted = Number.POSITIVE_INFINITY,
): Int32Array {
  const { column } = view;
  spend(4);
  const code = codeFrom(column, value);
  if (code === column.size || compareValues(valueAt(column, code), value) !== 0) return NO_ROWS;
  const { starts, rows } = indexOf(view);
  const own = part.rows;
  const isWhole = own.length === part.batch.nodes.length;
  const found = new Int32Array(Math.min(starts[code + 1] - starts[code], wanted));
  let count = 0;
  spend(found.length >>> 2);
  for (let at = starts[code], end = starts[code + 1], place = 0, last = -1; at < end && count < found.length; at++) {
    const row = rows[at];
    if (!isWhole) place = gallop(own, row, place);
    if (row !== last && (isWhole || own[place] === row)) found[count++] = row;
    last = row;
  }
  return found.subarray(0, count);
}

/**
 * Those of the part's rows that have the `count` least or greatest values, and all that tie with them. Undefined if a
 * pass over the rows would be quicker, or if rows without a value may be among the first. No row may have several values.
 */
export function leadingRows(
  { batch, rows: own }: Part,
  view: ColumnView,
  { isDescending, isMissingFirst }: { isDescending: boolean; isMissingFirst: boolean },
  count: number,
): Int32Array | undefined {
  const maxLookups = own.length / ROWS_PER_LOOKUP;
  if ((count * batch.nodes.length) / own.length > maxLookups) return undefined;
  const { starts, rows } = indexOf(view);
  const { size } = view.column;
  if (isMissingFirst && rows.length < view.codes.length) return undefined;
  const found = new IntList();
  for (let step = 0, lookups = 0; found.length < count; step++) {
    const code = isDescending ? size - 1 - step : step;
    if (step === size) return undefined;
    lookups += 1 + starts[code + 1] - starts[code];
    if (lookups > maxLookups * 2) return undefined;
    for (let at = starts[code]; at < starts[code + 1]; at++)
      if (own[lowerBound(own, rows[at])] === rows[at]) found.push(rows[at]);
  }
  return found.view().sort();
}

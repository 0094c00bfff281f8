// The order that `order by` gives to rows of keys: https://www.w3.org/TR/xquery-31/#id-order-by-clause

import { spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { type Atomic, Float } from './atomic.ts';
import { cast } from './casting.ts';
import { CODEPOINT } from './collations/collation.ts';
import { collationFor } from './collations/collations.ts';
import { comparableOf, orderOf } from './comparison.ts';
import { isNaNValue, isNumeric } from './numeric/numbers.ts';

/** Compares two rows by their numbers. */
export type RowOrder = (a: number, b: number) => number;

export interface Direction {
  isDescending: boolean;
  isEmptyGreatest: boolean;
  /** An absolute URI. */
  collation: string;
}

const SURROGATE = /[\ud800-\udfff]/;
/** Up to this many rows, keeping the best so far in order beats sorting all. */
const MAX_PICKED = 1000;

function valueOrder(values: (Atomic | undefined)[], direction: Direction): RowOrder {
  let keys = values.map((value) => (value === undefined ? undefined : comparableOf(value)));
  // Numbers are compared in the widest of their types, or else their order need not be transitive.
  const widest = keys.some((key) => typeof key === 'number')
    ? 'double'
    : keys.some((key) => key instanceof Float)
      ? 'float'
      : undefined;
  if (widest) keys = keys.map((key) => (isNumeric(key) ? comparableOf(cast(key, widest)) : key));
  const collation = collationFor(direction.collation);
  const type = typeof keys.find((key) => key !== undefined);
  // JavaScript's own `<` orders these as XQuery does.
  const isNative = keys.every(
    (key) =>
      key === undefined ||
      (typeof key === type &&
        type !== 'object' &&
        (typeof key !== 'string' || (collation === CODEPOINT && !SURROGATE.test(key)))),
  );
  const sign = direction.isEmptyGreatest ? 1 : -1;
  /** An empty key lies at one end, and NaN next to it. */
  const ends = Int8Array.from(keys, (key) => sign * (key === undefined ? 2 : Number(isNaNValue(key))));
  return (a, b) => {
    const left = keys[a] as Atomic;
    const right = keys[b] as Atomic;
    if (ends[a] !== 0 || ends[b] !== 0) {
      if (left !== undefined && right !== undefined && !isNative) orderOf(left, right, collation);
      return ends[a] - ends[b];
    }
    return isNative ? (left < right ? -1 : left === right ? 0 : 1) : orderOf(left, right, collation);
  };
}

/** `columns` has the values of each key, by row. Rows with equal keys keep their order, or go by `breakTie`. */
export function rowOrder(columns: (Atomic | undefined)[][], directions: Direction[], breakTie?: RowOrder): RowOrder {
  const orders = columns.map((values, index) => valueOrder(values, directions[index]));
  return (a, b) => {
    spend(1);
    for (let index = 0; index < orders.length; index++) {
      const order = orders[index](a, b);
      if (order !== 0) return directions[index].isDescending ? -order : order;
    }
    return breakTie ? breakTie(a, b) : a - b;
  };
}

/** The first `wanted` of `count` rows, or all of them, in order. */
export function sortedRows(count: number, order: RowOrder, wanted: number): number[] {
  if (wanted > MAX_PICKED || wanted * 4 > count) return Array.from({ length: count }, (_, row) => row).sort(order);
  const best: number[] = [];
  for (let row = 0; row < count; row++) {
    if (best.length === wanted && order(row, best[wanted - 1]) > 0) continue;
    best.splice(
      firstIndex(0, best.length, (index) => order(row, best[index]) < 0),
      0,
      row,
    );
    if (best.length > wanted) best.pop();
  }
  return best;
}

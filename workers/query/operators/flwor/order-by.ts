// Sorts tuples. If the output wants only the first few, those are picked out first, and the rest sorted only if need be.

import { spend } from '../../../budget/task-budget.ts';
import { firstIndex } from '../../../nodes/binary-search.ts';
import { type Atomic, Float } from '../../items/atomic.ts';
import { cast } from '../../items/casting.ts';
import { CODEPOINT } from '../../items/collation.ts';
import { collationFor } from '../../items/collations.ts';
import { comparableOf, orderOf } from '../../items/comparison.ts';
import { isNaNValue, isNumeric } from '../../items/numbers.ts';
import { reserveItems } from '../../items/sequence.ts';
import type { ClauseOf, OrderKey, Variable } from '../../plan/expressions.ts';
import type { Compiler } from '../operator.ts';
import { compileAtom } from '../values.ts';
import type { Link, Stage } from './stage.ts';

/** Compares two rows by their numbers. */
export type RowOrder = (a: number, b: number) => number;
export type Direction = Omit<OrderKey, 'value'>;

const SURROGATE = /[\ud800-\udfff]/;
/** Up to this many rows, keeping the best so far in order beats sorting all. */
const MAX_PICKED = 1000;
/** How many rows are picked when a later clause, and not the output, may end the tuples. */
const LIKELY_ENOUGH = 64;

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

/** `columns` has the values of each key, by row. Rows with equal keys keep their order. */
export function rowOrder(columns: (Atomic | undefined)[][], directions: Direction[]): RowOrder {
  const orders = columns.map((values, index) => valueOrder(values, directions[index]));
  return (a, b) => {
    spend(1);
    for (let index = 0; index < orders.length; index++) {
      const order = orders[index](a, b);
      if (order !== 0) return directions[index].isDescending ? -order : order;
    }
    return a - b;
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

interface Tuples {
  /** The slots of each tuple, end to end. */
  saved: unknown[];
  columns: (Atomic | undefined)[][];
}

export function compileOrderBy(compiler: Compiler, { keys, at }: ClauseOf<'orderBy'>, bound: Variable[]): Link {
  const { machine } = compiler;
  const keyOf = keys.map(({ value }) => compileAtom(compiler, value, 'an ordering key'));
  const slots = bound.map((variable) => compiler.slotOf(variable));
  const state = compiler.newSlot();
  let following: Stage;
  return {
    start() {
      machine.locals[state] = { saved: [], columns: keys.map(() => []) } satisfies Tuples;
    },
    before(next) {
      following = next;
      return (focus) => {
        const { locals } = machine;
        const { saved, columns } = locals[state] as Tuples;
        reserveItems(slots.length + keys.length);
        for (let index = 0; index < keyOf.length; index++) columns[index].push(keyOf[index](focus));
        for (const slot of slots) saved.push(locals[slot]);
        return false;
      };
    },
    finish(focus, output) {
      const { locals } = machine;
      const { saved, columns } = locals[state] as Tuples;
      const count = columns[0].length;
      const order = rowOrder(columns, keys);
      const likely = Number.isFinite(output.wanted)
        ? Math.max(1, output.wanted)
        : count > LIKELY_ENOUGH * 64
          ? LIKELY_ENOUGH
          : count;
      for (let done = 0, wanted = machine.uses('earlyExit') ? likely : count; done < count; wanted = count) {
        machine.at = at;
        const rows = sortedRows(count, order, wanted);
        machine.plan.lineAt(at).ran(rows.length < count ? 'top k' : 'sort', rows.length - done);
        for (; done < rows.length; done++) {
          for (const [index, slot] of slots.entries()) locals[slot] = saved[rows[done] * slots.length + index];
          if (following(focus, output)) return;
        }
      }
    },
  };
}

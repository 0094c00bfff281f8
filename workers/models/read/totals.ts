// Sums, averages and extremes of a column, for all the groups of a grouping in one pass.

import { spend } from '../../budget/task-budget.ts';
import { SEVERAL } from '../../query/columns/column.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { Decimal } from '../../query/items/decimal.ts';
import { forEachCode, valueAt } from './field-columns.ts';
import type { Path } from './field-reader.ts';
import type { Grouping, Members } from './groups.ts';
import type { Reading } from './reading.ts';
import { compareValues, type Value } from './values.ts';

export type Aggregate = 'sum' | 'avg' | 'min' | 'max';
/** Undefined for a group with no values, except that the sum of none is zero. */
export type GroupTotals = (group: number) => Value | undefined;

/** Each value that a part's members have. */
interface Terms {
  view: ColumnView;
  /** NONE for a member without a value. */
  codes: Int32Array;
  /** The group of each. Undefined if all are in group 0. */
  groups: Int32Array | undefined;
}

export function totalsOf(reading: Reading, grouping: Grouping, path: Path, aggregate: Aggregate): GroupTotals {
  const terms = grouping.members.map((members) => termsOf(members, reading.view(members.part, path)));
  const { length } = grouping.counts;
  if (aggregate === 'min' || aggregate === 'max') return extremes(terms, length, aggregate === 'max' ? 1 : -1);
  const isDecimal = path[path.length - 1].declared.type === 'Decimal';
  const counts = new Int32Array(length);
  const sumOf = isDecimal ? decimalSums(terms, counts) : doubleSums(terms, counts, () => 1);
  if (aggregate === 'sum') return sumOf;
  return (group) => {
    const sum = sumOf(group);
    if (counts[group] === 0) return undefined;
    return typeof sum === 'number' ? sum / counts[group] : Decimal.quotient(sum, BigInt(counts[group]));
  };
}

function termsOf({ rows, groups }: Members, view: ColumnView): Terms {
  const { column, codes: all } = view;
  spend(rows.length >>> 2);
  if (column.arrays.offsets.length === 0) {
    const codes = new Int32Array(rows.length);
    for (let at = 0; at < rows.length; at++) codes[at] = all[rows[at]];
    return { view, codes, groups };
  }
  let count = 0;
  const { offsets } = column.arrays;
  for (const row of rows) {
    const own = view.rows ? view.rows[row] : row;
    count += all[row] === SEVERAL ? offsets[own + 1] - offsets[own] : Number(all[row] >= 0);
  }
  spend(count);
  const terms = { view, codes: new Int32Array(count), groups: new Int32Array(count) };
  let [at, next] = [0, 0];
  const add = (code: number): void => {
    terms.groups[next] = groups ? groups[at] : 0;
    terms.codes[next++] = code;
  };
  for (; at < rows.length; at++) forEachCode(view, rows[at], add);
  return terms;
}

/** It carries each addition's rounding error along, so that the order of the parts hardly matters (Knuth's two-sum). */
function doubleSums(
  terms: Terms[],
  counts: Int32Array,
  factorOf: (view: ColumnView) => number,
): (group: number) => number {
  const [sums, errors] = [new Float64Array(counts.length), new Float64Array(counts.length)];
  for (const { view, codes, groups } of terms) {
    const { numbers } = view.column;
    const factor = factorOf(view);
    for (let at = 0; at < codes.length; at++) {
      if (codes[at] < 0) continue;
      const group = groups ? groups[at] : 0;
      const term = numbers[codes[at]] * factor;
      const sum = sums[group] + term;
      const taken = sum - sums[group];
      errors[group] += sums[group] - (sum - taken) + (term - taken);
      sums[group] = sum;
      counts[group]++;
    }
  }
  return (group) => sums[group] + errors[group];
}

/** Decimals are added as whole numbers in doubles, if no sum can grow too large for that to be exact. */
function decimalSums(all: Terms[], counts: Int32Array): (group: number) => Decimal {
  const terms = all.filter(({ view }) => view.column.size > 0);
  const scale = terms.reduce((most, { view }) => Math.max(most, view.column.scale), 0);
  const factorOf = ({ column }: ColumnView): number => 10 ** (scale - column.scale);
  const bound = terms.reduce((sum, { view, codes }) => {
    const { column } = view;
    if (!column.has('IsExact')) return Number.POSITIVE_INFINITY;
    return sum + Math.max(-column.numbers[0], column.numbers[column.size - 1]) * factorOf(view) * codes.length;
  }, 0);
  if (bound <= Number.MAX_SAFE_INTEGER) {
    const sumOf = doubleSums(terms, counts, factorOf);
    return (group) => new Decimal(BigInt(sumOf(group)), scale);
  }
  const sums = new Array<Decimal>(counts.length).fill(Decimal.ZERO);
  for (const { view, codes, groups } of terms) {
    for (let at = 0; at < codes.length; at++) {
      if (codes[at] < 0) continue;
      spend(1);
      const group = groups ? groups[at] : 0;
      sums[group] = sums[group].plus(valueAt(view.column, codes[at]) as Decimal);
      counts[group]++;
    }
  }
  return (group) => sums[group];
}

/** Codes are in the order of their values, so only each group's best code in each part is looked up. */
function extremes(terms: Terms[], groupCount: number, sign: number): GroupTotals {
  const best = new Array<Value | undefined>(groupCount);
  const bestCodes = new Int32Array(groupCount).fill(-1);
  for (const { view, codes, groups } of terms) {
    const met: number[] = [];
    for (let at = 0; at < codes.length; at++) {
      if (codes[at] < 0) continue;
      const group = groups ? groups[at] : 0;
      if (bestCodes[group] < 0) met.push(group);
      else if (sign * (codes[at] - bestCodes[group]) <= 0) continue;
      bestCodes[group] = codes[at];
    }
    for (const group of met) {
      const [value, rival] = [valueAt(view.column, bestCodes[group]), best[group]];
      if (rival === undefined || sign * compareValues(value, rival) > 0) best[group] = value;
      bestCodes[group] = -1;
    }
  }
  return (group) => best[group];
}

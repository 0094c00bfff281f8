// Sums, averages and extremes of a column, for all the groups of a grouping in one pass.

import { spend } from '../../budget/task-budget.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { Decimal } from '../../query/items/numeric/decimal.ts';
import { countValues, type Members } from './buckets.ts';
import { forEachCode, valueAt } from './field-columns.ts';
import type { Path } from './field-reader.ts';
import type { Grouping } from './groups.ts';
import type { Reading } from './reading.ts';
import { gather, scratchArray } from './scratch.ts';
import { compareValues, type Value } from './values.ts';

export type Aggregate = 'sum' | 'avg' | 'min' | 'max';
export interface GroupTotals {
  /** Undefined for a group with no values, except that the sum of none is zero. */
  of(group: number): Value | undefined;
  /** For sums, if doubles can hold them: numbers that are in the same order, and are quicker to compare. */
  inOrder?: Float64Array;
}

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
  const sums = isDecimal ? decimalSums(terms, length) : doubleSums(terms, length);
  if (aggregate === 'sum') return sums;
  const counts = new Int32Array(length);
  for (const own of terms) countTerms(own, counts);
  return {
    of(group) {
      if (counts[group] === 0) return undefined;
      const sum = sums.of(group) as number | Decimal;
      return typeof sum === 'number' ? sum / counts[group] : Decimal.quotient(sum, BigInt(counts[group]));
    },
  };
}

function countTerms({ codes, groups }: Terms, counts: Int32Array): void {
  for (let at = 0; at < codes.length; at++) if (codes[at] >= 0) counts[groups === undefined ? 0 : groups[at]]++;
}

function termsOf({ part, rows, groups }: Members, view: ColumnView): Terms {
  spend(rows.length >>> 2);
  if (view.column.arrays.offsets.length === 0) {
    const isWhole = rows === part.rows && rows.length === view.codes.length;
    return { view, codes: isWhole ? view.codes : gather(view.codes, rows), groups };
  }
  const count = countValues(rows, view);
  spend(count);
  const terms = { view, codes: scratchArray(count), groups: scratchArray(count) };
  let [at, next] = [0, 0];
  const add = (code: number): void => {
    terms.groups[next] = groups ? groups[at] : 0;
    terms.codes[next++] = code;
  };
  for (; at < rows.length; at++) forEachCode(view, rows[at], add);
  return terms;
}

/** It carries each addition's rounding error along (Knuth's two-sum), so that the order of the parts hardly matters. */
function addDoubles({ view, codes, groups }: Terms, sums: Float64Array, errors: Float64Array): void {
  const { numbers } = view.column;
  for (let at = 0; at < codes.length; at++) {
    if (codes[at] < 0) continue;
    const group = groups === undefined ? 0 : groups[at];
    const term = numbers[codes[at]];
    const sum = sums[group] + term;
    const taken = sum - sums[group];
    errors[group] += sums[group] - (sum - taken) + (term - taken);
    sums[group] = sum;
  }
}

function doubleSums(terms: Terms[], groupCount: number): GroupTotals {
  const [rounded, errors] = [new Float64Array(groupCount), new Float64Array(groupCount)];
  for (const own of terms) addDoubles(own, rounded, errors);
  const sums = rounded.map((sum, group) => sum + errors[group]);
  return { of: (group) => sums[group], inOrder: sums };
}

function addWholeNumbers({ view, codes, groups }: Terms, factor: number, sums: Float64Array): void {
  const { numbers } = view.column;
  for (let at = 0; at < codes.length; at++)
    if (codes[at] >= 0) sums[groups === undefined ? 0 : groups[at]] += numbers[codes[at]] * factor;
}

/** Decimals are added as whole numbers in doubles, if no sum can grow too large for that to be exact. */
function decimalSums(all: Terms[], groupCount: number): GroupTotals {
  const terms = all.filter(({ view }) => view.column.size > 0);
  const scale = terms.reduce((most, { view }) => Math.max(most, view.column.scale), 0);
  const factorOf = ({ column }: ColumnView): number => 10 ** (scale - column.scale);
  const bound = terms.reduce((sum, { view, codes }) => {
    const { column } = view;
    if (!column.has('IsExact')) return Number.POSITIVE_INFINITY;
    return sum + Math.max(-column.numbers[0], column.numbers[column.size - 1]) * factorOf(view) * codes.length;
  }, 0);
  if (bound <= Number.MAX_SAFE_INTEGER) {
    const scaled = new Float64Array(groupCount);
    for (const own of terms) addWholeNumbers(own, factorOf(own.view), scaled);
    return { of: (group) => new Decimal(BigInt(scaled[group]), scale), inOrder: scaled };
  }
  const sums = new Array<Decimal>(groupCount).fill(Decimal.ZERO);
  for (const { view, codes, groups } of terms) {
    for (let at = 0; at < codes.length; at++) {
      if (codes[at] < 0) continue;
      spend(1);
      const group = groups ? groups[at] : 0;
      sums[group] = sums[group].plus(valueAt(view.column, codes[at]) as Decimal);
    }
  }
  return { of: (group) => sums[group] };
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
  return { of: (group) => best[group] };
}

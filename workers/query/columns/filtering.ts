// A comparison of a column with values. Each value is a range of codes, found by bisecting the dictionary.

import { spend } from '../../budget/task-budget.ts';
import { among, mergeAscending, pick, type Run } from '../../nodes/joins/runs.ts';
import type { Segment } from '../../segment/segment.ts';
import { attempt } from '../errors.ts';
import { type Atomic, typeOf } from '../items/atomic.ts';
import type { AtomicType } from '../items/atomic-types.ts';
import { cast } from '../items/casting.ts';
import { commonTypeOf, orderedTypeOf } from '../items/common-type.ts';
import { isNaNValue } from '../items/numeric/numbers.ts';
import type { PlanLine } from '../plan/plan-report.ts';
import type { Comparison } from '../syntax/syntax.ts';
import { type Batch, batchesOfRun } from './batches.ts';
import { type Column, NONE, SEVERAL } from './column.ts';
import { type ColumnSource, type ColumnView, MIN_COLUMN_ROWS } from './column-source.ts';

/** A filter has quick ways of its own, so a column is built for it only once the list has been asked for twice over. */
const DEMAND_BEFORE_BUILDING = 1.5;

export interface ColumnComparison {
  source: ColumnSource;
  /** With the column on its left. */
  operator: Comparison;
  values: readonly Atomic[];
  /** Tells `=` from `eq`. */
  isGeneral: boolean;
  /** The whole comparison, for a row that the column cannot answer. */
  holds(segment: Segment, node: number): boolean;
}

/** The nodes of `run` for which all the comparisons hold. Undefined if one has no column yet, or none that can serve. */
export function filterByColumns(
  comparisons: ColumnComparison[],
  segment: Segment,
  run: Run,
  line: PlanLine,
): Run | undefined {
  if (run.starts.length < MIN_COLUMN_ROWS) return undefined;
  const batches = batchesOfRun(segment, run.starts);
  let found = filterBatch(comparisons[0], batches[0], undefined, line);
  for (const next of comparisons.slice(1)) if (found?.length) found = filterBatch(next, batches[0], found, line);
  if (!found) return undefined;
  if (batches.length === 1) return pick(run, found, found.length);
  const touched = batches[1].nodes.filter((node) => comparisons.every(({ holds }) => holds(segment, node)));
  return among(
    run,
    mergeAscending(
      found.map((index) => batches[0].nodes[index]),
      touched,
    ),
  );
}

/** The ordered type that all the values have. */
function typeOfAll(values: readonly Atomic[]): AtomicType | undefined {
  const [type, another] = new Set(values.map((value) => orderedTypeOf(typeOf(value))));
  return another === undefined && values.every((value) => orderedTypeOf(typeOf(value))) ? type : undefined;
}

/** The column with its values in the type that the comparison is made in. */
function comparableView(
  { source, values, isGeneral }: ColumnComparison,
  batch: Batch,
): [ColumnView, AtomicType] | undefined {
  const valueType = typeOfAll(values);
  const viewAs = (type?: AtomicType): ColumnView | undefined => source.keptView(batch, type, DEMAND_BEFORE_BUILDING);
  const raw = source.isUntyped || !valueType ? undefined : viewAs();
  const ownType = source.isUntyped ? 'untypedAtomic' : raw && (raw.column.type ?? valueType);
  const type = ownType && valueType && commonTypeOf(ownType, valueType, isGeneral);
  if (!type) return undefined;
  const view = type === ownType || type === 'string' ? (raw ?? viewAs()) : viewAs(type);
  // An integer among doubles would be compared with a decimal exactly, and not as a double.
  return view &&
    !(view.column.has('IsMixed') && valueType === 'decimal' && !values.every((value) => typeof value === 'bigint'))
    ? [view, type]
    : undefined;
}

/** For each code, 1 if the comparison holds. Undefined if it holds for none. */
function verdictsOf(column: Column, operator: Comparison, limits: Atomic[]): Uint8Array | undefined {
  let verdicts: Uint8Array | undefined;
  for (const limit of limits) {
    const [from, to] = isNaNValue(limit) ? [0, 0] : column.rangeOf(operator === '!=' ? '=' : operator, limit);
    const ranges =
      operator === '!='
        ? [
            [0, from],
            [to, column.size],
          ]
        : [[from, to]];
    for (const [start, end] of ranges.filter(([start, end]) => start < end)) {
      verdicts ??= new Uint8Array(column.size);
      verdicts.fill(1, start, end);
    }
  }
  return verdicts;
}

/** Gives indexes in the batch. With `candidates`, it tries only those. */
function filterBatch(
  comparison: ColumnComparison,
  batch: Batch,
  candidates: Int32Array | undefined,
  line: PlanLine,
): Int32Array | undefined {
  const [view, type] = comparableView(comparison, batch) ?? [];
  const limits = type && attempt(() => comparison.values.map((value) => cast(value, type)));
  if (!view || !limits) return undefined;
  const { column, codes, rows } = view;
  const { offsets, allCodes } = column.arrays;
  const found = verdictsOf(column, comparison.operator, limits);
  line.operators.add('column');
  if (!found && !column.has('HasFailed')) {
    line.segmentsSkipped++;
    return new Int32Array(0);
  }
  const verdicts = found ?? new Uint8Array(column.size);
  const { length } = candidates ?? codes;
  line.entriesRead += length;
  line.estimate(length * (countOnes(verdicts) / Math.max(1, column.size)));
  spend(length >>> 2);

  const holdsForOther = (index: number): boolean => {
    if (codes[index] !== SEVERAL || !comparison.isGeneral) return comparison.holds(batch.segment, batch.nodes[index]);
    const row = rows ? rows[index] : index;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) if (verdicts[allCodes[at]] === 1) return true;
    return false;
  };
  const kept = candidates ?? new Int32Array(length);
  let count = 0;
  for (let at = 0; at < length; at++) {
    const index = candidates ? candidates[at] : at;
    const code = codes[index];
    kept[count] = index;
    if (code >= 0) count += verdicts[code];
    else if (code !== NONE && holdsForOther(index)) count++;
  }
  return kept.subarray(0, count);
}

/** Exact for one range, and otherwise an upper bound. */
function countOnes(verdicts: Uint8Array): number {
  const first = verdicts.indexOf(1);
  return first < 0 ? 0 : verdicts.lastIndexOf(1) + 1 - first;
}

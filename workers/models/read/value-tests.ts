// Tests of one value, such as `{ gte: 5, lt: 10 }`, made on single values, on columns, or with the value index.

import { spend } from '../../budget/task-budget.ts';
import { lowerBound } from '../../nodes/binary-search.ts';
import type { Kind } from '../../nodes/node-table.ts';
import { type Column, SEVERAL } from '../../query/columns/column.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import type { CompiledField } from '../compiled-model.ts';
import { isText } from '../format/model.ts';
import type { ValueTest } from '../format/selections.ts';
import { codeFrom, valueAt } from './field-columns.ts';
import type { Path } from './field-reader.ts';
import type { Part } from './parts.ts';
import { scratchArray } from './scratch.ts';
import { compareValues, keyOfValue, type Value, valueOfOperand } from './values.ts';

/** What is known of a code. */
const [FAILS, PASSES, UNTESTED] = [0, 1, 2];
/** With more values than this, one pass over a column is quicker than a look-up for each. */
const MAX_LOOKUPS = 32;
/** Checking one object that the value index found costs about as much as passing this many rows of a column. */
const ROWS_PER_CANDIDATE = 256;
const ALWAYS_FEW_CANDIDATES = 8;

export interface Tester {
  passes(value: Value): boolean;
  /** For each code: FAILS, PASSES or UNTESTED. Without it all are untested. Undefined if all fail. */
  verdictsFor?(column: Column): Uint8Array | undefined;
  /** Set if no other values pass. */
  only?: Value[];
}

export function testerOf(test: ValueTest, field: CompiledField): Tester {
  const { contains, startsWith, isNegated } = test;
  const [eq, ne, lt, lte, gt, gte] = [test.eq, test.ne, test.lt, test.lte, test.gt, test.gte].map((operand) =>
    operand === undefined ? undefined : valueOfOperand(operand, field),
  );
  const listed = test.in?.map((operand) => valueOfOperand(operand, field));
  const keys = listed && new Set(listed.map(keyOfValue));
  const holds = (value: Value): boolean =>
    (eq === undefined || compareValues(value, eq) === 0) &&
    (ne === undefined || compareValues(value, ne) !== 0) &&
    (lt === undefined || compareValues(value, lt) < 0) &&
    (lte === undefined || compareValues(value, lte) <= 0) &&
    (gt === undefined || compareValues(value, gt) > 0) &&
    (gte === undefined || compareValues(value, gte) >= 0) &&
    (keys === undefined || keys.has(keyOfValue(value))) &&
    (contains === undefined || (value as string).includes(contains)) &&
    (startsWith === undefined || (value as string).startsWith(startsWith));
  const only = eq === undefined ? listed : [eq];

  const verdictsFor = (column: Column): Uint8Array | undefined => {
    const bound = (value: Value | undefined, isPast: boolean, otherwise: number): number =>
      value === undefined ? otherwise : codeFrom(column, value, isPast);
    const { size } = column;
    const verdicts = new Uint8Array(size);
    if (only && only.length < size) {
      spend(only.length * 8);
      for (const value of only) if (size > 0) verdicts[Math.min(codeFrom(column, value), size - 1)] = UNTESTED;
    } else {
      const from = Math.max(bound(gt, true, 0), bound(gte, false, 0), bound(startsWith, false, 0));
      const to = Math.min(bound(lt, false, size), bound(lte, true, size));
      if (from >= to && !isNegated) return undefined;
      verdicts.fill(only || contains !== undefined || startsWith !== undefined ? UNTESTED : PASSES, from, to);
      const unequal = bound(ne, false, size);
      if (unequal < size) verdicts[unequal] = UNTESTED;
    }
    return isNegated ? verdicts.map((verdict) => (verdict === UNTESTED ? verdict : PASSES - verdict)) : verdicts;
  };
  return isNegated ? { passes: (value) => !holds(value), verdictsFor } : { passes: holds, verdictsFor, only };
}

/** The rows that have a value which passes. Each distinct value is tested at most once. */
export function rowsPassing(rows: Int32Array, { column, codes, rows: own }: ColumnView, tester: Tester): Int32Array {
  const verdicts = tester.verdictsFor ? tester.verdictsFor(column) : new Uint8Array(column.size).fill(UNTESTED);
  if (!verdicts) return new Int32Array(0);
  const { offsets, allCodes } = column.arrays;
  const test = (code: number): number => {
    spend(1);
    verdicts[code] = tester.passes(valueAt(column, code)) ? PASSES : FAILS;
    return verdicts[code];
  };
  const kept = scratchArray(rows.length);
  let count = 0;
  spend(rows.length >>> 2);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const code = codes[row];
    let verdict = FAILS;
    if (code >= 0) verdict = verdicts[code] === UNTESTED ? test(code) : verdicts[code];
    else if (code === SEVERAL) {
      const place = own ? own[row] : row;
      for (let next = offsets[place], end = offsets[place + 1]; next < end && verdict === FAILS; next++)
        verdict = verdicts[allCodes[next]] === UNTESTED ? test(allCodes[next]) : verdicts[allCodes[next]];
    }
    kept[count] = row;
    count += verdict;
  }
  return kept.subarray(0, count);
}

/**
 * A few of the part's rows, among which are all that have one of these texts at the end of the path. Undefined if the
 * value index cannot tell, or finds too many. It needs no column, so the first look-up of a key is as quick as any.
 */
export function candidatesWith(values: Value[], path: Path, { batch, rows }: Part): Int32Array | undefined {
  const last = path[path.length - 1];
  const isInside = path.every((field) => !field.declared.link && field.traits.namesInside.length > 0);
  if (!isInside || !isText(last.declared) || values.length > MAX_LOOKUPS) return undefined;
  const { segment, nodes } = batch;
  let room = ALWAYS_FEW_CANDIDATES * values.length + rows.length / ROWS_PER_CANDIDATE;
  const found = new Set<number>();
  for (const test of last.traits.namesInside) {
    for (const name of test.namesIn(segment)) {
      for (const value of values) {
        const { certain, possible } = segment.withValue(test.kind as Kind, name, value as string);
        room -= certain.length + possible.length;
        if (room < 0) return undefined;
        // A batch's nodes are at one level, so only the last that starts before a node can contain it.
        for (const node of [...certain, ...possible]) {
          const row = lowerBound(nodes, node) - 1;
          if (row >= 0 && rows[lowerBound(rows, row)] === row && node <= segment.nodes.end(nodes[row])) found.add(row);
        }
      }
    }
  }
  return Int32Array.from(found).sort();
}

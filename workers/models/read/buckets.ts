// Sorts one part's objects into buckets by the codes of one column, which is the first step of grouping them.

import { reserve, spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { type Column, SEVERAL } from '../../query/columns/column.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { type Period, periodOf } from '../format/moments.ts';
import { valueAt } from './field-columns.ts';
import type { Part } from './parts.ts';
import { scratchArray } from './scratch.ts';
import type { Value } from './values.ts';

/** For a smaller share of a batch than this, visiting each object's values is quicker than passing all of them. */
const MIN_SHARE_FOR_ONE_PASS = 1 / 4;

/** The objects of one part, each once for every group that it is in. */
export interface Members {
  part: Part;
  rows: Int32Array;
  /** For each of `rows`, its group. Undefined if all are in group 0. */
  groups: Int32Array | undefined;
}

/** The distinct keys in one column, which are called buckets and are numbered from 1. Bucket 0 is a missing value. */
interface Buckets {
  count: number;
  /** The bucket of each code. Undefined if that is the code plus one. */
  ofCode: Int32Array | undefined;
  keyOf(bucket: number): Value | undefined;
}

const periodBuckets = new WeakMap<Column, Partial<Record<Period, Buckets>>>();

export function bucketsOf(column: Column, period: Period | undefined): Buckets {
  if (!period) {
    const keyOf = (bucket: number): Value | undefined => (bucket === 0 ? undefined : valueAt(column, bucket - 1));
    return { count: column.size + 1, ofCode: undefined, keyOf };
  }
  const known = periodBuckets.get(column) ?? {};
  periodBuckets.set(column, known);
  known[period] ??= periodsIn(column, period);
  return known[period];
}

/** A period is a range of codes, whose end is found by bisection. */
function periodsIn(column: Column, period: Period): Buckets {
  const keys: (string | undefined)[] = [undefined];
  const ofCode = new Int32Array(column.size);
  for (let from = 0; from < column.size; ) {
    const key = periodOf(valueAt(column, from) as string, period);
    const to = firstIndex(from, column.size, (code) => !(valueAt(column, code) as string).startsWith(key));
    spend(16);
    ofCode.fill(keys.push(key) - 1, from, to);
    from = to;
  }
  return { count: keys.length, ofCode, keyOf: (bucket) => keys[bucket] };
}

/** For each entry: its row, its coarser group, and its bucket. */
interface Entries {
  rows: Int32Array;
  outer: Int32Array | undefined;
  cells: Int32Array;
}

/** For a key with no list on its path. */
export function placedIn({ rows, groups }: Members, { codes }: ColumnView, { ofCode }: Buckets): Entries {
  spend(rows.length >>> 1);
  const cells = scratchArray(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]];
    cells[at] = ofCode === undefined || code < 0 ? code + 1 : ofCode[code];
  }
  return { rows, outer: groups, cells };
}

/** The number of values that these rows have. */
export function countValues(rows: Int32Array, { column, codes, rows: own }: ColumnView): number {
  const { offsets } = column.arrays;
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const place = own === undefined ? row : own[row];
    count += offsets.length > 0 ? offsets[place + 1] - offsets[place] : Number(codes[row] >= 0);
  }
  return count;
}

/** The entries of all of a batch's objects, by period. They live as long as their view. */
const wholeEntries = new WeakMap<ColumnView, Map<Period | undefined, Entries>>();

/** For a key along a list: an object has an entry for each distinct bucket that its values are in. */
export function spreadOver(members: Members, view: ColumnView, buckets: Buckets, period: Period | undefined): Entries {
  const { part, rows, groups } = members;
  const { allRows } = part.batch;
  if (groups || rows.length < allRows.length * MIN_SHARE_FOR_ONE_PASS) return spreadEach(members, view, buckets);
  const known = wholeEntries.get(view) ?? new Map<Period | undefined, Entries>();
  let whole = known.get(period);
  if (!whole) {
    const all = spreadEach({ part, rows: allRows, groups }, view, buckets);
    reserve(all.rows.length * 8);
    whole = { rows: all.rows.slice(), outer: undefined, cells: all.cells.slice() };
    wholeEntries.set(view, known.set(period, whole));
  }
  spend(whole.rows.length >>> 2);
  return rows.length === allRows.length ? whole : entriesAmong(whole, rows, allRows.length);
}

function entriesAmong({ rows: allRows, cells: allCells }: Entries, wanted: Int32Array, rowCount: number): Entries {
  const marks = scratchArray(rowCount).fill(0);
  for (let at = 0; at < wanted.length; at++) marks[wanted[at]] = 1;
  const rows = scratchArray(allRows.length);
  const cells = scratchArray(allRows.length);
  let count = 0;
  for (let at = 0; at < allRows.length; at++) {
    rows[count] = allRows[at];
    cells[count] = allCells[at];
    count += marks[allRows[at]];
  }
  return { rows: rows.subarray(0, count), outer: undefined, cells: cells.subarray(0, count) };
}

function spreadEach({ rows, groups }: Members, view: ColumnView, { count: bucketCount, ofCode }: Buckets): Entries {
  const { column, codes, rows: own } = view;
  const { offsets, allCodes } = column.arrays;
  const room = countValues(rows, view);
  spend(room >>> 1);
  const entryRows = scratchArray(room);
  const cells = scratchArray(room);
  const outer = groups && scratchArray(room);
  // For each bucket, the last member that was put in it.
  const lastMembers = new Int32Array(bucketCount).fill(-1);
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const only = codes[row];
    const place = own === undefined ? row : own[row];
    const from = only === SEVERAL ? offsets[place] : 0;
    const to = only === SEVERAL ? offsets[place + 1] : Number(only >= 0);
    for (let next = from; next < to; next++) {
      const code = only >= 0 ? only : allCodes[next];
      const bucket = ofCode === undefined ? code + 1 : ofCode[code];
      if (lastMembers[bucket] === at) continue;
      lastMembers[bucket] = at;
      if (outer !== undefined) outer[count] = (groups as Int32Array)[at];
      entryRows[count] = row;
      cells[count++] = bucket;
    }
  }
  return { rows: entryRows.subarray(0, count), outer: outer?.subarray(0, count), cells: cells.subarray(0, count) };
}

// Groups objects by the codes of columns. A value is looked at once for each part, and not for each object.

import { reserve, spend } from '../../budget/task-budget.ts';
import { IntList } from '../../nodes/int-list.ts';
import { NONE, SEVERAL } from '../../query/columns/column.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { type Period, periodOf } from '../format/moments.ts';
import { valueAt } from './field-columns.ts';
import type { Path } from './field-reader.ts';
import { countOf, type Part } from './parts.ts';
import type { Reading } from './reading.ts';
import { keyOfValue, type Value } from './values.ts';

const BYTES_PER_GROUP = 200;

/** The objects of one part, each once for every group that it is in. */
export interface Members {
  part: Part;
  rows: Int32Array;
  /** For each of `rows`, its group. Undefined if all are in group 0. */
  groups: Int32Array | undefined;
}

export interface Grouping {
  members: Members[];
  /** For each group, its value of each key. Undefined stands for a missing value. */
  keys: (Value | undefined)[][];
  counts: number[];
}

export function oneGroup(parts: Part[]): Grouping {
  const members = parts.map((part) => ({ part, rows: part.rows, groups: undefined }));
  return { members, keys: [[]], counts: [countOf(parts)] };
}

/** Numbers the distinct values of one key, across all parts. A missing value is 0. */
class KeyNumbers {
  readonly values: (Value | undefined)[] = [undefined];
  private readonly numbers = new Map<unknown, number>();
  private readonly period: Period | undefined;

  constructor(period: Period | undefined) {
    this.period = period;
  }

  numberOf(whole: Value): number {
    const value = this.period ? periodOf(whole as string, this.period) : whole;
    let number = this.numbers.get(keyOfValue(value));
    if (number === undefined) {
      reserve(BYTES_PER_GROUP);
      number = this.values.push(value) - 1;
      this.numbers.set(keyOfValue(value), number);
    }
    return number;
  }
}

/** Splits each group by one more key. Along a list, an object is in one group for each distinct value that it has. */
export function splitGroups(reading: Reading, grouping: Grouping, path: Path, period: Period | undefined): Grouping {
  const isSpread = path.some(({ declared }) => declared.isList);
  const numbers = new KeyNumbers(period);
  const keyed = grouping.members.map((own) => withKeyNumbers(own, reading.view(own.part, path), numbers, isSpread));
  const { length } = numbers.values;
  const pairCount = grouping.keys.length * length;
  // By the pair of an old group and a key's number: the new group plus one. It is an array if that is small enough.
  const known = pairCount <= 1 << 20 ? new Int32Array(pairCount) : new Map<number, number>();
  const keys: Grouping['keys'] = [];
  const counts: number[] = [];
  const addGroup = (pair: number): number => {
    reserve(BYTES_PER_GROUP);
    keys.push([...grouping.keys[Math.floor(pair / length)], numbers.values[pair % length]]);
    counts.push(0);
    if (known instanceof Map) known.set(pair, counts.length);
    else known[pair] = counts.length;
    return counts.length;
  };
  const members = keyed.map(({ part, rows, groups, keyNumbers }) => {
    spend(rows.length >>> 2);
    for (let at = 0; at < rows.length; at++) {
      const pair = (groups ? groups[at] * length : 0) + keyNumbers[at];
      const group = ((known instanceof Map ? known.get(pair) : known[pair]) || addGroup(pair)) - 1;
      counts[group]++;
      keyNumbers[at] = group;
    }
    return { part, rows, groups: keyNumbers };
  });
  return { members, keys, counts };
}

function withKeyNumbers(
  { part, rows, groups }: Members,
  { column, codes, rows: own }: ColumnView,
  numbers: KeyNumbers,
  isSpread: boolean,
): Members & { keyNumbers: Int32Array } {
  // No value has the number 0, so here that stands for a code that has not been met.
  const byCode = new Int32Array(column.size);
  const meet = (code: number): number => {
    byCode[code] = numbers.numberOf(valueAt(column, code));
    return byCode[code];
  };
  reserve(rows.length * 12);
  spend(rows.length >>> 2);
  if (!isSpread) {
    const keyNumbers = new Int32Array(rows.length);
    for (let at = 0; at < rows.length; at++) {
      const code = codes[rows[at]];
      if (code !== NONE) keyNumbers[at] = byCode[code] || meet(code);
    }
    return { part, rows, groups, keyNumbers };
  }
  const { offsets, allCodes } = column.arrays;
  const [entries, keyNumbers] = [new IntList(rows.length), new IntList(rows.length)];
  // For each key's number, the last entry that had it, plus one.
  const lastEntries = new Int32Array(numbers.values.length + column.size);
  const add = (at: number, code: number): void => {
    const number = byCode[code] || meet(code);
    if (lastEntries[number] === at + 1) return;
    lastEntries[number] = at + 1;
    entries.push(at);
    keyNumbers.push(number);
  };
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]];
    if (code >= 0) add(at, code);
    else if (code === SEVERAL) {
      const place = own ? own[rows[at]] : rows[at];
      spend(offsets[place + 1] - offsets[place]);
      for (let next = offsets[place]; next < offsets[place + 1]; next++) add(at, allCodes[next]);
    }
  }
  return {
    part,
    rows: gather(rows, entries.view()),
    groups: groups && gather(groups, entries.view()),
    keyNumbers: keyNumbers.view(),
  };
}

function gather(values: Int32Array, indexes: Int32Array): Int32Array {
  reserve(indexes.length * 4);
  const gathered = new Int32Array(indexes.length);
  for (let at = 0; at < indexes.length; at++) gathered[at] = values[indexes[at]];
  return gathered;
}

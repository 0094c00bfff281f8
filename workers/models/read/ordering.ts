// Finds the objects at a range of ranks. Each part is sorted on its codes, only as far as the range needs, and values
// are compared only to merge the parts. Missing values come last, and ties are in document order.

import { spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { type Column, NONE } from '../../query/columns/column.ts';
import type { ColumnView } from '../../query/columns/column-source.ts';
import { firstOf, type RankedCodes } from '../../query/columns/sorting.ts';
import { compareNodes } from '../../query/trees/addresses.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import type { CompiledType } from '../compiled-model.ts';
import { isText } from '../format/model.ts';
import type { ListArguments } from '../format/selections.ts';
import { leadingRows } from './code-index.ts';
import { valueAt } from './field-columns.ts';
import type { Path } from './field-reader.ts';
import { countOf, NO_ROWS, type ObjectBatch, objectAt, type Part } from './parts.ts';
import type { Reading } from './reading.ts';
import { compareValues, type Value } from './values.ts';

type Compare = (a: Value, b: Value) => number;

/** The values of one key for the rows of one part. */
export interface KeyValues extends RankedCodes {
  valueFor(code: number): Value;
  /** Set if the values are in the order of their codes. */
  view?: ColumnView;
}

export interface SortKey {
  isDescending: boolean;
  compare: Compare;
  valuesFor(part: Part): KeyValues;
}

export interface FieldKey extends SortKey {
  path: Path;
}

export interface Row {
  batch: ObjectBatch;
  row: number;
}

/** The ranks of a column's texts in the locale that it was last sorted for. */
const localRanks = new WeakMap<Column, { locale: string; ranks: Int32Array }>();

function ranksIn(locale: string, column: Column, compare: Compare): Int32Array {
  const known = localRanks.get(column);
  if (known?.locale === locale) return known.ranks;
  const order = (a: number, b: number): number => {
    spend(1);
    return compare(valueAt(column, a), valueAt(column, b));
  };
  const codes = Array.from({ length: column.size }, (_, code) => code).sort(order);
  const ranks = new Int32Array(column.size);
  for (let at = 1; at < codes.length; at++)
    ranks[codes[at]] = order(codes[at - 1], codes[at]) === 0 ? ranks[codes[at - 1]] : at;
  localRanks.set(column, { locale, ranks });
  return ranks;
}

export function fieldKeysOf(reading: Reading, type: CompiledType, { orderBy, locale }: ListArguments): FieldKey[] {
  return orderBy.map(({ path: names, isDescending }) => {
    const path = type.path(names);
    const own = isText(path[path.length - 1].declared) ? locale : undefined;
    const compare = own ? (new Intl.Collator(own).compare as Compare) : compareValues;
    const valuesFor = (part: Part): KeyValues => {
      const view = reading.view(part, path);
      const { column, codes } = view;
      const ranks = own ? ranksIn(own, column, compare) : NO_ROWS;
      return {
        column: { size: column.size, arrays: { ranks } },
        codes,
        valueFor: (code) => valueAt(column, code),
        view: own ? undefined : view,
      };
    };
    return { path, isDescending, compare, valuesFor };
  });
}

function compareByKey({ isDescending, compare }: SortKey, a: Value | undefined, b: Value | undefined): number {
  if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
  return isDescending ? compare(b, a) : compare(a, b);
}

/** For the list inside one object. Ties keep the order that the list had. */
export function sortObjects(reading: Reading, objects: NodeRef[], keys: FieldKey[]): NodeRef[] {
  if (keys.length === 0 || objects.length < 2) return objects;
  const keyed = objects.map((object) => ({ object, values: keys.map(({ path }) => reading.values(path, object)[0]) }));
  keyed.sort((a, b) => {
    spend(1);
    let order = 0;
    for (let key = 0; order === 0 && key < keys.length; key++)
      order = compareByKey(keys[key], a.values[key], b.values[key]);
    return order;
  });
  return keyed.map(({ object }) => object);
}

/** The first of one part's rows, in order. Those before `next` have been passed. */
interface Lane {
  batch: ObjectBatch;
  values: KeyValues[];
  sorted: Int32Array;
  next: number;
}

type LaneOrder = (a: Lane, atA: number, b: Lane, atB: number) => number;

/** The rows whose ranks are from `from` up to but not including `to`. */
export function rowsBetween(parts: Part[], keys: SortKey[], from: number, to: number): Row[] {
  if (from >= to) return [];
  const total = countOf(parts);
  // A range near the end is found from the end, in the reverse order.
  const isReversed = keys.length > 0 && total - from < to;
  const [first, end] = isReversed ? [total - to, total - from] : [from, to];
  const senses = keys.map(({ isDescending }) => ({
    isDescending: isDescending !== isReversed,
    isEmptyGreatest: !isDescending,
  }));
  const lanes = parts.map((part): Lane => {
    const { batch } = part;
    if (keys.length === 0) return { batch, values: [], sorted: part.rows, next: 0 };
    const leading = keys[0].valuesFor(part);
    const sense = { isDescending: senses[0].isDescending, isMissingFirst: isReversed };
    const rows = (leading.view && leadingRows(part, leading.view, sense, end)) ?? part.rows;
    // The other keys only settle ties, so they may not be needed at all, and at most for the rows that are left.
    const values = [leading, ...keys.slice(1).map((key) => whenNeeded(() => key.valuesFor({ batch, rows })))];
    return { batch, values, sorted: firstOf(values, senses, 0, isReversed ? rows.toReversed() : rows, end), next: 0 };
  });
  const order = laneOrder(keys, isReversed ? -1 : 1);
  if (first > 0) skip(lanes, first, order);
  const rows = merge(lanes, end - first, order);
  return isReversed ? rows.reverse() : rows;
}

function whenNeeded(read: () => KeyValues): KeyValues {
  let values: KeyValues | undefined;
  const get = (): KeyValues => {
    values ??= read();
    return values;
  };
  return {
    get column() {
      return get().column;
    },
    get codes() {
      return get().codes;
    },
    valueFor: (code) => get().valueFor(code),
  };
}

function laneOrder(keys: SortKey[], sign: number): LaneOrder {
  const valueFor = ({ values, sorted }: Lane, key: number, at: number): Value | undefined => {
    const code = values[key].codes[sorted[at]];
    return code === NONE ? undefined : values[key].valueFor(code);
  };
  return (a, atA, b, atB) => {
    spend(1);
    for (let key = 0; key < keys.length; key++) {
      const order = compareByKey(keys[key], valueFor(a, key, atA), valueFor(b, key, atB));
      if (order !== 0) return sign * order;
    }
    return sign * compareNodes(objectAt(a.batch, a.sorted[atA]), objectAt(b.batch, b.sorted[atB]));
  };
}

/** Passes the first `count` rows of all the lanes together. It bisects every lane at a pivot, and so merges nothing. */
function skip(lanes: Lane[], count: number, order: LaneOrder): void {
  let ends = lanes.map(({ sorted }) => sorted.length);
  for (let passed = 0; passed < count; ) {
    const widthOf = (index: number): number => ends[index] - lanes[index].next;
    const widest = lanes.reduce((best, _, index) => (widthOf(index) > widthOf(best) ? index : best), 0);
    const pivot = (lanes[widest].next + ends[widest]) >>> 1;
    const cuts = lanes.map((lane, index) =>
      index === widest ? pivot : firstIndex(lane.next, ends[index], (at) => order(lane, at, lanes[widest], pivot) > 0),
    );
    const rank = cuts.reduce((sum, cut) => sum + cut, 0);
    if (rank >= count) ends = cuts;
    else {
      for (const [index, lane] of lanes.entries()) lane.next = cuts[index];
      lanes[widest].next++;
      passed = rank + 1;
    }
  }
}

function merge(lanes: Lane[], count: number, order: LaneOrder): Row[] {
  const byNext = (a: Lane, b: Lane): number => order(a, a.next, b, b.next);
  // The lane that comes next is last.
  const waiting = lanes.filter(({ next, sorted }) => next < sorted.length).sort((a, b) => byNext(b, a));
  const rows: Row[] = [];
  while (rows.length < count) {
    const lane = waiting.pop() as Lane;
    rows.push({ batch: lane.batch, row: lane.sorted[lane.next++] });
    if (lane.next === lane.sorted.length) continue;
    const place = firstIndex(0, waiting.length, (index) => byNext(waiting[index], lane) < 0);
    waiting.splice(place, 0, lane);
  }
  return rows;
}

/** The ranks that a list's arguments choose among `count`: https://relay.dev/graphql/connections.htm */
export function rangeOf(
  { offset, first, last, after, before }: ListArguments,
  count: number,
): [from: number, to: number] {
  let to = Math.min(before ?? count, count);
  let from = Math.min((after ?? -1) + 1, to);
  if (first === undefined && last !== undefined) to = Math.max(from, to - offset);
  else from = Math.min(from + offset, to);
  if (first !== undefined) to = Math.min(to, from + first);
  return [last === undefined ? from : Math.max(from, to - last), to];
}

// Sums, averages and extremes of a column, for all the groups of a grouping in one pass.
// They give what the functions would: doubles are added in result order, and decimals as whole numbers, which is exact.

import { spend } from '../../budget/task-budget.ts';
import type { Atomic } from '../items/atomic.ts';
import { ATOMIC_TYPES } from '../items/atomic-types.ts';
import { CODEPOINT } from '../items/collations/collation.ts';
import { orderOf } from '../items/comparison.ts';
import { calculate } from '../items/numeric/arithmetic.ts';
import { Decimal } from '../items/numeric/decimal.ts';
import { EMPTY, type Sequence } from '../items/sequence.ts';
import type { Stretch } from './batches.ts';
import { type Column, FAILED, SEVERAL } from './column.ts';
import type { ColumnSource, ColumnView } from './column-source.ts';
import type { Grouping } from './grouping.ts';

export type Aggregate = 'sum' | 'avg' | 'min' | 'max';
/** Undefined for a group that has to be worked out node by node. */
export type GroupResults = (group: number) => Sequence | undefined;

const [DOUBLE, DECIMAL, INTEGER] = (['double', 'decimal', 'integer'] as const).map((type) =>
  ATOMIC_TYPES.indexOf(type),
);
/** What a group has seen. */
const Seen = { Double: 1, Decimal: 2, Irregular: 4, Tagged: 8 } as const;

export function aggregateColumn(grouping: Grouping, source: ColumnSource, aggregate: Aggregate): GroupResults {
  // These functions take untyped values for doubles.
  const raw = source.isUntyped ? undefined : source.views(grouping.batches.all);
  const isTyped = raw?.every(({ column }) => column.type !== 'untypedAtomic');
  if (raw && !isTyped && raw.some(({ column }) => column.type && column.type !== 'untypedAtomic'))
    return () => undefined;
  const views = raw && isTyped ? raw : source.views(grouping.batches.all, 'double');
  return aggregate === 'sum' || aggregate === 'avg'
    ? totals(grouping, views, aggregate)
    : extremes(grouping, views, aggregate);
}

/** Calls `visit` for each value that an entry of a stretch has. `visit` gets FAILED for an entry that has no proper ones. */
function forEachValue(
  grouping: Grouping,
  views: ColumnView[],
  visitorFor: (column: Column) => (group: number, code: number) => void,
): void {
  const { indexes, groups } = grouping;
  const visitors = views.map(({ column }) => visitorFor(column));
  for (const { batch, from, to } of grouping.stretches) {
    const { column, codes, rows } = views[batch];
    const { offsets, allCodes } = column.arrays;
    const visit = visitors[batch];
    spend(1 + ((to - from) >>> 1));
    for (let entry = from; entry < to; entry++) {
      const code = codes[indexes[entry]];
      if (code >= 0 || code === FAILED) visit(groups[entry], code);
      else if (code === SEVERAL) {
        const row = rows ? rows[indexes[entry]] : indexes[entry];
        for (let at = offsets[row]; at < offsets[row + 1]; at++) visit(groups[entry], allCodes[at]);
      }
    }
  }
}

/** What every group will have seen, if all values are of one plain type and no sum of `count` of them can be inexact. */
function plainKindOf(columns: Column[], scale: number, count: number): number | undefined {
  const type = columns[0]?.onlyType;
  if (columns.some((column) => column.onlyType !== type)) return undefined;
  if (type === 'double') return Seen.Double;
  const isSmall = (column: Column): boolean =>
    [0, column.size - 1].every(
      (code) => Math.abs(column.numbers[code]) * 10 ** (scale - column.scale) * count <= Number.MAX_SAFE_INTEGER,
    );
  if (!columns.every(isSmall)) return undefined;
  return type === 'decimal' ? Seen.Decimal : type === 'integer' ? 0 : undefined;
}

function addUp(
  { indexes, groups }: Grouping,
  { from, to }: Stretch,
  { column, codes }: ColumnView,
  scale: number,
  sums: Float64Array,
  counts: Int32Array,
): void {
  const { numbers } = column;
  const factor = 10 ** (scale - column.scale);
  spend(1 + ((to - from) >>> 2));
  for (let entry = from; entry < to; entry++) {
    const code = codes[indexes[entry]];
    if (code < 0) continue;
    sums[groups[entry]] += numbers[code] * factor;
    counts[groups[entry]]++;
  }
}

function totals(grouping: Grouping, views: ColumnView[], aggregate: 'sum' | 'avg'): GroupResults {
  const columns = views.map(({ column }) => column).filter(({ size }) => size > 0);
  const scale = columns.reduce((most, column) => Math.max(most, column.scale), 0);
  const hasDoubles = columns.some(({ type }) => type === 'double');
  if (columns.some((column) => !column.has('IsExact')) || (hasDoubles && scale > 0)) return () => undefined;
  const { length } = grouping.sizes;
  const [sums, counts, seen] = [new Float64Array(length), new Int32Array(length), new Uint8Array(length)];
  const kind = plainKindOf(columns, scale, grouping.groups.length);
  if (kind !== undefined && views.every(({ column }) => column.hasOnlySingleValues)) {
    for (const stretch of grouping.stretches) addUp(grouping, stretch, views[stretch.batch], scale, sums, counts);
    seen.fill(kind);
  } else
    forEachValue(grouping, views, (column) => {
      const { numbers } = column;
      const { types } = column.arrays;
      const factor = 10 ** (scale - column.scale);
      return (group, code) => {
        const type = code < 0 ? -1 : types[code];
        const term = code < 0 ? 0 : numbers[code] * factor;
        const sum = sums[group] + term;
        sums[group] = sum;
        counts[group]++;
        if (type === DOUBLE) seen[group] |= Seen.Double;
        // Beyond this size a double no longer holds every whole number.
        else if (code < 0 || Math.abs(sum) + Math.abs(term) > Number.MAX_SAFE_INTEGER) seen[group] |= Seen.Irregular;
        else if (type === DECIMAL) seen[group] |= Seen.Decimal;
        else if (type !== INTEGER) seen[group] |= Seen.Tagged;
      };
    });
  return (group) => {
    // The sum of one xs:int is that xs:int, and no xs:integer.
    if (seen[group] & Seen.Irregular || (seen[group] & Seen.Tagged && counts[group] === 1)) return undefined;
    if (counts[group] === 0) return aggregate === 'sum' ? 0n : EMPTY;
    const exact = (): Decimal => new Decimal(BigInt(sums[group]), scale);
    const sum = seen[group] & Seen.Double ? sums[group] : seen[group] & Seen.Decimal ? exact() : exact().toBigInt();
    return aggregate === 'sum' ? sum : calculate('div', sum, BigInt(counts[group]));
  };
}

function extremes(grouping: Grouping, views: ColumnView[], aggregate: 'min' | 'max'): GroupResults {
  const columns = views.map(({ column }) => column).filter(({ size }) => size > 0);
  if (columns.some((column) => column.type !== columns[0].type || column.has('HasNaN') || column.has('IsMixed')))
    return () => undefined;
  const sign = aggregate === 'max' ? 1 : -1;
  const { length } = grouping.sizes;
  const best: Atomic[] = new Array(length);
  const hasFailed = new Uint8Array(length);
  // The best rank that each group has met in the column at hand. Only a better one needs its value looked at.
  const [bestColumns, bestRanks] = [new Array<Column | undefined>(length), new Int32Array(length)];
  forEachValue(grouping, views, (column) => {
    const { ranks } = column.arrays;
    return (group, code) => {
      if (code < 0) hasFailed[group] = 1;
      const rank = sign * (ranks.length > 0 && code >= 0 ? ranks[code] : code);
      if (code < 0 || (bestColumns[group] === column && rank <= bestRanks[group])) return;
      bestColumns[group] = column;
      bestRanks[group] = rank;
      const value = column.value(code);
      if (best[group] === undefined || sign * orderOf(value, best[group], CODEPOINT) > 0) best[group] = value;
    };
  });
  return (group) => (hasFailed[group] ? undefined : (best[group] ?? EMPTY));
}

// Groups objects by the codes of columns. A value is looked at once for each part, and not for each object.

import { reserve, spend } from '../../budget/task-budget.ts';
import type { Period } from '../format/moments.ts';
import { bucketsOf, type Members, placedIn, spreadOver } from './buckets.ts';
import type { Path } from './field-reader.ts';
import { countOf, type Part } from './parts.ts';
import type { Reading } from './reading.ts';
import { gather } from './scratch.ts';
import { keyOfValue, type Value } from './values.ts';

const BYTES_PER_GROUP = 200;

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

/** Splits each group by one more key. Along a list, an object is in one group for each distinct value that it has. */
export function splitGroups(reading: Reading, coarser: Grouping, path: Path, period: Period | undefined): Grouping {
  const isSpread = path.some(({ declared }) => declared.isList);
  const keys: Grouping['keys'] = [];
  const counts: number[] = [];
  /** For each of the coarser groups, the groups that it has been split into, by their key. */
  const splits: Map<unknown, number>[] = [];
  const groupOf = (outer: number, value: Value | undefined): number => {
    splits[outer] ??= new Map();
    const key = value === undefined ? value : keyOfValue(value);
    let group = splits[outer].get(key);
    spend(1);
    if (group === undefined) {
      reserve(BYTES_PER_GROUP);
      group = keys.push([...coarser.keys[outer], value]) - 1;
      counts.push(0);
      splits[outer].set(key, group);
    }
    return group;
  };
  const members = coarser.members.map((own): Members => {
    const view = reading.view(own.part, path);
    const buckets = bucketsOf(view.column, period);
    const { rows, outer, cells } = isSpread ? spreadOver(own, view, buckets, period) : placedIn(own, view, buckets);
    // A cell is a bucket within one of the coarser groups.
    const pairs = outer && numberPairs(outer, cells, coarser.keys.length, buckets.count);
    const sizes = histogramOf(cells, pairs?.length ?? buckets.count);
    const groups = new Int32Array(sizes.length);
    for (let cell = 0; cell < sizes.length; cell++) {
      if (sizes[cell] === 0) continue;
      const pair = pairs ? pairs[cell] : cell;
      groups[cell] = groupOf(Math.floor(pair / buckets.count), buckets.keyOf(pair % buckets.count));
      counts[groups[cell]] += sizes[cell];
    }
    let ofEntries: Int32Array | undefined;
    return {
      part: own.part,
      rows,
      // Counting needs no more than the histogram.
      get groups() {
        ofEntries ??= gather(groups, cells);
        return ofEntries;
      },
    };
  });
  return { members, keys, counts };
}

/** Replaces each bucket by the number of its pair with the entry's coarser group, and gives the pairs. */
function numberPairs(outer: Int32Array, cells: Int32Array, groupCount: number, bucketCount: number): number[] {
  const pairs: number[] = [];
  const pairCount = groupCount * bucketCount;
  const dense = pairCount <= 1024 + cells.length * 8 ? new Int32Array(pairCount) : undefined;
  const sparse = new Map<number, number>();
  spend(cells.length);
  for (let at = 0; at < cells.length; at++) {
    const pair = outer[at] * bucketCount + cells[at];
    // They hold the number plus one.
    let known = dense === undefined ? sparse.get(pair) : dense[pair];
    if (!known) {
      known = pairs.push(pair);
      if (dense === undefined) sparse.set(pair, known);
      else dense[pair] = known;
    }
    cells[at] = known - 1;
  }
  return pairs;
}

function histogramOf(cells: Int32Array, cellCount: number): Int32Array {
  const sizes = new Int32Array(cellCount);
  for (let at = 0; at < cells.length; at++) sizes[cells[at]]++;
  return sizes;
}

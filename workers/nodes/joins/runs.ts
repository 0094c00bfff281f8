// Sets of nodes in the same form as the posting lists: one run of regions for each level. Nodes at one level never
// nest, so both the starts and the ends of a run are ascending.

import { spend } from '../../budget/task-budget.ts';
import { gallop } from '../binary-search.ts';
import { IntList } from '../int-list.ts';

/** Ascending regions that do not overlap. A node lies inside one if `start < node <= end`. */
export interface Regions {
  starts: Int32Array;
  ends: Int32Array;
}

/** The regions of some nodes that are all at one level, in document order. */
export interface Run extends Regions {
  level: number;
}

/** A set of nodes: its runs in ascending order of level, none of them empty. */
export type LevelRuns = Run[];

export class RunBuilder {
  readonly starts: IntList;
  readonly ends: IntList;

  constructor(capacity?: number) {
    this.starts = new IntList(capacity);
    this.ends = new IntList(capacity);
  }

  add(start: number, end: number): void {
    this.starts.push(start);
    this.ends.push(end);
  }

  finish(level: number): Run {
    return { level, starts: this.starts.view(), ends: this.ends.view() };
  }
}

/** Groups nodes into one run for each level. The nodes of each level must be added in document order. */
export class LevelRunsBuilder {
  private readonly byLevel: (RunBuilder | undefined)[] = [];

  add(level: number, start: number, end: number): void {
    while (this.byLevel.length <= level + 1) this.byLevel.push(undefined);
    let builder = this.byLevel[level + 1];
    if (!builder) {
      builder = new RunBuilder();
      this.byLevel[level + 1] = builder;
    }
    builder.add(start, end);
  }

  finish(): LevelRuns {
    return this.byLevel.flatMap((builder, index) => builder?.finish(index - 1) ?? []);
  }
}

export function sizeOf(selection: LevelRuns): number {
  let size = 0;
  for (const run of selection) size += run.starts.length;
  return size;
}

export function runAt(selection: LevelRuns, level: number): Run | undefined {
  for (const run of selection) if (run.level === level) return run;
  return undefined;
}

/** Applies `change` to each run, and drops those that come back empty. */
export function mapRuns(selection: LevelRuns, change: (run: Run) => Run | undefined): LevelRuns {
  const changed: LevelRuns = [];
  for (const run of selection) {
    const result = change(run);
    if (result && result.starts.length > 0) changed.push(result);
  }
  return changed;
}

let scratch = new Int32Array(0);

/** A scratch array with room for `count` indexes, to pass to `pick`. All callers share it, so uses must not nest. */
export function indexScratch(count: number): Int32Array {
  if (scratch.length < count) scratch = new Int32Array(count);
  return scratch;
}

/**
 * The entries of `run` at the first `count` of the ascending `indexes`. If those are consecutive, the result is a view
 * of `run` and not a copy.
 */
export function pick(run: Run, indexes: Int32Array, count: number): Run {
  spend(count + 1);
  const first = count === 0 ? 0 : indexes[0];
  if (count === 0 || indexes[count - 1] - first === count - 1) {
    const starts = run.starts.subarray(first, first + count);
    return { level: run.level, starts, ends: run.ends.subarray(first, first + count) };
  }
  const { starts: allStarts, ends: allEnds } = run;
  const starts = new Int32Array(count);
  const ends = new Int32Array(count);
  for (let at = 0; at < count; at++) {
    starts[at] = allStarts[indexes[at]];
    ends[at] = allEnds[indexes[at]];
  }
  return { level: run.level, starts, ends };
}

export function keepWhere(selection: LevelRuns, holds: (node: number, end: number) => boolean): LevelRuns {
  return mapRuns(selection, (run) => {
    const { starts, ends } = run;
    const kept = new IntList();
    spend(starts.length);
    for (let index = 0; index < starts.length; index++) if (holds(starts[index], ends[index])) kept.push(index);
    return pick(run, kept.items, kept.length);
  });
}

/** The entries of `run` that are among the ascending `nodes`. */
export function among(run: Run, nodes: Int32Array): Run {
  const { starts } = run;
  const picked = indexScratch(Math.min(starts.length, nodes.length));
  let count = 0;
  for (let index = 0, other = 0; index < starts.length && other < nodes.length; ) {
    if (starts[index] < nodes[other]) index = gallop(starts, nodes[other], index + 1);
    else if (starts[index] > nodes[other]) other = gallop(nodes, starts[index], other + 1);
    else {
      picked[count++] = index++;
      other++;
    }
  }
  return pick(run, picked, count);
}

export function intersect(left: LevelRuns, right: LevelRuns): LevelRuns {
  return mapRuns(left, (run) => {
    const other = runAt(right, run.level);
    return other && among(run, other.starts);
  });
}

export function except(left: LevelRuns, right: LevelRuns): LevelRuns {
  return mapRuns(left, (run) => {
    const unwanted = runAt(right, run.level)?.starts;
    if (!unwanted) return run;
    const { starts } = run;
    const picked = indexScratch(starts.length);
    let count = 0;
    for (let index = 0, other = 0; index < starts.length; index++) {
      if (other < unwanted.length && unwanted[other] < starts[index])
        other = gallop(unwanted, starts[index], other + 1);
      if (other === unwanted.length || unwanted[other] !== starts[index]) picked[count++] = index;
    }
    return pick(run, picked, count);
  });
}

export function union(left: LevelRuns, right: LevelRuns): LevelRuns {
  const merged = left.map((run) => {
    const other = runAt(right, run.level);
    return other ? { level: run.level, ...outermost(run, other) } : run;
  });
  return [...merged, ...right.filter((run) => !runAt(left, run.level))].sort((a, b) => a.level - b.level);
}

/** Merges two lists of node regions, and drops each region that repeats another or lies inside another. */
export function outermost(left: Regions, right: Regions): Regions {
  const { starts: leftStarts, ends: leftEnds } = left;
  const { starts: rightStarts, ends: rightEnds } = right;
  const starts = new Int32Array(leftStarts.length + rightStarts.length);
  const ends = new Int32Array(starts.length);
  spend(starts.length);
  let count = 0;
  for (let l = 0, r = 0, covered = -1; l < leftStarts.length || r < rightStarts.length; ) {
    const fromLeft = r === rightStarts.length || (l < leftStarts.length && leftStarts[l] <= rightStarts[r]);
    const start = fromLeft ? leftStarts[l] : rightStarts[r];
    const end = fromLeft ? leftEnds[l++] : rightEnds[r++];
    if (start <= covered) {
      if (r < rightStarts.length && rightStarts[r] <= covered) r = gallop(rightStarts, covered + 1, r);
      continue;
    }
    starts[count] = start;
    ends[count++] = end;
    covered = end;
  }
  return { starts: starts.subarray(0, count), ends: ends.subarray(0, count) };
}

/** Merges one or more items in a balanced tree of pairs, so that each entry is copied only O(log n) times. */
export function mergeAll<Item>(items: Item[], merge: (left: Item, right: Item) => Item): Item {
  if (items.length === 1) return items[0];
  const middle = items.length >> 1;
  return merge(mergeAll(items.slice(0, middle), merge), mergeAll(items.slice(middle), merge));
}

/** Merges two ascending arrays. A value that is in both appears once. */
export function mergeAscending(left: Int32Array, right: Int32Array): Int32Array {
  const merged = new Int32Array(left.length + right.length);
  spend(merged.length);
  let count = 0;
  let l = 0;
  let r = 0;
  while (l < left.length && r < right.length) {
    const value = Math.min(left[l], right[r]);
    if (left[l] === value) l++;
    if (right[r] === value) r++;
    merged[count++] = value;
  }
  const rest = l < left.length ? left.subarray(l) : right.subarray(r);
  merged.set(rest, count);
  return merged.subarray(0, count + rest.length);
}

export function inDocumentOrder(selection: LevelRuns): Int32Array {
  if (selection.length === 0) return new Int32Array(0);
  return mergeAll(
    selection.map((run) => run.starts),
    mergeAscending,
  );
}

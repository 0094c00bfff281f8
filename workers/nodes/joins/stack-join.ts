// The classic stack-tree structural join. It reads whole lists in document order, not split by level.

import { type LevelRuns, LevelRunsBuilder, mergeAll } from './runs.ts';

/** A list of nodes from all levels, in document order. Unlike in a run, its regions may nest. */
export interface WholeList {
  starts: Int32Array;
  ends: Int32Array;
  levels: Int16Array;
}

export function wholeList(selection: LevelRuns): WholeList {
  const lists = selection.map(({ level, starts, ends }) => ({
    starts,
    ends,
    levels: new Int16Array(starts.length).fill(level),
  }));
  return lists.length === 0 ? allocate(0) : mergeAll(lists, mergeLists);
}

function allocate(length: number): WholeList {
  return { starts: new Int32Array(length), ends: new Int32Array(length), levels: new Int16Array(length) };
}

function mergeLists(left: WholeList, right: WholeList): WholeList {
  const merged = allocate(left.starts.length + right.starts.length);
  for (let at = 0, l = 0, r = 0; at < merged.starts.length; at++) {
    const fromLeft = r === right.starts.length || (l < left.starts.length && left.starts[l] < right.starts[r]);
    const source = fromLeft ? left : right;
    const index = fromLeft ? l++ : r++;
    merged.starts[at] = source.starts[index];
    merged.ends[at] = source.ends[index];
    merged.levels[at] = source.levels[index];
  }
  return merged;
}

/** The entries of `descendants` that have an ancestor in `ancestors`. With `parentOnly`, it must be their parent. */
export function stackJoin(ancestors: WholeList, descendants: WholeList, parentOnly: boolean): LevelRuns {
  const result = new LevelRunsBuilder();
  const stack: number[] = [];
  let depth = 0;
  let next = 0;
  for (let index = 0; index < descendants.starts.length; index++) {
    const node = descendants.starts[index];
    for (; next < ancestors.starts.length && ancestors.starts[next] < node; next++) {
      while (depth > 0 && ancestors.ends[stack[depth - 1]] < ancestors.starts[next]) depth--;
      stack[depth++] = next;
    }
    while (depth > 0 && ancestors.ends[stack[depth - 1]] < node) depth--;
    if (depth === 0) continue;
    const level = descendants.levels[index];
    if (!parentOnly || ancestors.levels[stack[depth - 1]] === level - 1)
      result.add(level, node, descendants.ends[index]);
  }
  return result.finish();
}

// The sideways axes as regions, which turns them into the same joins as the downward ones.

import { spend } from '../../budget/task-budget.ts';
import { gallop } from '../../nodes/binary-search.ts';
import {
  keepWhere,
  type LevelRuns,
  mapRuns,
  mergeAll,
  outermost,
  type Regions,
  type Run,
  RunBuilder,
} from '../../nodes/joins/runs.ts';
import type { Segment } from '../../segment/segment.ts';
import type { NodeTest } from '../trees/node-test.ts';
import { NO_REGIONS, parentsFor } from './parents.ts';

export function coverOf(selection: LevelRuns): Regions {
  return selection.length === 0 ? NO_REGIONS : mergeAll<Regions>(selection, outermost);
}

/** Documents and attributes have no siblings. */
export function withSiblings({ nodes }: Segment, selection: LevelRuns): LevelRuns {
  const children = selection.filter((run) => run.level >= 0);
  return children.some(hasLeaves) ? keepWhere(children, (node, end) => end > node || !nodes.isInTag(node)) : children;
}

function hasLeaves({ starts, ends }: Run): boolean {
  spend(starts.length);
  for (let index = 0; index < starts.length; index++) if (starts[index] === ends[index]) return true;
  return false;
}

/**
 * Under each parent, the stretch after the context's first node or before its last.
 * Parents with no child that passes `test` may be left out.
 */
export function siblingRegions(segment: Segment, context: LevelRuns, following: boolean, test: NodeTest): LevelRuns {
  return mapRuns(withSiblings(segment, context), (run) => besideRun(run, parentsFor(segment, run, test), following));
}

function besideRun({ level, starts, ends }: Run, parents: Regions, following: boolean): Run {
  const { starts: lows, ends: highs } = parents;
  const regionStarts = new Int32Array(Math.min(starts.length, lows.length));
  const regionEnds = new Int32Array(regionStarts.length);
  let count = 0;
  for (let index = 0, parent = 0; index < starts.length && parent < lows.length; ) {
    if (starts[index] > highs[parent]) parent = gallop(highs, starts[index], parent + 1);
    else if (starts[index] <= lows[parent]) index = gallop(starts, lows[parent] + 1, index + 1);
    else {
      const next = gallop(starts, highs[parent] + 1, index + 1);
      regionStarts[count] = following ? ends[index] : lows[parent];
      regionEnds[count++] = following ? highs[parent] : starts[next - 1] - 1;
      index = next;
      parent++;
    }
  }
  return { level, starts: regionStarts.subarray(0, count), ends: regionEnds.subarray(0, count) };
}

/** In each document, the stretch after the context node that ends first, or before the one that starts last. */
export function documentRegions(segment: Segment, context: LevelRuns, following: boolean): Regions {
  const documents = segment.documentNodes;
  const bounds = new Map<number, number>();
  for (const { starts, ends } of context) {
    for (let index = 0; index < starts.length; ) {
      const ordinal = segment.documentOf(starts[index]);
      const next = gallop(starts, documents.ends[ordinal] + 1, index + 1);
      const bound = following ? ends[index] : starts[next - 1];
      bounds.set(ordinal, (following ? Math.min : Math.max)(bound, bounds.get(ordinal) ?? bound));
      index = next;
    }
  }
  const regions = new RunBuilder();
  for (const [ordinal, bound] of [...bounds].sort(([a], [b]) => a - b)) {
    if (following) regions.add(bound, documents.ends[ordinal]);
    else if (bound > documents.starts[ordinal]) regions.add(documents.starts[ordinal], bound - 1);
  }
  return regions.finish(-1);
}

/** A node that starts before the context node but ends after its start is an ancestor, not a predecessor. */
export function endingInside(regions: Regions, selection: LevelRuns): LevelRuns {
  let region = 0;
  let previous = -1;
  return keepWhere(selection, (node, end) => {
    region = gallop(regions.ends, node, node > previous ? region : 0);
    previous = node;
    return end <= regions.ends[region];
  });
}

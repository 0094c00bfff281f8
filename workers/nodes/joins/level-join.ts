// The level structural join: a join of regions with the run of nodes at one level. The regions on each side never nest,
// so the join needs no stack, and it can gallop past entries that cannot match.

import { areSimilarInSize, exceeds, gallop } from '../binary-search.ts';
import { indexScratch, pick, type Regions, type Run } from './runs.ts';

const SMALL_COUNTS = 16;

/** The entries of `run` that lie inside one of `regions`. */
export function containedIn(regions: Regions, run: Run): Run {
  const { starts: lows, ends: highs } = regions;
  const { starts } = run;
  if (lows.length === 1) {
    const from = gallop(starts, lows[0] + 1, 0);
    const to = gallop(starts, highs[0] + 1, from);
    return { level: run.level, starts: starts.subarray(from, to), ends: run.ends.subarray(from, to) };
  }
  const picked = indexScratch(starts.length);
  if (areSimilarInSize(lows.length, starts.length))
    return pick(run, picked, mergeContainedIn(lows, highs, starts, picked));
  let count = 0;
  for (let region = 0, index = 0; region < lows.length && index < starts.length; ) {
    const node = starts[index];
    const high = highs[region];
    if (node > high) region = gallop(highs, node, region + 1);
    else if (node <= lows[region]) index = gallop(starts, lows[region] + 1, index + 1);
    else {
      do picked[count++] = index++;
      while (index < starts.length && starts[index] <= high);
      region++;
    }
  }
  return pick(run, picked, count);
}

/** The entries of `run` that contain at least one of `nodes`, which must be ascending. */
export function containing(run: Run, nodes: Int32Array): Run {
  const { starts, ends } = run;
  const picked = indexScratch(Math.min(starts.length, nodes.length));
  if (areSimilarInSize(starts.length, nodes.length))
    return pick(run, picked, mergeContaining(starts, ends, nodes, picked));
  let count = 0;
  for (let index = 0, inner = 0; index < starts.length && inner < nodes.length; ) {
    const node = nodes[inner];
    if (node > ends[index]) index = gallop(ends, node, index + 1);
    else if (node <= starts[index]) inner = gallop(nodes, starts[index] + 1, inner + 1);
    else {
      picked[count++] = index++;
      inner++;
    }
  }
  return pick(run, picked, count);
}

/** The entries of `run` for which `accepts` is true of the number of nodes of `below` that they contain. */
export function byCountInside(run: Run, below: Run[], accepts: (count: number) => boolean): Run {
  const { starts, ends } = run;
  const counts = indexScratch(starts.length).fill(0, 0, starts.length);
  for (const { starts: nodes } of below) {
    for (let index = 0, inner = 0; index < starts.length && inner < nodes.length; index++) {
      const from = gallop(nodes, starts[index] + 1, inner);
      inner = gallop(nodes, ends[index] + 1, from);
      counts[index] += inner - from;
    }
  }
  // Most counts are small, so `accepts` is called once for each small count and the result is looked up. The picked
  // indexes are written over the counts that have been read already.
  const verdicts = Uint8Array.from({ length: SMALL_COUNTS }, (_, count) => Number(accepts(count)));
  let picked = 0;
  for (let index = 0; index < starts.length; index++) {
    const count = counts[index];
    counts[picked] = index;
    picked += count < SMALL_COUNTS ? verdicts[count] : Number(accepts(count));
  }
  return pick(run, counts, picked);
}

/**
 * `containedIn` as a branch-free merge. Every index is written to `picked`, but the count only moves past it if it
 * matches. Returns the count.
 */
function mergeContainedIn(lows: Int32Array, highs: Int32Array, starts: Int32Array, picked: Int32Array): number {
  let count = 0;
  for (let region = 0, index = 0; region < lows.length && index < starts.length; ) {
    const node = starts[index];
    const isPast = exceeds(node, highs[region]);
    picked[count] = index;
    count += exceeds(node, lows[region]) & ~isPast;
    region += isPast;
    index += isPast ^ 1;
  }
  return count;
}

/** `containing` as a branch-free merge, in the same way as `mergeContainedIn`. */
function mergeContaining(starts: Int32Array, ends: Int32Array, nodes: Int32Array, picked: Int32Array): number {
  let count = 0;
  for (let index = 0, inner = 0; index < starts.length && inner < nodes.length; ) {
    const node = nodes[inner];
    const isAfterStart = exceeds(node, starts[index]);
    const isPast = exceeds(node, ends[index]);
    picked[count] = index;
    count += isAfterStart & ~isPast;
    index += isAfterStart;
    inner += isPast ^ 1;
  }
  return count;
}

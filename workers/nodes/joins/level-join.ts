// The level structural join. Neither side nests, so it needs no stack, and it gallops over whatever cannot match.

import { areAlike, exceeds, gallop } from '../binary-search.ts';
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
  if (areAlike(lows.length, starts.length)) return pick(run, picked, mergeContainedIn(lows, highs, starts, picked));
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

/** The entries of `run` that have one of the ascending `nodes` inside them. */
export function containing(run: Run, nodes: Int32Array): Run {
  const { starts, ends } = run;
  const picked = indexScratch(Math.min(starts.length, nodes.length));
  if (areAlike(starts.length, nodes.length)) return pick(run, picked, mergeContaining(starts, ends, nodes, picked));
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

/** The entries of `run` that have an acceptable number of the nodes of `below` inside them. */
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
  // Most counts are small, so each of those is judged once. The picked indexes overwrite counts that are done with.
  const verdicts = Uint8Array.from({ length: SMALL_COUNTS }, (_, count) => Number(accepts(count)));
  let picked = 0;
  for (let index = 0; index < starts.length; index++) {
    const count = counts[index];
    counts[picked] = index;
    picked += count < SMALL_COUNTS ? verdicts[count] : Number(accepts(count));
  }
  return pick(run, counts, picked);
}

/** `inside`, an entry at a time. Each index is written to `picked`, and stays only if it is counted. */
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

/** `around`, in the same way. */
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

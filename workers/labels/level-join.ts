// The level structural join. Neither side nests, so it needs no stack, and it gallops over whatever cannot match.

import { indexScratch, pick, type Regions, type Run } from './runs.ts';
import { gallop } from './seek.ts';

/** The entries of `run` that lie inside one of `regions`. */
export function inside(regions: Regions, run: Run): Run {
  const { starts: lows, ends: highs } = regions;
  const { starts } = run;
  if (lows.length === 1) {
    const from = gallop(starts, lows[0] + 1, 0);
    const to = gallop(starts, highs[0] + 1, from);
    return { level: run.level, starts: starts.subarray(from, to), ends: run.ends.subarray(from, to) };
  }
  const picked = indexScratch(starts.length);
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
export function around(run: Run, nodes: Int32Array): Run {
  const { starts, ends } = run;
  const picked = indexScratch(Math.min(starts.length, nodes.length));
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

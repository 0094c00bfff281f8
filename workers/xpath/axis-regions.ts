// The sideways axes as regions, which turns them into the same joins as the downward ones.

import { keepWhere, mergeAll, outermost, type Regions, type Run, RunBuilder, type Selection } from '../labels/runs.ts';
import { gallop } from '../labels/seek.ts';
import type { Segment } from '../segment/segment.ts';

export const NO_REGIONS: Regions = { starts: new Int32Array(0), ends: new Int32Array(0) };

export function coverOf(selection: Selection): Regions {
  return selection.length === 0 ? NO_REGIONS : mergeAll<Regions>(selection, outermost);
}

/** Documents and attributes have no siblings. */
export function withSiblings({ nodes }: Segment, selection: Selection): Selection {
  const children = selection.filter((run) => run.level >= 0);
  return keepWhere(children, (node, end) => end > node || !nodes.isInTag(node));
}

/** Under each parent, the stretch after the run's first node or before its last. */
export function siblingRegions({ nodes }: Segment, { level, starts, ends }: Run, following: boolean): Run {
  const regions = new RunBuilder(starts.length);
  for (let index = 0; index < starts.length; ) {
    const parent = nodes.parent(starts[index]);
    const parentEnd = nodes.end(parent);
    const next = gallop(starts, parentEnd + 1, index + 1);
    if (following) regions.add(ends[index], parentEnd);
    else regions.add(parent, starts[next - 1] - 1);
    index = next;
  }
  return regions.finish(level);
}

/** In each document, the stretch after the context node that ends first, or before the one that starts last. */
export function documentRegions(segment: Segment, context: Selection, following: boolean): Regions {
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
export function endingInside(regions: Regions, selection: Selection): Selection {
  let region = 0;
  let previous = -1;
  return keepWhere(selection, (node, end) => {
    region = gallop(regions.ends, node, node > previous ? region : 0);
    previous = node;
    return end <= regions.ends[region];
  });
}

// Runs a path's downward steps on the path table first. That shows which levels can match at all, and
// which lists match as a whole, so that no join is needed.

import type { Segment } from '../../segment/segment.ts';
import { isDownward, type Step } from './steps.ts';

/** What the path table says of a set of nodes. */
export interface PathSummaryMatch {
  /** The paths that they may lie on, ascending. */
  paths: number[];
  /** They are all the nodes of those paths, in the documents in scope. */
  isExact: boolean;
}

export const DOCUMENTS: PathSummaryMatch = { paths: [0], isExact: true };

/** One shape for each leading downward step, before its predicates. */
export function matchPathSummary(segment: Segment, origin: PathSummaryMatch, steps: Step[]): PathSummaryMatch[] {
  const { parent, kind, name, count } = segment.paths;
  const shapes: PathSummaryMatch[] = [];
  let { paths, isExact } = origin;
  for (const { direction, test, filters, positional } of steps) {
    if (!isDownward({ direction }) || !test.isListed) break;
    const above = scratchFlags(parent.length);
    for (const path of paths) above[path] = 1;
    const first = paths.length === 0 ? parent.length : paths[0] + 1;
    paths = [];
    for (let path = first; path < parent.length; path++) {
      if (above[parent[path]] === 0) continue;
      if (direction === 'descendant') above[path] = 1;
      if (count[path] > 0 && kind[path] === test.kind && test.passesName(segment, name[path])) paths.push(path);
    }
    shapes.push({ paths, isExact });
    if (filters.length + positional.length > 0) isExact = false;
  }
  return shapes;
}

let flags = new Uint8Array(0);

function scratchFlags(count: number): Uint8Array {
  if (flags.length < count) flags = new Uint8Array(count);
  return flags.fill(0, 0, count);
}

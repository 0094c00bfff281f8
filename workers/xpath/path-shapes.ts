// Runs a path's downward steps on the path table first. That shows which levels can match at all, and
// where every entry of a list matches, so that no join is needed.

import type { Segment } from '../segment/segment.ts';
import { isDownward, type Step } from './steps.ts';

export interface Shape {
  /** By level: how many nodes of the segment lie on the paths that the steps so far can reach. */
  countAt: Map<number, number>;
  /** False once a predicate may have removed some of them. */
  isExact: boolean;
}

/** One shape for each leading downward step of a path that starts at documents. */
export function shapesOf(segment: Segment, steps: Step[]): Shape[] {
  const { parent, kind, name, level, count } = segment.paths;
  const shapes: Shape[] = [];
  let reached = new Uint8Array(parent.length).fill(1, 0, 1);
  let isExact = true;
  for (const step of steps) {
    if (!isDownward(step) || !step.test.isListed) break;
    const above = reached;
    const countAt = new Map<number, number>();
    reached = new Uint8Array(parent.length);
    for (let path = 1; path < parent.length; path++) {
      if (above[parent[path]] === 0) continue;
      if (step.direction === 'descendant') above[path] = 1;
      if (count[path] === 0 || kind[path] !== step.test.kind || !step.test.passesName(segment, name[path])) continue;
      reached[path] = 1;
      countAt.set(level[path], (countAt.get(level[path]) ?? 0) + count[path]);
    }
    shapes.push({ countAt, isExact });
    if (step.filters.length + step.positional.length > 0) isExact = false;
  }
  return shapes;
}

// Every axis as a join between a context and candidates, level by level.

import { containedIn, containing } from '../../nodes/joins/level-join.ts';
import {
  intersect,
  type LevelRuns,
  mapRuns,
  mergeAscending,
  outermost,
  type Regions,
  runAt,
  union,
} from '../../nodes/joins/runs.ts';
import type { Segment } from '../../segment/segment.ts';
import { NodeTest } from '../trees/node-test.ts';
import { documentRegions, endingInside, siblingRegions } from './axis-regions.ts';
import type { Candidates } from './posting-lists.ts';
import type { Direction } from './steps.ts';

const ANY_NODE = new NodeTest(null);

/** The candidates that lie in `direction` from some node of `context`. All of one side pass `test`. */
export function levelJoin(
  segment: Segment,
  direction: Direction,
  context: LevelRuns,
  candidates: Candidates,
  test = ANY_NODE,
): LevelRuns {
  if (context.length === 0) return [];
  switch (direction) {
    case 'self':
      return intersect(
        candidates.read((level) => runAt(context, level) !== undefined),
        context,
      );
    case 'child':
      return insideAtOffset(context, candidates, 1);
    case 'descendant':
      return descendants(context, candidates);
    case 'parent':
      return mapRuns(
        candidates.read((level) => runAt(context, level + 1) !== undefined),
        (run) => containing(run, runAt(context, run.level + 1)?.starts ?? run.starts),
      );
    case 'ancestor':
      return ancestors(context, candidates);
    case 'descendant-or-self':
      return union(levelJoin(segment, 'self', context, candidates), descendants(context, candidates));
    case 'ancestor-or-self':
      return union(levelJoin(segment, 'self', context, candidates), ancestors(context, candidates));
    case 'following-sibling':
    case 'preceding-sibling':
      return insideAtOffset(siblingRegions(segment, context, direction === 'following-sibling', test), candidates, 0);
    case 'following':
    case 'preceding': {
      const regions = documentRegions(segment, context, direction === 'following');
      const found = mapRuns(
        candidates.read(() => true),
        (run) => containedIn(regions, run),
      );
      return direction === 'following' ? found : endingInside(regions, found);
    }
    case 'namespace':
      throw new Error('namespace nodes have no regions to join');
  }
}

/** Joins the regions of each level with just the candidates `offset` levels down. */
function insideAtOffset(regions: LevelRuns, candidates: Candidates, offset: number): LevelRuns {
  return mapRuns(
    candidates.read((level) => runAt(regions, level - offset) !== undefined),
    (run) => {
      const above = runAt(regions, run.level - offset);
      return above && containedIn(above, run);
    },
  );
}

/** Each level is joined once, with the outermost context nodes above it, and not once for each level above it. */
function descendants(context: LevelRuns, candidates: Candidates): LevelRuns {
  let cover: Regions = context[0];
  let next = 1;
  return mapRuns(
    candidates.read((level) => level > context[0].level),
    (run) => {
      for (; next < context.length && context[next].level < run.level; next++) cover = outermost(cover, context[next]);
      return containedIn(cover, run);
    },
  );
}

function ancestors(context: LevelRuns, candidates: Candidates): LevelRuns {
  let next = context.length - 1;
  const deepest = context[next--];
  let below = deepest.starts;
  return mapRuns(candidates.read((level) => level < deepest.level).reverse(), (run) => {
    for (; next >= 0 && context[next].level > run.level; next--) below = mergeAscending(below, context[next].starts);
    return containing(run, below);
  }).reverse();
}

// Chooses how to run a path when the request leaves that open (`strategy: AUTO`): which join each step uses, and which
// step to start from. Costs are counts of list entries and nodes, from the level table, the path table and the value
// index. A step's `context` is the nodes that it starts from, as one sorted run for each level.

import { type LevelRuns, mergeAll, mergeAscending, sizeOf } from '../../nodes/joins/runs.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { ValueMatches } from '../../segment/indexes/value-index.ts';
import type { Segment } from '../../segment/segment.ts';
import type { NodeTest } from '../trees/node-test.ts';
import type { PathSummaryMatch } from './path-summary.ts';
import type { PostingLists } from './posting-lists.ts';
import { type Condition, type Direction, type Equality, isDownward, type Step } from './steps.ts';

/** Up to this many nodes, the node table is quicker than setting up lists. */
export const FEW_NODES = 16;
/** What a node costs when reached by a jump, in units of one entry of a sequential join. */
const JUMP_COST = 16;
/** What a node costs, in the same units, in a scan of the node table and in a stack join. */
const SCAN_COST = 4;
const STACK_JOIN_COST = 4;

/** How many nodes lie below the context: counted if it is small, and otherwise taken to be all. */
export function nodesBelow(segment: Segment, context: LevelRuns): number {
  if (sizeOf(context) > FEW_NODES) return segment.manifest.nodeCount;
  let count = 0;
  for (const { starts, ends } of context)
    for (let index = 0; index < starts.length; index++) count += ends[index] - starts[index];
  return count;
}

export function chooseOperator(
  segment: Segment,
  direction: Direction,
  context: LevelRuns,
  lists: PostingLists,
): 'node scan' | 'stack join' | 'level join' {
  const size = sizeOf(context);
  if (direction === 'self' || direction === 'parent' || direction.startsWith('ancestor')) {
    return size <= FEW_NODES || !lists.isOneName ? 'node scan' : 'level join';
  }
  if (size <= FEW_NODES && isDownward({ direction }) && nodesBelow(segment, context) * JUMP_COST < lists.size)
    return 'node scan';
  if (!lists.isOneName) {
    // A wildcard's lists have to be merged first, whatever the context.
    const isNear = direction === 'child' || direction.endsWith('sibling');
    const scanned = isNear
      ? size * JUMP_COST
      : direction.startsWith('descendant')
        ? nodesBelow(segment, context)
        : lists.size;
    if (scanned * SCAN_COST < lists.size) return 'node scan';
  }
  if (direction !== 'descendant') return 'level join';
  // The level join passes over the context once for each level, and the stack join over everything once.
  const contextLevels = context.length;
  const levelCost = size * Math.min(contextLevels, lists.levelCount);
  const stackCost = STACK_JOIN_COST * (size * Math.log2(contextLevels + 1) + lists.size);
  return stackCost < levelCost ? 'stack join' : 'level join';
}

export type FindByValue = (test: NodeTest, equality: Equality) => ValueMatches;

/** The value index's nodes with any of these values. The `possible` ones have yet to be compared with the text. */
export function matchesOf(segment: Segment, test: NodeTest, values: string[]): ValueMatches {
  const kind = test.kind ?? Kind.Element;
  const names = test.namesIn(segment).filter((name) => segment.postings.listsOf(kind, name).length > 0);
  const found = names.flatMap((name) => values.map((value) => segment.withValue(kind, name, value)));
  if (found.length === 0) return { certain: new Int32Array(0), possible: new Int32Array(0) };
  return mergeAll(found, (left, right) => ({
    certain: mergeAscending(left.certain, right.certain),
    possible: mergeAscending(left.possible, right.possible),
  }));
}

/** Where to start a path, if not at its beginning. */
export interface Anchor {
  /** The most selective step. */
  index: number;
  cost: number;
  /** Set if the step is selective because of an equality, which the value index can answer. */
  lookup?: Lookup;
}

export interface Lookup {
  matches: ValueMatches;
  /** The steps from the anchor down to the matches. */
  steps: Step[];
}

const sizeOfLookup = ({ matches }: Lookup): number => matches.certain.length + matches.possible.length;

/** Picks the step from which climbing back to the start costs clearly less than joining forwards to it. */
export function chooseAnchor(
  segment: Segment,
  context: LevelRuns,
  steps: Step[],
  pathTableMatches: PathSummaryMatch[],
  listsOf: (step: Step) => PostingLists,
  findByValue: FindByValue,
): Anchor | undefined {
  // With one step and no equality, there is nowhere else to start.
  if (steps.length === 1 && steps[0].filters.length === 0) return undefined;
  const share = nodesBelow(segment, context) / segment.manifest.nodeCount;
  let best: Anchor | undefined;
  let forwardCost = 0;
  for (const [index, step] of steps.entries()) {
    if (!isDownward(step) || !step.test.isListed) break;
    const lists = listsOf(step);
    const ownCost = isAnsweredByPathTable(lists, pathTableMatches[index]) && lists.isOneName ? 0 : lists.size * share;
    const lookup = lists.size * share > FEW_NODES ? bestLookup(findByValue, step) : undefined;
    const cost = (lookup ? sizeOfLookup(lookup) : lists.size) * JUMP_COST;
    const saved = lookup ? forwardCost + lists.size * share : forwardCost;
    if (cost < saved && (!best || cost <= best.cost)) best = { index, cost, lookup };
    forwardCost += ownCost + (step.filters.length > 0 ? lists.size * share : 0);
  }
  return best;
}

/** Whether the path table shows that whole posting lists are the step's result, so that none needs a join. */
function isAnsweredByPathTable(lists: PostingLists, match: PathSummaryMatch | undefined): boolean {
  return match?.isExact === true && ![...lists.accessTo(match.paths).values()].includes('join');
}

/** Of the equalities that every match of `step` must satisfy, the one with the fewest nodes. */
function bestLookup(findByValue: FindByValue, step: Step): Lookup | undefined {
  const lookups = step.filters.flatMap(({ condition }) => (condition ? lookupsIn(findByValue, step, condition) : []));
  return lookups.sort((a, b) => sizeOfLookup(a) - sizeOfLookup(b))[0];
}

function lookupsIn(findByValue: FindByValue, step: Step, condition: Condition): Lookup[] {
  // A `late` condition compares with a variable, whose value is known only now.
  if (condition.type === 'late') return lookupsIn(findByValue, step, condition.resolve());
  // A condition that could run on a column also has a form that does not.
  if (condition.type === 'column') return lookupsIn(findByValue, step, condition.otherwise);
  if (condition.type === 'and')
    return [condition.left, condition.right].flatMap((side) => lookupsIn(findByValue, step, side));
  if (condition.type === 'equals') {
    return step.test.isListed ? [{ matches: findByValue(step.test, condition), steps: [] }] : [];
  }
  if (condition.type !== 'exists' || !condition.steps.every(isDownward)) return [];
  return condition.steps.flatMap((inner, index) => {
    const lookup = bestLookup(findByValue, inner);
    return lookup ? { matches: lookup.matches, steps: [...condition.steps.slice(0, index + 1), ...lookup.steps] } : [];
  });
}

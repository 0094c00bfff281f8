// Positional predicates on a whole set. The nodes that a step reached from one context node are a window
// in a sorted array, so `[2]` and `[last()]` are index arithmetic.

import { spend } from '../../budget/task-budget.ts';
import { gallop, lowerBound } from '../../nodes/binary-search.ts';
import {
  among,
  inDocumentOrder,
  indexScratch,
  type LevelRuns,
  mapRuns,
  pick,
  type Regions,
  type Run,
  runAt,
} from '../../nodes/joins/runs.ts';
import type { Segment } from '../../segment/segment.ts';
import { withSiblings } from './axis-regions.ts';
import { parentsFor } from './parents.ts';
import { type Direction, firstPosition, lastPosition, type PositionRange, type Predicate, type Step } from './steps.ts';

/** Items in the order that positions count them. */
export interface Window<Item> {
  size: number;
  at: (position: number) => Item;
}

/** A window of indexes in a sorted array. */
interface IndexWindow extends Window<number> {
  /** Set if it has every index between its ends but these. */
  holes?: number[];
}

export function windowOf<Item>(items: ArrayLike<Item>): Window<Item> {
  return { size: items.length, at: (position) => items[position - 1] };
}

/** The items that pass each predicate in turn. */
export function filterWindow<Item>(
  window: Window<Item>,
  predicates: Predicate[],
  holds: (predicate: Predicate, item: Item, position: number, size: number) => boolean,
): Item[] {
  let kept: Item[] = [];
  let { size, at } = window;
  for (const predicate of predicates) {
    const { range } = predicate;
    const last = range ? lastPosition(range, size) : size;
    kept = [];
    for (let position = range ? firstPosition(range, size) : 1; position <= last; position++) {
      spend(1);
      const item = at(position);
      if (range || holds(predicate, item, position, size)) kept.push(item);
    }
    ({ size, at } = windowOf(kept));
  }
  return kept;
}

/** Of the nodes that `step` reached from `context`, those that pass its positional predicates. */
export function selectByPosition(
  segment: Segment,
  step: Step,
  predicates: Predicate[],
  context: LevelRuns,
  reached: LevelRuns,
): LevelRuns {
  if (step.countsPerParent) return mapRuns(reached, (run) => perParent(segment, step, run, predicates));
  const { direction } = step;
  if (direction === 'following-sibling' || direction === 'preceding-sibling') {
    const siblings = withSiblings(segment, context);
    const range = soleRange(predicates);
    return mapRuns(reached, (run) => {
      const own = runAt(siblings, run.level);
      if (own && range) return perSibling(own, run, parentsFor(segment, own, step.test), range, direction);
      return own && among(run, perContext(segment, step, predicates, [own], run.starts));
    });
  }
  const chosen = perContext(segment, step, predicates, context, inDocumentOrder(reached));
  return mapRuns(reached, (run) => among(run, chosen));
}

const soleRange = (predicates: Predicate[]): PositionRange | undefined =>
  predicates.length === 1 ? predicates[0].range : undefined;

function perParent(segment: Segment, { test }: Step, run: Run, predicates: Predicate[]): Run {
  const { starts } = run;
  const { ends: parentEnds } = parentsFor(segment, run, test);
  const range = soleRange(predicates);
  // A predicate's own joins would overwrite the scratch.
  const kept = range ? indexScratch(starts.length) : new Int32Array(starts.length);
  let count = 0;
  for (let from = 0, to = 0, parent = 0; from < starts.length; from = to) {
    parent = gallop(parentEnds, starts[from], parent);
    to = gallop(starts, parentEnds[parent++] + 1, from + 1);
    if (range) {
      const end = from + lastPosition(range, to - from);
      for (let index = from + firstPosition(range, to - from) - 1; index < end; index++) kept[count++] = index;
    } else for (const index of filterIndexes(segment, starts, forwards(from, to), predicates)) kept[count++] = index;
  }
  return pick(run, kept, count);
}

/** From one context node to the next, neither end of the chosen stretch moves back. */
function perSibling(context: Run, reached: Run, parents: Regions, range: PositionRange, direction: Direction): Run {
  const { starts } = reached;
  const isFollowing = direction === 'following-sibling';
  const kept = indexScratch(starts.length);
  let count = 0;
  for (let index = 0, parent = 0, from = 0, to = 0, next = 0; index < context.starts.length; index++) {
    const node = context.starts[index];
    parent = gallop(parents.ends, node, parent);
    if (parent === parents.ends.length) break;
    if (node <= parents.starts[parent]) continue;
    from = gallop(starts, isFollowing ? node + 1 : parents.starts[parent], from);
    to = gallop(starts, isFollowing ? parents.ends[parent] + 1 : node, to);
    const [first, last] = [firstPosition(range, to - from), lastPosition(range, to - from)];
    if (first > last) continue;
    const end = isFollowing ? from + last : to - first + 1;
    for (next = Math.max(next, isFollowing ? from + first - 1 : to - last); next < end; next++) kept[count++] = next;
  }
  return pick(reached, kept, count);
}

function perContext(
  segment: Segment,
  step: Step,
  predicates: Predicate[],
  context: LevelRuns,
  reached: Int32Array,
): Int32Array {
  const range = soleRange(predicates);
  // By index: how many chosen stretches start there, less how many have just ended. A stretch costs two entries.
  const changes = new Int32Array(reached.length + 1);
  const choose = (first: number, last: number, by = 1): void => {
    changes[first] += by;
    changes[last + 1] -= by;
  };
  spend(reached.length);
  for (const { starts } of context) {
    for (const node of starts) {
      const window = windowFrom(segment, step, node, reached);
      if (!range || !window.holes) {
        for (const index of filterIndexes(segment, reached, window, predicates)) choose(index, index);
        continue;
      }
      const positions = [firstPosition(range, window.size), lastPosition(range, window.size)];
      if (positions[0] > positions[1]) continue;
      const [first, last] = positions.map(window.at).sort((a, b) => a - b);
      choose(first, last);
      for (const hole of window.holes) if (hole > first && hole < last) choose(hole, hole, -1);
    }
  }
  let open = 0;
  return reached.filter((_, index) => {
    open += changes[index];
    return open > 0;
  });
}

/** Of the ascending `candidates`, those on the step's axis from `node` that pass its positional predicates. */
export function chooseFromNode(segment: Segment, step: Step, node: number, candidates: Int32Array): number[] {
  const window = windowFrom(segment, step, node, candidates);
  return filterIndexes(segment, candidates, window, step.positional).map((index) => candidates[index]);
}

function filterIndexes(segment: Segment, nodes: Int32Array, window: Window<number>, predicates: Predicate[]): number[] {
  return filterWindow(window, predicates, (predicate, index, position, size) =>
    predicate.holds({ segment, node: nodes[index], position, size }),
  );
}

const NO_HOLES: number[] = [];

const forwards = (from: number, to: number): IndexWindow => ({
  holes: NO_HOLES,
  size: to - from,
  at: (position) => from + position - 1,
});

/** The indexes in `reached` of the nodes on the step's axis from `node`. */
function windowFrom(segment: Segment, { direction }: Step, node: number, reached: Int32Array): IndexWindow {
  const { nodes } = segment;
  const indexOf = (position: number): number => lowerBound(reached, position);
  const indexesOf = (lineage: number[]): number[] =>
    lineage.flatMap((member) => (reached[indexOf(member)] === member ? indexOf(member) : []));
  const lineageFrom = (first: number): number[] => {
    const lineage: number[] = [];
    for (let member = first; member >= 0; member = nodes.parent(member)) lineage.push(member);
    return lineage;
  };
  const backwards = (from: number, skipped: number[]): IndexWindow => {
    const to = indexOf(node);
    const at = (position: number): number =>
      skipped.reduce((index, hole) => (hole >= index ? index - 1 : index), to - position);
    return { size: to - from - skipped.length, at, holes: skipped };
  };

  switch (direction) {
    case 'descendant':
      return forwards(indexOf(node + 1), indexOf(nodes.end(node) + 1));
    case 'descendant-or-self': {
      const window = forwards(indexOf(node), indexOf(nodes.end(node) + 1));
      return withoutOthersAttributes(segment, window, reached, node);
    }
    case 'following-sibling':
      return forwards(indexOf(node + 1), indexOf(nodes.end(nodes.parent(node)) + 1));
    case 'following':
      return forwards(indexOf(nodes.end(node) + 1), indexOf(segment.documentNodes.ends[segment.documentOf(node)] + 1));
    case 'preceding-sibling':
      return backwards(indexOf(nodes.parent(node)), []);
    case 'preceding': {
      const lineage = lineageFrom(node);
      return backwards(indexOf(lineage[lineage.length - 1]), indexesOf(lineage.slice(1)));
    }
    case 'ancestor':
      return windowOf(indexesOf(lineageFrom(nodes.parent(node))));
    case 'ancestor-or-self':
      return windowOf(indexesOf(lineageFrom(node)));
    default:
      return windowOf(indexesOf([direction === 'parent' ? nodes.parent(node) : node]));
  }
}

/** An attribute in the context reaches itself, but is no descendant of another context node that holds it. */
function withoutOthersAttributes(
  { nodes }: Segment,
  window: Window<number>,
  reached: Int32Array,
  node: number,
): Window<number> {
  spend(window.size);
  const indexes = Array.from({ length: window.size }, (_, offset) => window.at(offset + 1));
  return windowOf(indexes.filter((index) => reached[index] === node || !nodes.isInTag(reached[index])));
}

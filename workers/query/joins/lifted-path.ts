// Loop lifting: a downward path that a loop follows from one node after another is run once, as level joins, from the whole
// posting list that those nodes are in. Nodes of one list never nest, so each one's result is a stretch of that one result.

import { gallop, lowerBound } from '../../nodes/binary-search.ts';
import { inDocumentOrder, type LevelRuns, type Run } from '../../nodes/joins/runs.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { Segment } from '../../segment/segment.ts';

/** What a walk from one node costs, in entries of a join. */
const WALK_COST = 32;
/**
 * The same for a path that examines each node, with a predicate or `text()`. A join saves less then, since it has to
 * examine them too, including those that the loop may never reach.
 */
const WALK_COST_WHEN_EXAMINING = 4;

/** A node with more nodes inside it than this gets a join of its own, whose result later joins can use as it is. */
const MAX_LIFTED_SUBTREE = 4096;

export interface Lifted {
  origins: Int32Array;
  /** The results of the origin at an index lie from its offset up to the next one's. */
  offsets: Int32Array;
  nodes: Int32Array;
  /** The index of the origin that was asked for last. */
  row: number;
}

interface ListState {
  walks: number;
  /** Null if a predicate raised an error in the join. The loop may never reach that node, so the path is walked. */
  lifted?: Lifted | null;
}

interface SegmentState {
  lists: Map<ListEntry, ListState>;
  latest?: Lifted;
}

/** The posting list that holds a node. Only documents, elements and attributes are in one. */
export function listHolding({ nodes, names, postings }: Segment, node: number): ListEntry | undefined {
  const kind = nodes.kind(node);
  const level = nodes.level(node);
  return kind > Kind.Attribute
    ? undefined
    : postings.listsOf(kind, names.expanded[nodes.name(node)]).find((list) => list.level === level);
}

export class LiftedPath {
  private readonly join: (segment: Segment, origins: Run) => LevelRuns | undefined;
  private readonly walkCost: number;
  private readonly minWalks: number;
  private readonly segments = new Map<Segment, SegmentState>();
  private segment: Segment | undefined;
  private state: SegmentState = { lists: new Map() };

  /** The join waits until the walks so far have cost as much as it will, and until there have been `minWalks`. */
  constructor(join: LiftedPath['join'], examinesNodes: boolean, minWalks: number) {
    this.join = join;
    this.walkCost = examinesNodes ? WALK_COST_WHEN_EXAMINING : WALK_COST;
    this.minWalks = minWalks;
  }

  /** The join's result, with its `row` moved to this node. Undefined if the path should be walked from the node. */
  from(segment: Segment, node: number): Lifted | undefined {
    if (segment !== this.segment) {
      this.segment = segment;
      this.state = this.segments.get(segment) ?? { lists: new Map() };
      this.segments.set(segment, this.state);
    }
    const { latest } = this.state;
    return latest && seek(latest, node) ? latest : this.fromAnotherList(segment, node);
  }

  private fromAnotherList(segment: Segment, node: number): Lifted | undefined {
    // A namespace node's position is a fraction, and it is in no list.
    const isSmall = Number.isInteger(node) && segment.nodes.end(node) - node <= MAX_LIFTED_SUBTREE;
    const list = isSmall ? listHolding(segment, node) : undefined;
    if (!list) return undefined;
    const { lists } = this.state;
    let state = lists.get(list);
    if (!state) {
      state = { walks: 0 };
      lists.set(list, state);
    }
    if (state.lifted === undefined) {
      if (++state.walks <= this.minWalks || state.walks * this.walkCost < list.count) return undefined;
      state.lifted = this.lift(segment, segment.postings.run(list));
    }
    if (!state.lifted || !seek(state.lifted, node)) return undefined;
    this.state.latest = state.lifted;
    return state.lifted;
  }

  private lift(segment: Segment, run: Run): Lifted | null {
    const reached = this.join(segment, run);
    if (!reached) return null;
    const nodes = inDocumentOrder(reached);
    const { starts: origins } = run;
    const offsets = new Int32Array(origins.length + 1);
    for (let row = 0, offset = 0; row < origins.length; row++) {
      offset = gallop(nodes, origins[row], offset);
      offsets[row] = offset;
    }
    offsets[origins.length] = nodes.length;
    return { origins, offsets, nodes, row: 0 };
  }
}

/** A loop mostly asks for the next origin, or for the same one again. */
function seek(lifted: Lifted, node: number): boolean {
  const { origins, row } = lifted;
  const found = node < origins[row] ? lowerBound(origins, node, 0, row) : gallop(origins, node, row);
  if (found >= origins.length || origins[found] !== node) return false;
  lifted.row = found;
  return true;
}

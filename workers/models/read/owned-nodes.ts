// The nodes that a batch's objects have under some field, and which object each belongs to.

import { reserve, spend } from '../../budget/task-budget.ts';
import { gallop } from '../../nodes/binary-search.ts';
import { IntList } from '../../nodes/int-list.ts';
import type { LevelRuns } from '../../nodes/joins/runs.ts';
import { levelRunsOf } from '../../query/trees/node-set.ts';
import type { Segment } from '../../segment/segment.ts';

export interface OwnedNodes {
  /** Each node once. */
  runs: LevelRuns;
  /** Ascending. A node is repeated if several objects have it. */
  nodes: Int32Array;
  /** For each of `nodes`, the row of its object. */
  owners: Int32Array;
}

export class OwnedNodesBuilder {
  private readonly nodes = new IntList();
  private readonly owners = new IntList();

  add(node: number, owner: number): void {
    reserve(32);
    this.nodes.push(node);
    this.owners.push(owner);
  }

  finish(segment: Segment): OwnedNodes {
    let [nodes, owners] = [this.nodes.view(), this.owners.view()];
    if (nodes.some((node, at) => at > 0 && node < nodes[at - 1])) {
      spend(nodes.length * 8);
      const order = nodes.map((_, at) => at).sort((a, b) => nodes[a] - nodes[b]);
      [nodes, owners] = [order.map((at) => nodes[at]), order.map((at) => owners[at])];
    }
    const distinct = nodes.filter((node, at) => at === 0 || node !== nodes[at - 1]);
    return { runs: levelRunsOf(segment, distinct), nodes, owners };
  }
}

/** Visits the owners of some of the nodes: those at the ascending `indexes` of the ascending `among`. */
export function forEachOwner(
  { nodes, owners }: OwnedNodes,
  among: Int32Array,
  indexes: Int32Array,
  visit: (owner: number, at: number) => void,
): void {
  spend(indexes.length >>> 1);
  for (let at = 0, place = 0; at < indexes.length; at++) {
    const node = among[indexes[at]];
    for (place = gallop(nodes, node, place); place < nodes.length && nodes[place] === node; place++)
      visit(owners[place], at);
  }
}

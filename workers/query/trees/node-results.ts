import { reserve } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import type { Sequence } from '../items/sequence.ts';
import type { Tree } from './tree.ts';

const BYTES_PER_RESULT = 64;

/**
 * A result for each of some nodes of one tree. Loops mostly go through nodes in document order, so the results are kept in
 * that order, where finding the next is several times as quick as in a hash table.
 */
export class NodeResults {
  tree: Tree | undefined;
  private readonly nodes: number[] = [];
  private readonly results: Sequence[] = [];
  /** The index of the node that was found last. */
  private index = 0;
  private outOfOrder: Map<number, Sequence> | undefined;

  get(node: number): Sequence | undefined {
    const { nodes } = this;
    const count = nodes.length;
    if (count === 0 || node > nodes[count - 1]) return undefined;
    let { index } = this;
    if (nodes[index] < node) index++;
    if (nodes[index] !== node) index = firstIndex(0, count, (at) => nodes[at] >= node);
    this.index = index;
    return nodes[index] === node ? this.results[index] : this.outOfOrder?.get(node);
  }

  set(node: number, result: Sequence): void {
    const { nodes } = this;
    reserve(BYTES_PER_RESULT);
    if (nodes.length === 0 || node > nodes[nodes.length - 1]) {
      this.index = nodes.push(node) - 1;
      this.results.push(result);
    } else {
      this.outOfOrder ??= new Map();
      this.outOfOrder.set(node, result);
    }
  }
}

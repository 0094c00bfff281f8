// Paths such as `.`, `@id` and `../a/b`, read straight from the node table. They are the commonest paths in a loop,
// where the general walk would cost several times the reading.

import { spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import { isNamespaceNode, parentOf, stringValueOf } from '../trees/data-model.ts';
import type { NodeTest } from '../trees/node-test.ts';
import type { Tree } from '../trees/tree.ts';
import type { Step } from './steps.ts';

/** Up to this many nodes, a walk is over before joins would be set up. */
export const SHORT_WALK = 512;

export class SimplePath {
  private readonly ups: number;
  private readonly tests: NodeTest[];

  private constructor(ups: number, tests: NodeTest[]) {
    this.ups = ups;
    this.tests = tests;
  }

  /** Undefined unless the steps are `..` and then child or attribute steps, without predicates. */
  static of(steps: Step[]): SimplePath | undefined {
    if (steps.some(({ filters, positional }) => filters.length + positional.length > 0)) return undefined;
    const ups = steps.findLastIndex(({ direction }) => direction !== 'child') + 1;
    const isUp = ({ direction, test }: Step): boolean => direction === 'parent' && test.kind === null;
    return steps.slice(0, ups).every(isUp)
      ? new SimplePath(
          ups,
          steps.slice(ups).map(({ test }) => test),
        )
      : undefined;
  }

  nodes(tree: Tree, node: number): number[] {
    const found: number[] = [];
    const top = this.topOf(tree, node);
    if (top < 0) return found;
    if (this.tests.length === 1 && !isNamespaceNode(top)) this.tests[0].addChildren(tree, top, found);
    else this.walk(tree, top, 0, found, Number.POSITIVE_INFINITY);
    return found;
  }

  /** The first node's string value, or null if there is none. Undefined where the lists would serve better. */
  string(tree: Tree, node: number): string | null | undefined {
    const top = this.topOf(tree, node);
    if (top < 0) return null;
    // Many nodes share a large parent, and each of them would walk all of it.
    const isShared = this.ups > 0 && this.tests.length > 0 && this.tests[0].kind !== Kind.Attribute;
    if (isShared && tree.nodes.end(top) - top > SHORT_WALK) return undefined;
    const found: number[] = [];
    this.walk(tree, top, 0, found, 1);
    return found.length > 0 ? stringValueOf(tree, found[0]) : null;
  }

  /** -1 if the path goes up past the root. */
  private topOf(tree: Tree, node: number): number {
    let top = node;
    for (let up = 0; up < this.ups && top >= 0; up++) top = parentOf(tree, top);
    return top;
  }

  /** Adds nodes in document order until there are `limit`. */
  private walk(tree: Tree, node: number, depth: number, found: number[], limit: number): void {
    if (depth === this.tests.length) {
      found.push(node);
      return;
    }
    if (isNamespaceNode(node)) return;
    const { nodes } = tree;
    const test = this.tests[depth];
    const content = nodes.firstChild(node);
    const isAttribute = test.kind === Kind.Attribute;
    const end = isAttribute ? content - 1 : nodes.end(node);
    for (
      let child = isAttribute ? node + 1 : content;
      child <= end && found.length < limit;
      child = nodes.end(child) + 1
    ) {
      spend(1);
      if (test.passes(tree, child)) this.walk(tree, child, depth + 1, found, limit);
    }
  }
}

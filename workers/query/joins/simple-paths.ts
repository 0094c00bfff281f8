// Paths such as `.`, `@id` and `../a/b`, read straight from the node table. A predicate asks for the string or the count
// of one of these for each of its nodes, and making a node-set every time would cost several times the reading.

import { spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import { isNamespaceNode, type NodeRef, parentOf, stringValueOf } from '../values/data-model.ts';
import type { NodeTest } from '../values/node-test.ts';
import type { Step } from './steps.ts';

/** Up to this many nodes, a walk is over before joins would be set up. */
export const SHORT_WALK = 512;

export class SimplePath {
  private readonly ups: number;
  private readonly tests: NodeTest[];
  private last = -1;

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

  /** Undefined where the lists would serve better. */
  count(focus: NodeRef): number | undefined {
    return this.read(focus, Number.POSITIVE_INFINITY);
  }

  /** The first node's string value, or null if there is none. Undefined where the lists would serve better. */
  string(focus: NodeRef): string | null | undefined {
    const count = this.read(focus, 1);
    return count ? stringValueOf(focus.segment, this.last) : count === 0 ? null : undefined;
  }

  private read({ segment, node }: NodeRef, limit: number): number | undefined {
    let top = node;
    for (let up = 0; up < this.ups && top >= 0; up++) top = parentOf(segment, top);
    if (top < 0) return 0;
    // Many nodes share a large parent, and each of them would walk all of it.
    const isShared = this.ups > 0 && this.tests.length > 0 && this.tests[0].kind !== Kind.Attribute;
    return isShared && segment.nodes.end(top) - top > SHORT_WALK ? undefined : this.walk(segment, top, 0, limit);
  }

  /** Counts up to `limit` nodes in document order, and leaves the latest in `last`. */
  private walk(segment: Segment, node: number, depth: number, limit: number): number {
    if (depth === this.tests.length) {
      this.last = node;
      return 1;
    }
    if (isNamespaceNode(node)) return 0;
    const { nodes } = segment;
    const test = this.tests[depth];
    const content = nodes.firstChild(node);
    const isAttribute = test.kind === Kind.Attribute;
    const end = isAttribute ? content - 1 : nodes.end(node);
    let count = 0;
    for (let child = isAttribute ? node + 1 : content; child <= end && count < limit; child = nodes.end(child) + 1) {
      spend(1);
      if (test.passes(segment, child)) count += this.walk(segment, child, depth + 1, limit - count);
    }
    return count;
  }
}

// Paths such as `.`, `@id` and `a/b`, read straight from the node table. A predicate asks for the string or the count
// of one of these for each of its nodes, and making a node-set every time would cost several times the reading.

import { Kind } from '../labels/node-table.ts';
import type { Segment } from '../segment/segment.ts';
import { isNamespaceNode } from './data-model.ts';
import type { NodeTest } from './node-test.ts';
import type { Step } from './steps.ts';

export class NearPath {
  private readonly tests: NodeTest[];
  private last = -1;

  private constructor(tests: NodeTest[]) {
    this.tests = tests;
  }

  /** Undefined unless every step is a child or attribute step without predicates. */
  static of(steps: Step[]): NearPath | undefined {
    const isNear = (step: Step): boolean =>
      step.direction === 'child' && step.filters.length + step.positional.length === 0;
    return steps.every(isNear) ? new NearPath(steps.map(({ test }) => test)) : undefined;
  }

  count(segment: Segment, origin: number): number {
    return this.walk(segment, origin, 0, Number.POSITIVE_INFINITY);
  }

  /** -1 if the path selects nothing. */
  first(segment: Segment, origin: number): number {
    return this.walk(segment, origin, 0, 1) > 0 ? this.last : -1;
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
      if (test.passes(segment, child)) count += this.walk(segment, child, depth + 1, limit - count);
    }
    return count;
  }
}

// Compiled steps: what both evaluators run.

import type { ColumnComparison } from '../columns/filtering.ts';
import type { PlanLabel } from '../plan/plan-report.ts';
import type { Axis } from '../syntax/syntax.ts';
import type { NodeTest } from '../trees/node-test.ts';
import type { Tree } from '../trees/tree.ts';
import type { ValueTest } from './value-tests.ts';

export interface NodeFocus {
  segment: Tree;
  node: number;
  position: number;
  size: number;
}

/** The attribute axis is `child` with a test for attributes, since they are one level down inside the region. */
export type Direction = Exclude<Axis, 'attribute'>;

export interface Step {
  source: PlanLabel;
  direction: Direction;
  /** Positions count among the nodes of one parent. So they do for `a[2]`, and for `//a[2]`, which is one step. */
  countsPerParent: boolean;
  test: NodeTest;
  /** The predicates before the first one that depends on position. */
  filters: Predicate[];
  /** That one and all after it. */
  positional: Predicate[];
}

export interface Predicate {
  source: PlanLabel;
  holds: (focus: NodeFocus) => boolean;
  /** Set if it does not depend on position: the form in which it can run on a whole set. */
  condition?: Condition;
  /** Set if it only compares the position with last(), or with a number that is the same for all the nodes. */
  range?: PositionRange;
}

export type Condition =
  | { type: 'and' | 'or'; left: Condition; right: Condition }
  | { type: 'not'; operand: Condition }
  | { type: 'exists'; steps: Step[] }
  /** It depends on variables, and so is made each time that it is applied. */
  | { type: 'late'; resolve: () => Condition }
  /** `otherwise` is the same condition for where there is no column to use. */
  | { type: 'column'; comparison: ColumnComparison; otherwise: Condition }
  | Count
  | Equality
  | ({ type: 'other' } & NodeCheck);

export interface Count {
  type: 'count';
  /** They all go to children, or are one that goes to descendants. */
  steps: Step[];
  accepts: (count: number) => boolean;
}

export interface NodeCheck {
  holds: (focus: NodeFocus) => boolean;
  /** Gives the same from the value alone, for a node with at most one text node in it. */
  holdsFor?: ValueTest;
}

/** A test that an attribute, or an element with nothing but text in it, passes just when its value is one of `values`. */
export interface Equality extends NodeCheck {
  type: 'equals';
  values: string[];
  /** It asks for a text child, which no attribute has. */
  elementsOnly?: boolean;
}

/** The positions from `first` to `last`, each a whole number plus, if `fromEnd`, the size. */
export interface PositionRange {
  first: Bound;
  last: Bound;
}

export interface Bound {
  offset: number;
  fromEnd: boolean;
}

export const firstPosition = ({ first }: PositionRange, size: number): number =>
  Math.max(1, first.offset + (first.fromEnd ? size : 0));

export const lastPosition = ({ last }: PositionRange, size: number): number =>
  Math.min(size, last.offset + (last.fromEnd ? size : 0));

export const isDownward = (step: Pick<Step, 'direction'>): boolean =>
  step.direction === 'child' || step.direction === 'descendant';

export const INVERSE: Record<Exclude<Direction, 'namespace'>, Direction> = {
  child: 'parent',
  parent: 'child',
  descendant: 'ancestor',
  ancestor: 'descendant',
  'descendant-or-self': 'ancestor-or-self',
  'ancestor-or-self': 'descendant-or-self',
  following: 'preceding',
  preceding: 'following',
  'following-sibling': 'preceding-sibling',
  'preceding-sibling': 'following-sibling',
  self: 'self',
};

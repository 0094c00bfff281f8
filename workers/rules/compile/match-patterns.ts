// XSLT's match patterns: https://www.w3.org/TR/xslt-30/#patterns
// A pattern is parsed as an expression, and then taken apart into what names alone decide and what must be evaluated.

import { Kind } from '../../nodes/node-table.ts';
import { ANY_NODE, type NodeType } from '../../query/items/sequence-types.ts';
import { call, contextItem } from '../../query/plan/building.ts';
import { reads } from '../../query/plan/dependencies.ts';
import type { AxisStep, Expression, Variable } from '../../query/plan/expressions.ts';
import { isPositional } from '../../query/plan/rewrites/simplify.ts';
import { staticTypeOf } from '../../query/plan/static-types.ts';
import { bottomUp } from '../../query/plan/traversal.ts';
import { joinAll } from '../../query/resolve/plan-parts.ts';
import type { Alternative } from '../rule-plan.ts';
import type { SourceElement } from '../source/source-element.ts';
import { type Expressions, type Scope, withCurrent } from './expressions.ts';
import { joinSteps } from './path-unions.ts';
import { constant, NOWHERE, quote, sequence } from './quoting.ts';

export interface Branch extends Alternative {
  /** XSLT's default priority, which chooses among templates. */
  priority: number;
  /** Whether the focus, which may be any item, matches. */
  matches(): Expression;
  /** All the matching nodes of the tree whose root is the focus. */
  select(): Expression;
}

const MAX_BRANCHES = 10_000;
const DOCUMENT: NodeType = { ...ANY_NODE, nodeKind: Kind.Document };
const HERE = contextItem(NOWHERE);

const step = (axis: AxisStep['axis'], test: NodeType, predicates: Expression[] = []): AxisStep => ({
  at: NOWHERE,
  isAtAnyDepth: false,
  axis,
  test,
  predicates,
});
const pathOf = (steps: AxisStep[]): Expression => ({ op: 'path', operands: [HERE], steps, at: NOWHERE });

export function matchPattern(
  expressions: Expressions,
  element: SourceElement,
  attribute: string,
  scope: Scope,
): Branch[] {
  const current: Variable = { name: 'current' };
  const parsed = expressions.parseOpen(
    expressions.textOf(element, attribute, scope),
    element,
    attribute,
    scope,
    current,
  );
  return unionMembers(parsed).flatMap((member) => {
    const paths = pathsOf(member)?.map(withDescendantsFolded);
    if (paths?.every(isPlainPath)) return paths.map((steps) => branchOfPath(steps, current));
    if (staticTypeOf(member).item.kind === 'atomic')
      element.fail(`the ${attribute} of ${element.name} must be a pattern that matches nodes`);
    return branchOfExpression(member, current);
  });
}

function unionMembers(expression: Expression): Expression[] {
  const { op, operands } = expression;
  return op === 'union' || (op === 'sequence' && operands.length === 1) ? operands.flatMap(unionMembers) : [expression];
}

/** The steps of each branch. A `/` at the start becomes a step. Undefined if the expression is more than paths. */
function pathsOf(expression: Expression): AxisStep[][] | undefined {
  const [first, second] = expression.operands;
  switch (expression.op) {
    case 'contextItem':
      return [[]];
    case 'root':
      return [[step('self', DOCUMENT)]];
    case 'path':
      return pathsOf(first)?.map((steps) => joinSteps(steps, expression.steps));
    case 'sequence':
    case 'union': {
      const members = expression.operands.map(pathsOf);
      const isUnion = expression.op === 'union' || members.length === 1;
      return isUnion && members.every((paths) => paths !== undefined) ? members.flat() : undefined;
    }
    case 'slash': {
      const [left, right] = [pathsOf(first), pathsOf(second)];
      if (!left || !right || left.length * right.length > MAX_BRANCHES) return undefined;
      return left.flatMap((leading) => right.map((steps) => joinSteps(leading, steps)));
    }
    case 'filter': {
      const paths = isPositional(second) ? undefined : pathsOf(first);
      if (paths?.some((steps) => steps.length === 0)) return undefined;
      return paths?.map((steps) => {
        const last = steps[steps.length - 1];
        return [...steps.slice(0, -1), { ...last, predicates: [...last.predicates, second] }];
      });
    }
    default:
      return undefined;
  }
}

function withDescendantsFolded(steps: AxisStep[]): AxisStep[] {
  return steps.map((one, index): AxisStep => {
    if (index === 0 && one.test.nodeKind === Kind.Document) return { ...one, axis: 'self' };
    if (one.axis === 'attribute' && one.test.nodeKind === null)
      return { ...one, test: { ...one.test, nodeKind: Kind.Attribute } };
    return one.axis === 'descendant' && !one.predicates.some(isPositional)
      ? { ...one, axis: 'child', isAtAnyDepth: true }
      : one;
  });
}

function isPlainPath(steps: AxisStep[]): boolean {
  const isPlain = ({ axis, test }: AxisStep, index: number): boolean => {
    if (test.annotation || test.element) return false;
    if (test.nodeKind === Kind.Document) return index === 0;
    return axis === (test.nodeKind === Kind.Attribute ? 'attribute' : 'child');
  };
  return steps.length > 0 && steps.every(isPlain);
}

/** An error in a pattern's predicate means only that the node does not match. */
function orFalse(condition: Expression): Expression {
  return quote('try { $condition } catch * { false() }', { condition });
}

const guarded = (selection: Expression): Expression =>
  bottomUp(selection, (inner) => {
    if (inner.op !== 'path') return inner;
    return { ...inner, steps: inner.steps.map((one) => ({ ...one, predicates: one.predicates.map(orFalse) })) };
  });

function branchOfPath(steps: AxisStep[], current: Variable): Branch {
  const [first, ...rest] = steps;
  const selection = pathOf([{ ...first, isAtAnyDepth: first.axis !== 'self' }, ...rest]);
  const shape = steps.map(({ test, isAtAnyDepth }) => ({ test, isAtAnyDepth }));
  const priority = rest.length > 0 || first.predicates.length > 0 ? 0.5 : priorityOf(first.test);
  if (steps.some(({ predicates }) => predicates.some(isPositional)))
    return { ...selecting(selection, current), steps: shape, priority };

  const last = steps[steps.length - 1];
  // From the node up to its ancestors, as far as the outermost step that names do not settle.
  const climbing = (outermost: number): Expression[] => {
    const upward = steps
      .slice(outermost, -1)
      .map(({ test, predicates }, index) =>
        step(steps[outermost + index + 1].isAtAnyDepth ? 'ancestor' : 'parent', test, predicates),
      );
    return [...last.predicates, ...(upward.length > 0 ? [pathOf(upward.reverse())] : [])];
  };
  const all = (conditions: Expression[]): Expression =>
    withCurrent(call('fn:boolean', [joinAll('and', conditions)], NOWHERE), current);
  const firstFiltered = steps.findIndex(({ predicates }) => predicates.length > 0);
  const isOfKind = (): Expression =>
    last.test.nodeKind === null
      ? quote('. instance of node() and not(. instance of attribute() or . instance of document-node())')
      : { op: 'instanceOf', type: { item: last.test, occurrence: '' }, operands: [HERE], at: NOWHERE };
  const matches = (): Expression => orFalse(all([isOfKind(), ...climbing(0)]));
  return {
    steps: shape,
    priority,
    condition: firstFiltered < 0 ? undefined : all(climbing(steps.some(isAfterGap) ? 0 : firstFiltered)),
    matches,
    select: () => (reads(selection, current) ? everyNodeThat(matches()) : selection),
  };
}

/** After a `//`, several ancestors may fit a step, and the one that passes a predicate must also fit the steps before. */
const isAfterGap = ({ isAtAnyDepth }: AxisStep, index: number): boolean => isAtAnyDepth && index > 1;

const everyNodeThat = (matches: Expression): Expression =>
  quote('(descendant-or-self::node() | .//@*)[$matches]', { matches });

function branchOfExpression(expression: Expression, current: Variable): Branch {
  const predicates: Expression[] = [];
  let base = expression;
  for (; base.op === 'filter'; base = base.operands[0]) predicates.unshift(base.operands[1]);
  if (base.op === 'contextItem') {
    const condition = withCurrent(
      predicates.length > 0 ? quote('exists($kept)', { kept: expression }) : constant(true),
      current,
    );
    const priority = predicates.length > 0 ? 1 : -1;
    return {
      steps: [],
      priority,
      condition,
      matches: () => orFalse(condition),
      select: () => everyNodeThat(condition),
    };
  }
  while (base.op === 'path') base = base.operands[0];
  // A branch that starts at a variable or at a call, such as `key('k', 'v')/a`, gives the same nodes from anywhere.
  const isRooted = !['contextItem', 'except', 'intersect', 'union', 'sequence', 'slash', 'filter'].includes(base.op);
  const selection = isRooted ? expression : quote('descendant-or-self::node()/$expression', { expression });
  return { ...selecting(selection, current), steps: [], priority: 0.5 };
}

function selecting(selection: Expression, current: Variable): Omit<Branch, 'steps' | 'priority'> {
  const condition = withCurrent(quote('exists(. intersect root(.)/$selection)', { selection }), current);
  const matches = (): Expression => orFalse(condition);
  if (reads(selection, current)) return { condition, matches, select: () => everyNodeThat(matches()) };
  return { selection: { quick: selection, ignoringErrors: guarded(selection) }, matches, select: () => selection };
}

function priorityOf({ namespace, localName }: NodeType): number {
  return namespace === null && localName === null ? -0.5 : namespace === null || localName === null ? -0.25 : 0;
}

export const matchesAny = (branches: Branch[]): Expression =>
  joinAll(
    'or',
    branches.map((branch) => branch.matches()),
  );

export const selectAll = (branches: Branch[]): Expression =>
  branches.length === 0
    ? sequence([])
    : joinAll(
        'union',
        branches.map((branch) => branch.select()),
      );

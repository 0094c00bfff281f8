// Published rules often write `//(a|b)`, which as it stands visits every node. `//a | //b` reads two posting lists.

import type { AxisStep, Expression, ExpressionOf } from '../../query/plan/expressions.ts';

const MAX_BRANCHES = 16;

/** Turns `E/(A|B)` into `E/A | E/B`, where `E` is cheap to evaluate twice. */
export function distributeUnions(expression: Expression): Expression {
  if (expression.op !== 'slash') return expression;
  const [left, right] = expression.operands;
  const branches = relativePathsIn(right);
  const [start, leading] = left.op === 'path' ? [left.operands[0], left.steps] : [left, []];
  const isCheap = start.op === 'root' || (start.op === 'contextItem' && leading.length > 0);
  if (!branches || branches.length > MAX_BRANCHES || !isCheap || leading.some((step) => step.predicates.length > 0))
    return expression;
  const { at } = expression;
  return branches
    .map(({ steps }): Expression => ({ op: 'path', operands: [start], steps: joinSteps(leading, steps), at }))
    .reduce((one, other) => ({ op: 'union', operands: [one, other], at }));
}

function relativePathsIn(expression: Expression): ExpressionOf<'path'>[] | undefined {
  const { op, operands } = expression;
  if (op === 'path') return operands[0].op === 'contextItem' ? [expression] : undefined;
  if (op !== 'union' && !(op === 'sequence' && operands.length === 1)) return undefined;
  const branches = operands.map(relativePathsIn);
  return branches.every((branch) => branch !== undefined) ? branches.flat() : undefined;
}

/** Folds the step that a final `//` stands for into the step after it. */
export function joinSteps(leading: AxisStep[], [next, ...rest]: AxisStep[]): AxisStep[] {
  const last = leading.at(-1);
  if (!next) return leading;
  const isSlashes = last?.axis === 'descendant-or-self' && last.test.nodeKind === null && last.predicates.length === 0;
  return isSlashes ? [...leading.slice(0, -1), { ...next, isAtAnyDepth: true }, ...rest] : [...leading, next, ...rest];
}

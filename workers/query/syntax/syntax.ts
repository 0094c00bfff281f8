// The syntax tree. It records what was written and resolves nothing, so that it can be cached by its text.

import { placeAfter, XylemError } from '../../protocol/errors.ts';

export const AXES = [
  'ancestor',
  'ancestor-or-self',
  'attribute',
  'child',
  'descendant',
  'descendant-or-self',
  'following',
  'following-sibling',
  'namespace',
  'parent',
  'preceding',
  'preceding-sibling',
  'self',
] as const;
export type Axis = (typeof AXES)[number];

/** Offsets in the expression's text. */
export interface Written {
  from: number;
  to: number;
}

/** `prefix` is null in `*` and `*:name`, and `localName` in `*` and `prefix:*`. `uri` is set by `Q{uri}name`. */
export interface NameTestSyntax extends Written {
  type: 'name';
  prefix: string | null;
  uri?: string;
  localName: string | null;
}

export type NodeTestSyntax =
  NameTestSyntax | { type: 'node' | 'text' | 'comment' } | { type: 'processing-instruction'; target: string | null };

export interface StepSyntax extends Written {
  /** What stands before the step, starting at `from`. It is empty for the first step of a relative path. */
  separator: '' | '/' | '//';
  axis: Axis;
  test: NodeTestSyntax;
  /** Where the node test ends and the predicates start. */
  testEnd: number;
  predicates: Expression[];
}

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';
export type Arithmetic = '+' | '-' | '*' | 'div' | 'mod';

export type Expression = Written &
  (
    | { type: 'literal'; value: string | number }
    | { type: 'variable'; name: string }
    | { type: 'call'; name: string; operands: Expression[] }
    | { type: 'logic'; operator: 'and' | 'or'; left: Expression; right: Expression }
    | { type: 'comparison'; operator: Comparison; left: Expression; right: Expression }
    | { type: 'arithmetic'; operator: Arithmetic; left: Expression; right: Expression }
    | { type: 'union'; left: Expression; right: Expression }
    | { type: 'negation'; operand: Expression }
    | { type: 'filter'; base: Expression; predicates: Expression[] }
    | { type: 'path'; start: 'root' | 'context' | Expression; steps: StepSyntax[] }
  );

export type PathExpression = Extract<Expression, { type: 'path' }>;

/** The sub-expressions that are evaluated with the same focus: all but predicates. */
export function operandsOf(expression: Expression): Expression[] {
  if ('left' in expression) return [expression.left, expression.right];
  if (expression.type === 'call') return expression.operands;
  if (expression.type === 'negation') return [expression.operand];
  if (expression.type === 'filter') return [expression.base];
  return expression.type === 'path' && typeof expression.start === 'object' ? [expression.start] : [];
}

/** The expression's own predicates, without those of its operands. */
export function predicatesOf(expression: Expression): Expression[] {
  if (expression.type === 'filter') return expression.predicates;
  return expression.type === 'path' ? expression.steps.flatMap((step) => step.predicates) : [];
}

/** Every step in the expression, those in predicates too. */
export function stepsIn(expression: Expression): StepSyntax[] {
  const steps = expression.type === 'path' ? expression.steps : [];
  return [...operandsOf(expression).flatMap(stepsIn), ...steps, ...predicatesOf(expression).flatMap(stepsIn)];
}

export function invalidXPath(text: string, at: number, cause: string): XylemError {
  return XylemError.at('INVALID_XPATH', placeAfter(text.slice(0, at)), cause);
}

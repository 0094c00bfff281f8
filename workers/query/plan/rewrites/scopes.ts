// The scopes around an expression, from the outside in. Rewrites use them to tell what a loop changes and what it does not.

import { dependenciesOf } from '../dependencies.ts';
import type { Expression, Variable } from '../expressions.ts';

export interface Scope {
  outer: Scope | undefined;
  variables: readonly Variable[];
  hasOwnFocus: boolean;
  /** How many loops lie around what is in this scope. */
  loopDepth: number;
}

/** A function's body counts as a loop, since the function may be called many times. */
export function bodyScope(parameters: readonly Variable[] | undefined): Scope {
  return { outer: undefined, variables: parameters ?? [], hasOwnFocus: true, loopDepth: parameters ? 1 : 0 };
}

export function innerScope(outer: Scope, variables: readonly Variable[], isLoop: boolean, hasOwnFocus = false): Scope {
  return { outer, variables, hasOwnFocus, loopDepth: outer.loopDepth + Number(isLoop) };
}

/** The innermost scope whose variables or focus the expression reads. Undefined if it reads none. */
export function homeOf(expression: Expression, around: Scope): Scope | undefined {
  const { variables, usesFocus } = dependenciesOf(expression);
  if (variables.size === 0 && !usesFocus) return undefined;
  let scope = around;
  while (
    scope.outer &&
    !(usesFocus && scope.hasOwnFocus) &&
    !scope.variables.some((variable) => variables.has(variable))
  )
    scope = scope.outer;
  return scope;
}

// Small pieces of plan, for front ends and rewrites to put together.

import type { Span } from '../errors.ts';
import type { Atomic } from '../items/atomic.ts';
import { CODEPOINT_COLLATION, type StaticContext } from './context.ts';
import { dependenciesOf, reads } from './dependencies.ts';
import type { Clause, Expression, ExpressionOf, Variable } from './expressions.ts';
import { staticTypeOf } from './static-types.ts';
import { mapChildren } from './traversal.ts';

export const PLAIN_CONTEXT: StaticContext = {
  namespaces: new Map(),
  baseUri: undefined,
  defaultCollation: CODEPOINT_COLLATION,
  decimalFormats: new Map(),
  preservesNamespaces: true,
  inheritsNamespaces: true,
};

export const literal = (value: Atomic, at: Span): Expression => ({ op: 'literal', value, operands: [], at });
export const contextItem = (at: Span): Expression => ({ op: 'contextItem', operands: [], at });
export const reference = (variable: Variable, at: Span): Expression => ({ op: 'variable', variable, operands: [], at });

export function call(name: string, operands: Expression[], at: Span, context = PLAIN_CONTEXT): Expression {
  return { op: 'call', name, operands, context, at };
}

export function flwor(clauses: Clause[], result: Expression, at = result.at): Expression {
  return clauses.length === 0 ? result : { op: 'flwor', clauses, operands: [result], at };
}

export const forClause = (variable: Variable, source: Expression): Clause => ({
  op: 'for',
  variable,
  source,
  allowsEmpty: false,
  at: source.at,
});

export const letClause = (variable: Variable, value: Expression): Clause => ({
  op: 'let',
  variable,
  value,
  at: value.at,
});

/** A new variable that is to hold this value. */
export const variableFor = (name: string, value: Expression): Variable => ({ name, type: staticTypeOf(value) });

export const isCall = (expression: Expression, name: string): expression is ExpressionOf<'call'> =>
  expression.op === 'call' && expression.name === name;

export const isReference = (expression: Expression, variable: Variable): boolean =>
  expression.op === 'variable' && expression.variable === variable;

/** Puts `value` wherever the variable is read. The caller makes sure that the focus there is the one that `value` needs. */
export function substitute(expression: Expression, variable: Variable, value: Expression): Expression {
  if (!reads(expression, variable)) return expression;
  return expression.op === 'variable' ? value : mapChildren(expression, (child) => substitute(child, variable, value));
}

/**
 * Turns an expression of a variable into the same expression of the context item.
 * Undefined if it reads the focus already.
 */
export function ofContextItem(expression: Expression, variable: Variable): Expression | undefined {
  if (dependenciesOf(expression).usesFocus) return undefined;
  const change = (inner: Expression): Expression => {
    if (!reads(inner, variable)) return inner;
    if (inner.op === 'variable') return contextItem(inner.at);
    // Inside a predicate `.` is something else, so there the item is held in a variable after all.
    const held: Variable = { name: variable.name, type: variable.type, isEager: true };
    let isHeld = false;
    const changed = mapChildren(inner, (child, { hasOwnFocus }) => {
      isHeld ||= hasOwnFocus && reads(child, variable);
      return hasOwnFocus ? substitute(child, variable, reference(held, child.at)) : change(child);
    });
    return isHeld ? flwor([letClause(held, contextItem(inner.at))], changed) : changed;
  };
  return change(expression);
}

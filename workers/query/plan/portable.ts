// A copy of a plan that can be sent to another worker. Only plain data survives that trip, so a literal that is an object
// becomes a cast of its text.

import { type Atomic, typeOf } from '../items/atomic.ts';
import { stringOf } from '../items/canonical.ts';
import { literal, PLAIN_CONTEXT } from './building.ts';
import { isColumnar } from './columnar.ts';
import { dependenciesOf } from './dependencies.ts';
import type { Expression, UserFunction } from './expressions.ts';
import { bottomUp } from './traversal.ts';

function constant(value: Atomic, { at }: Expression): Expression {
  if (typeof value !== 'object') return literal(value, at);
  const cast: Expression = {
    op: 'cast',
    type: typeOf(value),
    allowsEmpty: false,
    context: PLAIN_CONTEXT,
    operands: [literal(stringOf(value), at)],
    at,
  };
  return { op: 'once', operands: [cast], at };
}

/**
 * For an expression of the context item. `valuesOf` gives the values of a variable that it reads, if they are atomic.
 * Undefined if it needs anything else of the query that it is in.
 */
export function portable(
  expression: Expression,
  valuesOf: (reference: Expression) => readonly Atomic[] | undefined,
): Expression | undefined {
  const { variables } = dependenciesOf(expression);
  const copies = new Map<UserFunction, UserFunction>();
  const change = (inner: Expression): Expression => {
    if (inner.op === 'literal') return constant(inner.value, inner);
    if (inner.op === 'userCall') return { ...inner, callee: copyOf(inner.callee) };
    const isOutside = inner.op === 'global' || (inner.op === 'variable' && variables.has(inner.variable));
    const values = isOutside ? valuesOf(inner) : undefined;
    return values ? { op: 'sequence', operands: values.map((value) => constant(value, inner)), at: inner.at } : inner;
  };
  const copyOf = (callee: UserFunction): UserFunction => {
    const known = copies.get(callee);
    if (known) return known;
    const copy = { ...callee };
    copies.set(callee, copy);
    copy.body = bottomUp(callee.body, change);
    return copy;
  };
  const copy = bottomUp(expression, change);
  return isColumnar(copy) ? copy : undefined;
}

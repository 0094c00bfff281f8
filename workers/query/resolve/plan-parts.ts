// Small pieces of plan, for the syntax that the plan says in other words.

import type { Span } from '../errors.ts';
import type { Atomic } from '../items/atomic.ts';
import type { StaticContext } from '../plan/context.ts';
import type { Expression, Variable } from '../plan/expressions.ts';

export const literal = (value: Atomic, at: Span): Expression => ({ op: 'literal', value, operands: [], at });

export const reference = (variable: Variable, at: Span): Expression => ({ op: 'variable', variable, operands: [], at });

export function call(name: string, operands: Expression[], context: StaticContext, at: Span): Expression {
  return { op: 'call', name, context, operands, at };
}

export const spanOver = (first: Span, last: Span): Span => ({ module: first.module, from: first.from, to: last.to });

const LONGEST_LEANING_CHAIN = 32;

/**
 * Joins one or more operands from the left. A long chain, such as a generated list of alternatives, becomes a balanced
 * tree, which means the same and does not overflow the stack of whatever walks it.
 */
export function joinAll(op: 'and' | 'or' | 'union', operands: Expression[]): Expression {
  const half = operands.length >> 1;
  const parts =
    operands.length > LONGEST_LEANING_CHAIN
      ? [joinAll(op, operands.slice(0, half)), joinAll(op, operands.slice(half))]
      : operands;
  return parts.reduce((left, right) => ({ op, operands: [left, right], at: spanOver(left.at, right.at) }));
}

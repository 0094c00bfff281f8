// Pieces of plan for what Schematron and XSLT can say in XQuery's words.

import type { Span } from '../../query/errors.ts';
import { QName } from '../../query/items/atomic.ts';
import { ANY_SEQUENCE, type SequenceType } from '../../query/items/sequence-types.ts';
import { literal, reference } from '../../query/plan/building.ts';
import type { Expression, UserFunction, Variable } from '../../query/plan/expressions.ts';
import { bottomUp } from '../../query/plan/traversal.ts';
import { ExpressionResolver } from '../../query/resolve/expression-resolver.ts';

/** The place of an expression that nobody wrote. Errors are reported at the assertion that was running. */
export const NOWHERE: Span = { module: { text: '' }, from: 0, to: 0 };

/** The plan of `xquery`, with each of `holes` in place of the variable of its name. A hole gets the focus of that place. */
export function quote(xquery: string, holes: Record<string, Expression> = {}): Expression {
  const variables = Object.keys(holes).map((name): Variable => ({ name }));
  return bottomUp(new ExpressionResolver({ language: 'xquery' }).resolve(xquery, variables), (inner) =>
    inner.op === 'variable' && variables.includes(inner.variable) ? holes[inner.variable.name] : inner,
  );
}

export const constant = (value: string | boolean): Expression => literal(value, NOWHERE);
export const read = (variable: Variable): Expression => reference(variable, NOWHERE);

export function sequence(operands: Expression[]): Expression {
  return operands.length === 1 ? operands[0] : { op: 'sequence', operands, at: NOWHERE };
}

export function choice(condition: Expression, then: Expression, otherwise = sequence([])): Expression {
  return { op: 'if', operands: [condition, then, otherwise], at: condition.at };
}

/** A function that only the rule set's own plans call. Its body is set later. */
export function internalFunction(name: string, parameters: Variable[]): UserFunction {
  const signature = { parameters: parameters.map(() => ANY_SEQUENCE), result: ANY_SEQUENCE };
  return { name: new QName('', name, ''), parameters, signature, body: sequence([]) };
}

export function callOf(callee: UserFunction, operands: Expression[]): Expression {
  return { op: 'userCall', callee, operands, at: NOWHERE };
}

/** An `as` attribute converts a value just as a function's parameter does. */
export function converted(value: Expression, type: SequenceType | undefined, name: string): Expression {
  if (!type) return value;
  const parameter = { name };
  const identity = internalFunction(name, [parameter]);
  return callOf({ ...identity, signature: { parameters: [type], result: type }, body: read(parameter) }, [value]);
}

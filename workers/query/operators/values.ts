// Sequences, arithmetic, casts and tests of type.

import { fail, QueryError } from '../errors.ts';
import type { Atomic } from '../items/atomic.ts';
import { isAtomicType } from '../items/atomic-types.ts';
import { atomise, oneInteger, optionalAtom } from '../items/atomise.ts';
import { cast, castToList } from '../items/casting.ts';
import { describeMismatch, matchesType } from '../items/matching.ts';
import { calculate, withSign } from '../items/numeric/arithmetic.ts';
import { rangeOf } from '../items/range.ts';
import { countOf, EMPTY, itemAt, type Sequence } from '../items/sequence.ts';
import { writeSequenceType } from '../items/sequence-types.ts';
import type { Expression, ExpressionOf } from '../plan/expressions.ts';
import {
  booleanOperator,
  type Compiler,
  type Evaluate,
  type Operator,
  operator,
  streamedOperator,
} from './operator.ts';

/** Evaluates to at most one atomic value. `role` names it in the error for more. */
export function compileAtom(compiler: Compiler, expression: Expression, role: string): Evaluate<Atomic | undefined> {
  const { machine } = compiler;
  const { evaluate } = compiler.compile(expression);
  return (focus) => {
    const value = evaluate(focus);
    if (typeof value !== 'object') return value;
    machine.at = expression.at;
    return optionalAtom(value, role);
  };
}

export function compileSequence(compiler: Compiler, { operands }: Expression): Operator {
  if (operands.length === 0) return operator(() => EMPTY);
  if (operands.length === 1) return compiler.compile(operands[0]);
  const parts = operands.map((operand) => compiler.compile(operand).write);
  return streamedOperator((focus, output) => {
    for (let index = 0; index < parts.length && output.wanted > 0; index++) parts[index](focus, output);
  });
}

export function compileRange(compiler: Compiler, { operands, at }: Expression): Operator {
  const role = "an operand of 'to'";
  const [first, last] = operands.map((operand) => compileAtom(compiler, operand, role));
  return operator((focus) => {
    const from = first(focus);
    const to = last(focus);
    if (from === undefined || to === undefined) return EMPTY;
    compiler.machine.at = at;
    return rangeOf(oneInteger(from, role), oneInteger(to, role));
  });
}

export function compileArithmetic(compiler: Compiler, expression: ExpressionOf<'arithmetic' | 'unary'>): Operator {
  const { machine } = compiler;
  const { at } = expression;
  const [left, right] = expression.operands.map((operand) =>
    compileAtom(compiler, operand, `an operand of '${expression.operator}'`),
  );
  if (expression.op === 'unary') {
    return operator((focus) => {
      const value = left(focus);
      machine.at = at;
      return value === undefined ? EMPTY : withSign(expression.operator, value);
    });
  }
  const symbol = expression.operator;
  return operator((focus) => {
    const a = left(focus);
    if (a === undefined) return EMPTY;
    const b = right(focus);
    machine.at = at;
    return b === undefined ? EMPTY : calculate(symbol, a, b);
  });
}

export function compileCast(compiler: Compiler, expression: ExpressionOf<'cast' | 'castable'>): Operator {
  const { machine } = compiler;
  const { type, allowsEmpty, context, operands, at } = expression;
  const convert = isAtomicType(type)
    ? (value: Atomic): Sequence => cast(value, type, context.namespaces)
    : (value: Atomic): Sequence => castToList(value, type);
  if (expression.op === 'cast') {
    const operand = compileAtom(compiler, operands[0], `the value to cast to xs:${type}`);
    return operator((focus) => {
      const value = operand(focus);
      machine.at = at;
      if (value !== undefined) return convert(value);
      return allowsEmpty ? EMPTY : fail('XPTY0004', `expected a value to cast to xs:${type}, found the empty sequence`);
    });
  }
  const { evaluate } = compiler.compile(operands[0]);
  return booleanOperator((focus) => {
    const values = atomise(evaluate(focus));
    if (countOf(values) !== 1) return allowsEmpty && countOf(values) === 0;
    try {
      convert(itemAt(values, 0) as Atomic);
      return true;
    } catch (error) {
      if (error instanceof QueryError) return false;
      throw error;
    }
  });
}

export function compileTypeTest(compiler: Compiler, expression: ExpressionOf<'instanceOf' | 'treat'>): Operator {
  const { type, operands, at } = expression;
  const { evaluate } = compiler.compile(operands[0]);
  if (expression.op === 'instanceOf') return booleanOperator((focus) => matchesType(evaluate(focus), type));
  return operator((focus) => {
    const value = evaluate(focus);
    if (matchesType(value, type)) return value;
    fail(expression.code, `expected ${writeSequenceType(type)}, found ${describeMismatch(value, type)}`, at);
  });
}

// Expressions that choose what to evaluate.

import { placeAfter } from '../../protocol/errors.ts';
import { QueryError } from '../errors.ts';
import { RaisedError } from '../functions/raised-error.ts';
import { QName } from '../items/atomic.ts';
import { collationFor } from '../items/collations/collations.ts';
import { areSameValue } from '../items/comparison.ts';
import { EMPTY, type Sequence } from '../items/sequence.ts';
import { NAMESPACES } from '../namespaces.ts';
import type { CatchClause, Expression, ExpressionOf } from '../plan/expressions.ts';
import type { Focus } from './machine.ts';
import { booleanOperator, type Compiler, type Evaluate, type Operator, operator } from './operator.ts';
import { compileAtom } from './values.ts';

/** The effective boolean value, with an error in taking it reported at the expression. */
export function compileCondition(compiler: Compiler, expression: Expression): Evaluate<boolean> {
  const { machine } = compiler;
  const { test, evaluate } = compiler.compile(expression);
  if (test === evaluate) return test;
  return (focus) => {
    machine.at = expression.at;
    return test(focus);
  };
}

export function compileLogic(compiler: Compiler, { op, operands }: Expression): Operator {
  const [left, right] = operands.map((operand) => compileCondition(compiler, operand));
  return booleanOperator(
    op === 'and' ? (focus) => left(focus) && right(focus) : (focus) => left(focus) || right(focus),
  );
}

function choosing(branches: Operator[], choose: (focus: Focus) => Operator): Operator {
  return operator((focus) => choose(focus).evaluate(focus), {
    test: (focus) => choose(focus).test(focus),
    count: (focus) => choose(focus).count(focus),
    write: (focus, output) => choose(focus).write(focus, output),
    isStreamed: branches.some(({ isStreamed }) => isStreamed),
  });
}

export function compileIf(compiler: Compiler, { operands }: Expression): Operator {
  const condition = compileCondition(compiler, operands[0]);
  const [then, otherwise] = operands.slice(1).map((branch) => compiler.compile(branch));
  return choosing([then, otherwise], (focus) => (condition(focus) ? then : otherwise));
}

export function compileSwitch(
  compiler: Compiler,
  { operands, valuesPerCase, collation: uri }: ExpressionOf<'switch'>,
): Operator {
  const collation = collationFor(uri);
  const subject = compileAtom(compiler, operands[0], 'the operand of a switch');
  let next = 1;
  const cases = valuesPerCase.map((count) => {
    const values = operands
      .slice(next, next + count)
      .map((value) => compileAtom(compiler, value, 'the operand of a case'));
    next += count + 1;
    return { values, result: compiler.compile(operands[next - 1]) };
  });
  const otherwise = compiler.compile(operands[next]);
  return choosing([...cases.map(({ result }) => result), otherwise], (focus) => {
    const wanted = subject(focus);
    for (const { values, result } of cases) {
      for (const evaluate of values) {
        const value = evaluate(focus);
        if (value === undefined || wanted === undefined ? value === wanted : areSameValue(wanted, value, collation))
          return result;
      }
    }
    return otherwise;
  });
}

export const codeOf = (error: QueryError): QName =>
  error instanceof RaisedError ? error.qname : new QName('err', error.code, NAMESPACES.err);

function errorVariable(name: keyof CatchClause['variables'], error: QueryError): Sequence {
  const { at } = error;
  if (name === 'code') return codeOf(error);
  if (name === 'description') return error.message;
  if (name === 'value') return error instanceof RaisedError ? error.value : EMPTY;
  if (name === 'module') return at?.module.namespace ?? EMPTY;
  if (name === 'additional' || !at) return EMPTY;
  return BigInt(placeAfter(at.module.text.slice(0, at.from))[name === 'line-number' ? 'line' : 'column']);
}

export function compileTry(compiler: Compiler, { operands, catches }: ExpressionOf<'try'>): Operator {
  const { machine } = compiler;
  const body = compiler.compile(operands[0]).evaluate;
  const handlers = catches.map(({ codes, variables }, index) => ({
    codes,
    slots: Object.entries(variables).map(
      ([name, variable]) => [name as keyof typeof variables, compiler.slotOf(variable)] as const,
    ),
    evaluate: compiler.compile(operands[index + 1]).evaluate,
  }));
  return operator((focus) => {
    const { locals } = machine;
    try {
      return body(focus);
    } catch (error) {
      if (!(error instanceof QueryError) || machine.uncatchable.has(error)) throw error;
      error.at ??= machine.at;
      const { namespace, localName } = codeOf(error);
      const handler = handlers.find(({ codes }) =>
        codes.some(
          (code) => (code.namespace ?? namespace) === namespace && (code.localName ?? localName) === localName,
        ),
      );
      if (!handler) throw error;
      for (const [name, slot] of handler.slots) locals[slot] = errorVariable(name, error);
      return handler.evaluate(focus);
    }
  });
}

export function compileOnce(compiler: Compiler, { operands }: Expression): Operator {
  const { evaluate } = compiler.compile(operands[0]);
  return operator(oncePerRun(compiler, evaluate));
}

export function oncePerRun({ machine }: Compiler, evaluate: Evaluate): Evaluate {
  let value: Sequence | undefined;
  const forget = (): void => {
    value = undefined;
  };
  return (focus) => {
    if (value === undefined) {
      value = evaluate(focus);
      machine.atEndOfRun(forget);
    }
    return value;
  };
}

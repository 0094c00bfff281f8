// The arithmetic operators on single values: https://www.w3.org/TR/xpath-31/#id-arithmetic

import { fail } from '../../errors.ts';
import { type Atomic, Float, type Numeric, typeOf, Untyped, untagged } from '../atomic.ts';
import { calculateWithTime } from '../calendar/operations.ts';
import { describeValue, stringOf } from '../canonical.ts';
import { doubleOfText } from '../casting.ts';
import { charged, Decimal } from './decimal.ts';
import { isNumeric, toDouble } from './numbers.ts';

export type ArithmeticOperator = '+' | '-' | '*' | 'div' | 'idiv' | 'mod';

const operandOf = (value: Atomic): Atomic => (value instanceof Untyped ? doubleOfText(value.value) : untagged(value));

const divisionByZero = (): never => fail('FOAR0001', 'division by zero');

export function calculate(operator: ArithmeticOperator, left: Atomic, right: Atomic): Atomic {
  if (typeof left === 'bigint' && typeof right === 'bigint') return withIntegers(operator, left, right);
  if (typeof left === 'number' && typeof right === 'number') return withDoubles(operator, left, right);
  const a = operandOf(left);
  const b = operandOf(right);
  if (isNumeric(a) && isNumeric(b)) return withNumbers(operator, a, b);
  return (
    calculateWithTime(operator, a, b) ??
    fail('XPTY0004', `the operator ${operator} is not defined for xs:${typeOf(a)} and xs:${typeOf(b)}`)
  );
}

export function withSign(operator: '+' | '-', value: Atomic): Atomic {
  const operand = operandOf(value);
  if (!isNumeric(operand)) fail('XPTY0004', `the sign ${operator} needs a number, but found ${describeValue(value)}`);
  if (operator === '+') return operand;
  if (typeof operand === 'number') return -operand;
  if (typeof operand === 'bigint') return charged(-operand);
  return operand instanceof Float ? new Float(-operand.value) : operand.negated();
}

function withNumbers(operator: ArithmeticOperator, a: Numeric, b: Numeric): Numeric {
  if (typeof a === 'number' || typeof b === 'number') return withDoubles(operator, toDouble(a), toDouble(b));
  if (a instanceof Float || b instanceof Float)
    return withFloats(operator, Math.fround(toDouble(a)), Math.fround(toDouble(b)));
  return typeof a === 'bigint' && typeof b === 'bigint' ? withIntegers(operator, a, b) : withDecimals(operator, a, b);
}

function withIntegers(operator: ArithmeticOperator, a: bigint, b: bigint): Numeric {
  switch (operator) {
    case '+':
      return charged(a + b);
    case '-':
      return charged(a - b);
    case '*':
      return charged(a * b);
    case 'div':
      return b === 0n ? divisionByZero() : Decimal.quotient(a, b);
    case 'idiv':
      return b === 0n ? divisionByZero() : charged(a) / b;
    case 'mod':
      return b === 0n ? divisionByZero() : charged(a) % b;
  }
}

function withDecimals(operator: ArithmeticOperator, left: bigint | Decimal, right: bigint | Decimal): Numeric {
  const a = Decimal.of(left);
  const b = Decimal.of(right);
  switch (operator) {
    case '+':
      return a.plus(b);
    case '-':
      return a.minus(b);
    case '*':
      return a.times(b);
    case 'div':
      return b.sign === 0 ? divisionByZero() : Decimal.quotient(left, right);
    case 'idiv':
      return b.sign === 0 ? divisionByZero() : a.dividedBy(b, 0, 'truncate').unscaled;
    case 'mod':
      return b.sign === 0 ? divisionByZero() : a.remainder(b);
  }
}

function withDoubles(operator: ArithmeticOperator, a: number, b: number): number | bigint {
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case 'div':
      return a / b;
    case 'idiv':
      return b === 0 ? divisionByZero() : wholePartOf(a / b);
    case 'mod':
      return a % b;
  }
}

function withFloats(operator: ArithmeticOperator, a: number, b: number): Float | bigint {
  if (operator === 'idiv') return b === 0 ? divisionByZero() : wholePartOf(Math.fround(a / b));
  return new Float(Number(withDoubles(operator, a, b)));
}

function wholePartOf(quotient: number): bigint {
  if (!Number.isFinite(quotient)) fail('FOAR0002', `idiv needs a finite quotient, but found ${stringOf(quotient)}`);
  return BigInt(Math.trunc(quotient));
}

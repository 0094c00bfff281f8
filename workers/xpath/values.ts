// XPath's four types, and the rules for converting and comparing them: https://www.w3.org/TR/xpath-10/#booleans

import { stringValueOf } from './data-model.ts';
import { NodeSet } from './node-set.ts';
import type { Comparison } from './syntax.ts';

export type Atom = string | number | boolean;
export type Value = Atom | NodeSet;
export type ValueType = 'string' | 'number' | 'boolean' | 'node-set';

const NUMBER = /^[ \t\r\n]*-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)[ \t\r\n]*$/;

export function toText(value: Value): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return formatNumber(value);
  if (typeof value === 'boolean') return String(value);
  const { first } = value;
  return first ? stringValueOf(first.segment, first.node) : '';
}

export function toNumber(value: Value): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'boolean') return value ? 1 : 0;
  const text = toText(value);
  return NUMBER.test(text) ? Number(text) : Number.NaN;
}

export function toBoolean(value: Value): boolean {
  return value instanceof NodeSet ? value.parts.length > 0 : Boolean(value);
}

/** The shortest digits that read back as the same number, and never an exponent. */
function formatNumber(number: number): string {
  const [mantissa, exponent] = String(Math.abs(number)).split('e');
  if (exponent === undefined) return String(number);
  const digits = mantissa.replace('.', '');
  const plain =
    Number(exponent) > 0 ? digits.padEnd(Number(exponent) + 1, '0') : `0.${'0'.repeat(-exponent - 1)}${digits}`;
  return number < 0 ? `-${plain}` : plain;
}

export const MIRRORED: Record<Comparison, Comparison> = {
  '=': '=',
  '!=': '!=',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

export function compare(operator: Comparison, left: Value, right: Value): boolean {
  if (!(left instanceof NodeSet)) {
    return right instanceof NodeSet ? compare(MIRRORED[operator], right, left) : compareAtoms(operator, left, right);
  }
  if (typeof right === 'boolean') return compareAtoms(operator, toBoolean(left), right);
  if (!(right instanceof NodeSet)) return left.someValue((value) => compareAtoms(operator, value, right));
  if (left.size > right.size) return compare(MIRRORED[operator], right, left);

  const { values } = right;
  if (operator === '=') return left.someValue((value) => values.has(value));
  if (operator === '!=') return left.someValue((value) => values.size > (values.has(value) ? 1 : 0));
  const numbers = [...values].map(toNumber).filter((number) => !Number.isNaN(number));
  const extreme = operator[0] === '<' ? Math.max : Math.min;
  return (
    numbers.length > 0 &&
    compare(
      operator,
      left,
      numbers.reduce((a, b) => extreme(a, b)),
    )
  );
}

export function compareAtoms(operator: Comparison, left: Atom, right: Atom): boolean {
  switch (operator) {
    case '=':
      return areEqual(left, right);
    case '!=':
      return !areEqual(left, right);
    case '<':
      return toNumber(left) < toNumber(right);
    case '<=':
      return toNumber(left) <= toNumber(right);
    case '>':
      return toNumber(left) > toNumber(right);
    case '>=':
      return toNumber(left) >= toNumber(right);
  }
}

function areEqual(left: Atom, right: Atom): boolean {
  if (typeof left === typeof right) return left === right;
  if (typeof left === 'boolean' || typeof right === 'boolean') return toBoolean(left) === toBoolean(right);
  return toNumber(left) === toNumber(right);
}

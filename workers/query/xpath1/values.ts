// XPath's four types, and the rules for converting and comparing them: https://www.w3.org/TR/xpath-10/#booleans

import type { Comparison } from '../syntax/syntax.ts';
import { stringValueOf } from '../trees/data-model.ts';
import { NodeSet } from '../trees/node-set.ts';
import { parseNumber } from '../trees/value-summary.ts';

export type Atom = string | number | boolean;
export type Value = Atom | NodeSet;
export type ValueType = 'string' | 'number' | 'boolean' | 'node-set';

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
  return parseNumber(toText(value));
}

export function toBoolean(value: Value): boolean {
  return value instanceof NodeSet ? value.size > 0 : Boolean(value);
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
  if (right instanceof NodeSet) {
    if (left.size > right.size) return compare(MIRRORED[operator], right, left);
    const mirrored = MIRRORED[operator];
    if (left.size > 1 || right.isWorthSummarising) return left.someValue((value) => bySummary(mirrored, right, value));
    return left.someValue((value) => right.someValue((other) => compareAtoms(operator, value, other)));
  }
  if (left.isWorthSummarising) return bySummary(operator, left, right);
  return left.someValue((value) => compareAtoms(operator, value, right));
}

/** Whether some value of `set` compares so with `atom`. */
function bySummary(operator: Comparison, { summary, size }: NodeSet, atom: string | number): boolean {
  if (operator !== '=' && operator !== '!=')
    return compareAtoms(operator, summary.extreme(operator[0] === '<' ? 'least' : 'greatest', size), atom);
  if (typeof atom === 'string')
    return operator === '=' ? summary.hasText(atom, size) : summary.hasOtherText(atom, size);
  if (operator === '=') return summary.hasNumber(atom, size);
  const extremes = [summary.extreme('least', size), summary.extreme('greatest', size)];
  return size > 0 && (summary.hasNaN(size) || extremes.some((extreme) => extreme !== atom));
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

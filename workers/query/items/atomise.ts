// From any sequence to atomic values, a string or a boolean: https://www.w3.org/TR/xquery-31/#id-atomization

import { Kind } from '../../nodes/node-table.ts';
import { fail } from '../errors.ts';
import { kindOf, stringValueOf } from '../trees/data-model.ts';
import type { Tree } from '../trees/tree.ts';
import { type Atomic, Tagged, typeOf, Untyped, untagged } from './atomic.ts';
import { stringOf } from './canonical.ts';
import { cast } from './casting.ts';
import { Decimal } from './numeric/decimal.ts';
import { isNumeric, toDouble } from './numeric/numbers.ts';
import {
  countOf,
  FunctionItem,
  type Item,
  isAtomic,
  isItemArray,
  itemAt,
  LazySequence,
  NodeItem,
  reserveItems,
  type Sequence,
  someItem,
} from './sequence.ts';

export function typedValueOf(tree: Tree, node: number): Untyped | string {
  const text = stringValueOf(tree, node);
  return kindOf(tree, node) <= Kind.Text ? new Untyped(text) : text;
}

export function atomise(sequence: Sequence): Sequence {
  if (typeof sequence !== 'object') return sequence;
  if (sequence instanceof NodeItem) return typedValueOf(sequence.segment, sequence.node);
  if (isItemArray(sequence)) {
    if (sequence.every(isAtomic)) return sequence;
  } else if (sequence instanceof LazySequence) {
    if (sequence.size > 0 && sequence.isAtomic) return sequence;
  } else if (!(sequence instanceof FunctionItem)) return sequence;
  const atoms: Atomic[] = [];
  appendAtoms(atoms, sequence);
  return atoms.length === 1 ? atoms[0] : atoms;
}

export function atomsOf(sequence: Sequence): readonly Atomic[] {
  if (isItemArray(sequence) && sequence.every(isAtomic)) return sequence;
  const atoms: Atomic[] = [];
  appendAtoms(atoms, sequence);
  return atoms;
}

function appendAtoms(atoms: Atomic[], sequence: Sequence): void {
  reserveItems(countOf(sequence));
  someItem(sequence, (item) => {
    if (item instanceof NodeItem) atoms.push(typedValueOf(item.segment, item.node));
    else if (!(item instanceof FunctionItem)) atoms.push(item);
    else {
      const members = item.contents ?? fail('FOTY0013', 'expected a value, found a map or a function, which has none');
      for (const member of members) appendAtoms(atoms, member);
    }
    return false;
  });
}

/** Undefined for the empty sequence. `role` names the value in the error for more than one. */
export function optionalAtom(sequence: Sequence, role: string): Atomic | undefined {
  const atoms = atomise(sequence);
  if (typeof atoms !== 'object' || !(isItemArray(atoms) || atoms instanceof LazySequence)) return atoms as Atomic;
  const count = countOf(atoms);
  if (count > 1) fail('XPTY0004', `expected at most one value as ${role}, found ${count}`);
  return itemAt(atoms, 0) as Atomic | undefined;
}

export function oneAtom(sequence: Sequence, role: string): Atomic {
  return optionalAtom(sequence, role) ?? fail('XPTY0004', `expected one value as ${role}, found none`);
}

export function oneInteger(sequence: Sequence, role: string): bigint {
  if (typeof sequence === 'bigint') return sequence;
  const atom = oneAtom(sequence, role);
  const value = atom instanceof Untyped ? cast(atom, 'integer') : untagged(atom);
  return typeof value === 'bigint'
    ? value
    : fail('XPTY0004', `expected an xs:integer as ${role}, found xs:${typeOf(atom)}`);
}

/** `fn:string` */
export function stringValue(item: Item): string {
  if (typeof item === 'string') return item;
  if (item instanceof NodeItem) return stringValueOf(item.segment, item.node);
  if (item instanceof FunctionItem) fail('FOTY0014', 'a map, an array or a function has no string value');
  return stringOf(item);
}

/** https://www.w3.org/TR/xquery-31/#id-ebv */
export function effectiveBoolean(sequence: Sequence): boolean {
  if (typeof sequence !== 'object') return Boolean(sequence);
  if (sequence instanceof NodeItem) return true;
  if (sequence instanceof LazySequence && !sequence.isAtomic) return sequence.size > 0;
  const first = itemAt(sequence, 0);
  if (first === undefined) return false;
  if (first instanceof NodeItem) return true;
  if (first instanceof FunctionItem) fail('FORG0006', 'a map, an array or a function is neither true nor false');
  if (countOf(sequence) > 1) fail('FORG0006', 'a sequence of several values is neither true nor false');
  if (typeof first !== 'object') return Boolean(first);
  if (first instanceof Untyped || first instanceof Tagged) return Boolean(first.value);
  if (first instanceof Decimal) return first.unscaled !== 0n;
  if (isNumeric(first)) return Boolean(toDouble(first));
  fail('FORG0006', `a value of type xs:${first.type} is neither true nor false`);
}

// Items and sequences: https://www.w3.org/TR/xpath-datamodel-31/#sequences

import { reserve, spend } from '../../budget/task-budget.ts';
import type { Tree } from '../trees/tree.ts';
import type { Atomic, QName } from './atomic.ts';
import type { ItemType, Signature } from './sequence-types.ts';

/** A stored or constructed node. Two of these are the same node if both their fields are equal. */
export class NodeItem {
  readonly segment: Tree;
  readonly node: number;

  constructor(segment: Tree, node: number) {
    this.segment = segment;
    this.node = node;
  }
}

/** Maps and arrays are functions too. */
export abstract class FunctionItem {
  abstract get name(): QName | undefined;
  abstract get signature(): Signature;
  /** It checks and converts its arguments itself. Their number is right. */
  abstract call(args: Sequence[]): Sequence;

  get arity(): number {
    return this.signature.parameters.length;
  }

  /** An array's members. No other function can be atomised, or be the content of a node. */
  get contents(): readonly Sequence[] | undefined {
    return undefined;
  }
}

export type Item = Atomic | NodeItem | FunctionItem;

/** A sequence that knows its size without making its items, such as a node-set or a range of integers. */
export abstract class LazySequence {
  abstract get size(): number;
  /** A type that all its items have: an atomic type, or a type of node. */
  abstract get itemType(): ItemType;
  /** Counting from 0. The index is within the size. */
  abstract at(index: number): Item;
  /** Visits the items in order until `visit` gives true, and says whether it did. */
  abstract some(visit: (item: Item) => boolean): boolean;

  get isAtomic(): boolean {
    return this.itemType.kind === 'atomic';
  }

  /** The indexes are within the size. */
  slice(from: number, to: number): Sequence {
    reserveItems(to - from);
    return Array.from({ length: to - from }, (_, offset) => this.at(from + offset));
  }
}

/** A single item need not be wrapped. An array may have any length, and is never changed once it is a sequence. */
export type Sequence = Item | readonly Item[] | LazySequence;

export const EMPTY: readonly Item[] = [];

/** A reference in an array, and a small object for it to point to. */
const BYTES_PER_ITEM = 40;

/** To be called before making an array of so many items. */
export function reserveItems(count: number): void {
  reserve(count * BYTES_PER_ITEM);
  spend(1 + count / 8);
}

export const isItemArray = Array.isArray as (sequence: Sequence) => sequence is readonly Item[];

export const isAtomic = (item: Item): item is Atomic =>
  typeof item !== 'object' || !(item instanceof NodeItem || item instanceof FunctionItem);

export function countOf(sequence: Sequence): number {
  if (typeof sequence !== 'object') return 1;
  return isItemArray(sequence) ? sequence.length : sequence instanceof LazySequence ? sequence.size : 1;
}

/** Counting from 0. Undefined if there is no such item. */
export function itemAt(sequence: Sequence, index: number): Item | undefined {
  if (isItemArray(sequence)) return sequence[index];
  if (!(sequence instanceof LazySequence)) return index === 0 ? sequence : undefined;
  return index >= 0 && index < sequence.size ? sequence.at(index) : undefined;
}

/** Visits the items in order until `visit` gives true, and says whether it did. */
export function someItem(sequence: Sequence, visit: (item: Item) => boolean): boolean {
  if (!isItemArray(sequence)) return sequence instanceof LazySequence ? sequence.some(visit) : visit(sequence);
  for (let index = 0; index < sequence.length; index++) {
    spend(1);
    if (visit(sequence[index])) return true;
  }
  return false;
}

export function itemsOf(sequence: Sequence): readonly Item[] {
  if (isItemArray(sequence)) return sequence;
  if (!(sequence instanceof LazySequence)) return [sequence];
  const items: Item[] = [];
  appendItems(items, sequence);
  return items;
}

export function appendItems(items: Item[], sequence: Sequence): void {
  if (isItemArray(sequence)) {
    reserveItems(sequence.length);
    for (let index = 0; index < sequence.length; index++) items.push(sequence[index]);
  } else if (sequence instanceof LazySequence) {
    reserveItems(sequence.size);
    sequence.some((item) => items.push(item) < 0);
  } else items.push(sequence);
}

/** The items from index `from` up to but not including `to`. Both may lie outside the sequence. */
export function sliceOf(sequence: Sequence, from: number, to: number): Sequence {
  const count = countOf(sequence);
  const [first, end] = [Math.max(0, from), Math.min(count, to)];
  if (!(first < end)) return EMPTY;
  if (end - first === count) return sequence;
  if (sequence instanceof LazySequence) return sequence.slice(first, end);
  reserveItems(end - first);
  return itemsOf(sequence).slice(first, end);
}

/** Unwraps a single item, which spares whatever reads it a loop. */
export const sequenceOf = (items: readonly Item[]): Sequence => (items.length === 1 ? items[0] : items);

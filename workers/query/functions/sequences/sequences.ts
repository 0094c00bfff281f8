// https://www.w3.org/TR/xpath-functions-31/#sequence-functions
// Where it can be helped, none of these makes the items of a lazy sequence.

import { spend } from '../../../budget/task-budget.ts';
import { fail } from '../../errors.ts';
import type { Atomic } from '../../items/atomic.ts';
import { areSameValue } from '../../items/comparison.ts';
import { ValueTable } from '../../items/keys.ts';
import { isNaNValue } from '../../items/numeric/numbers.ts';
import {
  appendItems,
  countOf,
  type Item,
  itemAt,
  itemsOf,
  LazySequence,
  reserveItems,
  type Sequence,
  sequenceOf,
  sliceOf,
} from '../../items/sequence.ts';
import type { ItemType } from '../../items/sequence-types.ts';
import { collationOf } from '../call-collation.ts';
import { type CallContext, define, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { deepEqual } from './deep-equal.ts';

const TO_THE_END = Number.POSITIVE_INFINITY;

/** `reverse(1 to $n)` is how a query counts down. */
class ReversedValues extends LazySequence {
  readonly forwards: LazySequence;

  constructor(forwards: LazySequence) {
    super();
    this.forwards = forwards;
  }

  get size(): number {
    return this.forwards.size;
  }

  get itemType(): ItemType {
    return this.forwards.itemType;
  }

  at(index: number): Item {
    return this.forwards.at(this.size - 1 - index);
  }

  /** The other sequence drives the loop, so that its limits apply. */
  some(visit: (item: Item) => boolean): boolean {
    let index = 0;
    return this.forwards.some(() => visit(this.at(index++)));
  }

  override slice(from: number, to: number): Sequence {
    return reverse(this.forwards.slice(this.size - to, this.size - from));
  }
}

function reverse(sequence: Sequence): Sequence {
  if (sequence instanceof ReversedValues) return sequence.forwards;
  if (sequence instanceof LazySequence && sequence.isAtomic) return new ReversedValues(sequence);
  const count = countOf(sequence);
  if (count <= 1) return sequence;
  reserveItems(count);
  return itemsOf(sequence).toReversed();
}

function joined(...parts: Sequence[]): Sequence {
  const filled = parts.filter((part) => countOf(part) > 0);
  if (filled.length === 1) return filled[0];
  const items: Item[] = [];
  for (const part of filled) appendItems(items, part);
  return items;
}

function insertBefore(target: Sequence, position: bigint, inserts: Sequence): Sequence {
  const index = Number(position) - 1;
  return joined(sliceOf(target, 0, index), inserts, sliceOf(target, index, TO_THE_END));
}

function remove(target: Sequence, position: bigint): Sequence {
  const index = Number(position) - 1;
  return joined(sliceOf(target, 0, index), sliceOf(target, index + 1, TO_THE_END));
}

function subsequence(source: Sequence, start: number, length?: number): Sequence {
  const from = Math.round(start) - 1;
  return sliceOf(source, from, length === undefined ? TO_THE_END : from + Math.round(length));
}

function distinctValues(context: CallContext, values: readonly Atomic[], collation?: string): Sequence {
  const seen = new ValueTable<true>(collationOf(context, collation));
  const distinct: Atomic[] = [];
  for (const value of values) {
    spend(1);
    if (seen.get(value)) continue;
    seen.set(value, true);
    distinct.push(value);
  }
  return sequenceOf(distinct);
}

function indexOf(context: CallContext, values: readonly Atomic[], wanted: Atomic, uri?: string): Sequence {
  const collation = collationOf(context, uri);
  const positions: bigint[] = [];
  if (isNaNValue(wanted)) return positions;
  for (let index = 0; index < values.length; index++) {
    spend(1);
    if (areSameValue(values[index], wanted, collation)) positions.push(BigInt(index + 1));
  }
  return sequenceOf(positions);
}

function defineCountCheck(
  name: string,
  resultType: string,
  code: string,
  least: number,
  most: number,
): FunctionDefinition {
  return define(`fn:${name}($arg as item()*) as ${resultType}`, (sequence: Sequence) => {
    const count = countOf(sequence);
    if (count < least || count > most) fail(code, `${name}() was given ${count} items`);
    return sequence;
  });
}

export const SEQUENCE_FUNCTIONS: FunctionDefinition[] = [
  define('fn:count($arg as item()*) as xs:integer', (sequence: Sequence) => BigInt(countOf(sequence))),
  define('fn:empty($arg as item()*) as xs:boolean', (sequence: Sequence) => countOf(sequence) === 0),
  define('fn:exists($arg as item()*) as xs:boolean', (sequence: Sequence) => countOf(sequence) > 0),
  define('fn:head($arg as item()*) as item()?', (sequence: Sequence) => itemAt(sequence, 0)),
  define('fn:tail($arg as item()*) as item()*', (sequence: Sequence) => sliceOf(sequence, 1, TO_THE_END)),
  define('fn:insert-before($target as item()*, $position as xs:integer, $inserts as item()*) as item()*', insertBefore),
  define('fn:remove($target as item()*, $position as xs:integer) as item()*', remove),
  define('fn:reverse($arg as item()*) as item()*', reverse),
  define(
    'fn:subsequence($sourceSeq as item()*, $startingLoc as xs:double, $length as xs:double) as item()*',
    subsequence,
    {
      minArity: 2,
    },
  ),
  define('fn:unordered($sourceSeq as item()*) as item()*', (sequence: Sequence) => sequence),
  defineWithContext(
    'fn:distinct-values($arg as xs:anyAtomicType*, $collation as xs:string) as xs:anyAtomicType*',
    distinctValues,
    { minArity: 1 },
  ),
  defineWithContext(
    'fn:index-of($seq as xs:anyAtomicType*, $search as xs:anyAtomicType, $collation as xs:string) as xs:integer*',
    indexOf,
    { minArity: 2 },
  ),
  defineWithContext(
    'fn:deep-equal($parameter1 as item()*, $parameter2 as item()*, $collation as xs:string) as xs:boolean',
    (context, a: Sequence, b: Sequence, collation?: string) => deepEqual(a, b, collationOf(context, collation)),
    { minArity: 2 },
  ),
  defineCountCheck('zero-or-one', 'item()?', 'FORG0003', 0, 1),
  defineCountCheck('one-or-more', 'item()+', 'FORG0004', 1, Number.POSITIVE_INFINITY),
  defineCountCheck('exactly-one', 'item()', 'FORG0005', 1, 1),
];

// https://www.w3.org/TR/xpath-functions-31/#higher-order-functions

import { spend } from '../../../budget/task-budget.ts';
import { fail } from '../../errors.ts';
import type { ArrayItem } from '../../items/array.ts';
import type { QName } from '../../items/atomic.ts';
import { effectiveBoolean } from '../../items/atomise.ts';
import {
  appendItems,
  countOf,
  type FunctionItem,
  type Item,
  itemsOf,
  type Sequence,
  sliceOf,
  someItem,
} from '../../items/sequence.ts';
import { collationOf } from '../call-collation.ts';
import { define, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { sortedBy } from './sort.ts';

function visitAll(sequence: Sequence, visit: (item: Item) => void): void {
  someItem(sequence, (item) => {
    visit(item);
    return false;
  });
}

function forEach(sequence: Sequence, action: FunctionItem): Sequence {
  const results: Item[] = [];
  visitAll(sequence, (item) => appendItems(results, action.call([item])));
  return results;
}

function filter(sequence: Sequence, test: FunctionItem): Sequence {
  const kept: Item[] = [];
  visitAll(sequence, (item) => {
    if (effectiveBoolean(test.call([item]))) kept.push(item);
  });
  return kept;
}

function foldLeft(sequence: Sequence, zero: Sequence, step: FunctionItem): Sequence {
  let result = zero;
  visitAll(sequence, (item) => {
    result = step.call([result, item]);
  });
  return result;
}

export function foldRight(values: readonly Sequence[], zero: Sequence, step: FunctionItem): Sequence {
  return values.reduceRight((result, value) => {
    spend(1);
    return step.call([value, result]);
  }, zero);
}

function forEachPair(first: Sequence, second: Sequence, action: FunctionItem): Sequence {
  const others = itemsOf(sliceOf(second, 0, countOf(first)));
  const results: Item[] = [];
  let index = 0;
  visitAll(sliceOf(first, 0, others.length), (item) => appendItems(results, action.call([item, others[index++]])));
  return results;
}

function apply(target: FunctionItem, { members }: ArrayItem): Sequence {
  if (members.length !== target.arity)
    fail('FOAP0001', `the function takes ${target.arity} arguments, and the array has ${members.length} members`);
  return target.call([...members]);
}

export const HIGHER_ORDER_FUNCTIONS: FunctionDefinition[] = [
  defineWithContext(
    'fn:function-lookup($name as xs:QName, $arity as xs:integer) as function(*)?',
    (context, name: QName, arity: bigint) => context.findFunction(name, Number(arity)),
    // The function that it finds may read the focus, and keeps the one that it was found in.
    { usesFocus: true },
  ),
  define('fn:function-name($func as function(*)) as xs:QName?', (target: FunctionItem) => target.name),
  define('fn:function-arity($func as function(*)) as xs:integer', (target: FunctionItem) => BigInt(target.arity)),
  define('fn:for-each($seq as item()*, $action as function(item()) as item()*) as item()*', forEach),
  define('fn:filter($seq as item()*, $f as function(item()) as xs:boolean) as item()*', filter),
  define(
    'fn:fold-left($seq as item()*, $zero as item()*, $f as function(item()*, item()) as item()*) as item()*',
    foldLeft,
  ),
  define(
    'fn:fold-right($seq as item()*, $zero as item()*, $f as function(item(), item()*) as item()*) as item()*',
    (sequence: Sequence, zero: Sequence, step: FunctionItem) => foldRight(itemsOf(sequence), zero, step),
  ),
  define(
    'fn:for-each-pair($seq1 as item()*, $seq2 as item()*, $action as function(item(), item()) as item()*) as item()*',
    forEachPair,
  ),
  defineWithContext(
    'fn:sort($input as item()*, $collation as xs:string?, $key as function(item()) as xs:anyAtomicType*) as item()*',
    (context, sequence: Sequence, collation?: string, key?: FunctionItem) =>
      sortedBy(itemsOf(sequence), collationOf(context, collation), key),
    { minArity: 1 },
  ),
  define('fn:apply($function as function(*), $array as array(*)) as item()*', apply),
];

// https://www.w3.org/TR/xpath-functions-31/#array-functions

import { reserve, spend } from '../../../budget/task-budget.ts';
import { fail } from '../../errors.ts';
import { ArrayItem } from '../../items/array.ts';
import { effectiveBoolean } from '../../items/atomise.ts';
import type { FunctionItem, Item, Sequence } from '../../items/sequence.ts';
import { collationOf } from '../call-collation.ts';
import { define, defineWithContext, type FunctionDefinition } from '../definition.ts';
import { excerpt } from '../strings.ts';
import { foldRight } from './higher-order.ts';
import { visitNested } from './nested.ts';
import { sortedBy } from './sort.ts';

const BYTES_PER_MEMBER = 8;

/** The members, once there is room for a copy of them. */
function toCopy({ members }: ArrayItem): readonly Sequence[] {
  reserve(members.length * BYTES_PER_MEMBER);
  spend(1 + (members.length >>> 4));
  return members;
}

/** `last` is the size, or one more where the end of the array is a place too. */
function indexFor(position: bigint, { members }: ArrayItem, last = members.length): number {
  if (position < 1 || position > last)
    fail('FOAY0001', `the array has no position ${excerpt(String(position))}, since its size is ${members.length}`);
  return Number(position) - 1;
}

function callOnce(action: FunctionItem, ...args: Sequence[]): Sequence {
  spend(1);
  return action.call(args);
}

function subarray(array: ArrayItem, start: bigint, length?: bigint): ArrayItem {
  const size = array.members.length;
  const from = indexFor(start, array, size + 1);
  if (length !== undefined && length < 0)
    fail('FOAY0002', `expected a length of 0 or more, found ${excerpt(String(length))}`);
  const to = length === undefined ? size : from + Number(length);
  if (to > size) fail('FOAY0001', `the subarray would end at position ${to}, but the array's size is ${size}`);
  reserve((to - from) * BYTES_PER_MEMBER);
  spend((to - from) >>> 4);
  return new ArrayItem(array.members.slice(from, to));
}

function remove(array: ArrayItem, positions: readonly bigint[]): ArrayItem {
  const removed = new Set(positions.map((position) => indexFor(position, array)));
  return new ArrayItem(toCopy(array).filter((_, index) => !removed.has(index)));
}

function join(arrays: readonly ArrayItem[]): ArrayItem {
  const members: Sequence[] = [];
  for (const array of arrays) for (const member of toCopy(array)) members.push(member);
  return new ArrayItem(members);
}

function forEachPair(first: ArrayItem, { members: others }: ArrayItem, action: FunctionItem): ArrayItem {
  const members = toCopy(first).slice(0, others.length);
  return new ArrayItem(members.map((member, index) => callOnce(action, member, others[index])));
}

function flatten(input: Sequence): Sequence {
  const items: Item[] = [];
  visitNested(input, (item) => {
    if (item instanceof ArrayItem) return item.members;
    items.push(item);
    return undefined;
  });
  return items;
}

const FOLD_PARAMETERS = '$array as array(*), $zero as item()*, $function as function(item()*, item()*) as item()*';

export const ARRAY_FUNCTIONS: FunctionDefinition[] = [
  define('array:size($array as array(*)) as xs:integer', ({ size }: ArrayItem) => BigInt(size)),
  define('array:get($array as array(*), $position as xs:integer) as item()*', (array: ArrayItem, position: bigint) =>
    array.member(position),
  ),
  define(
    'array:put($array as array(*), $position as xs:integer, $member as item()*) as array(*)',
    (array: ArrayItem, position: bigint, member: Sequence) =>
      new ArrayItem(toCopy(array).with(indexFor(position, array), member)),
  ),
  define('array:append($array as array(*), $appendage as item()*) as array(*)', (array: ArrayItem, member: Sequence) =>
    array.append(member),
  ),
  define('array:subarray($array as array(*), $start as xs:integer, $length as xs:integer) as array(*)', subarray, {
    minArity: 2,
  }),
  define('array:remove($array as array(*), $positions as xs:integer*) as array(*)', remove),
  define(
    'array:insert-before($array as array(*), $position as xs:integer, $member as item()*) as array(*)',
    (array: ArrayItem, position: bigint, member: Sequence) =>
      new ArrayItem(toCopy(array).toSpliced(indexFor(position, array, array.members.length + 1), 0, member)),
  ),
  define('array:head($array as array(*)) as item()*', (array: ArrayItem) => array.member(1n)),
  define('array:tail($array as array(*)) as array(*)', (array: ArrayItem) =>
    array.members.length > 0 ? subarray(array, 2n) : fail('FOAY0001', 'an empty array has no tail'),
  ),
  define(
    'array:reverse($array as array(*)) as array(*)',
    (array: ArrayItem) => new ArrayItem(toCopy(array).toReversed()),
  ),
  define('array:join($arrays as array(*)*) as array(*)', join),
  define(
    'array:for-each($array as array(*), $action as function(item()*) as item()*) as array(*)',
    (array: ArrayItem, action: FunctionItem) => new ArrayItem(toCopy(array).map((member) => callOnce(action, member))),
  ),
  define(
    'array:filter($array as array(*), $function as function(item()*) as xs:boolean) as array(*)',
    (array: ArrayItem, test: FunctionItem) =>
      new ArrayItem(toCopy(array).filter((member) => effectiveBoolean(callOnce(test, member)))),
  ),
  define(
    `array:fold-left(${FOLD_PARAMETERS}) as item()*`,
    ({ members }: ArrayItem, zero: Sequence, step: FunctionItem) =>
      members.reduce((result, member) => callOnce(step, result, member), zero),
  ),
  define(
    `array:fold-right(${FOLD_PARAMETERS}) as item()*`,
    ({ members }: ArrayItem, zero: Sequence, step: FunctionItem) => foldRight(members, zero, step),
  ),
  define(
    'array:for-each-pair($array1 as array(*), $array2 as array(*), $function as function(item()*, item()*) as item()*) as array(*)',
    forEachPair,
  ),
  defineWithContext(
    'array:sort($array as array(*), $collation as xs:string?, $key as function(item()*) as xs:anyAtomicType*) as array(*)',
    (context, { members }: ArrayItem, collation?: string, key?: FunctionItem) =>
      new ArrayItem(sortedBy(members, collationOf(context, collation), key)),
    { minArity: 1 },
  ),
  define('array:flatten($input as item()*) as item()*', flatten),
];

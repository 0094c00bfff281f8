// What `fn:sort` and `array:sort` share: https://www.w3.org/TR/xpath-functions-31/#func-sort

import { spend } from '../../../budget/task-budget.ts';
import type { Atomic } from '../../items/atomic.ts';
import { atomsOf } from '../../items/atomise.ts';
import type { Collation } from '../../items/collations/collation.ts';
import { areSameValue, comparableOf, orderOf } from '../../items/comparison.ts';
import { type FunctionItem, reserveItems, type Sequence } from '../../items/sequence.ts';

/** Values that have no order, such as QNames, may still be equal. */
const compareAtoms = (a: Atomic, b: Atomic, collation: Collation): number =>
  typeof a === 'object' && areSameValue(a, b, collation) ? 0 : orderOf(a, b, collation);

function compareKeys(a: readonly Atomic[], b: readonly Atomic[], collation: Collation): number {
  for (let index = 0; index < a.length && index < b.length; index++) {
    spend(1);
    const order = compareAtoms(a[index], b[index], collation);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** Values with equal keys keep their order. */
export function sortedBy<Value extends Sequence>(
  values: readonly Value[],
  collation: Collation,
  keyOf: FunctionItem | undefined,
): Value[] {
  reserveItems(3 * values.length);
  const keys = values.map((value) => atomsOf(keyOf ? keyOf.call([value]) : value).map(comparableOf));
  const compare = compareByIndex(keys, collation);
  return Array.from(values.keys())
    .sort(compare)
    .map((index) => values[index]);
}

/** Nearly always, each key is one string or each is one number. */
function compareByIndex(keys: readonly Atomic[][], collation: Collation): (a: number, b: number) => number {
  const singles = keys.map((key) => (key.length === 1 ? key[0] : undefined));
  if (singles.every((key) => typeof key === 'string')) {
    return (a, b) => {
      spend(1);
      return collation.compare(singles[a], singles[b]);
    };
  }
  if (!singles.every(isExactDouble)) return (a, b) => compareKeys(keys[a], keys[b], collation);
  const numbers = Float64Array.from(singles, Number);
  return (a, b) => {
    spend(1);
    return numbers[a] < numbers[b] ? -1 : Number(numbers[a] > numbers[b]);
  };
}

const isExactDouble = (key: Atomic | undefined): boolean =>
  typeof key === 'number' ? !Number.isNaN(key) : typeof key === 'bigint' && Number.isSafeInteger(Number(key));

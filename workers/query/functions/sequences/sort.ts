// What `fn:sort` and `array:sort` share: https://www.w3.org/TR/xpath-functions-31/#func-sort

import { spend } from '../../../budget/task-budget.ts';
import type { Atomic } from '../../items/atomic.ts';
import { atomsOf } from '../../items/atomise.ts';
import type { Collation } from '../../items/collation.ts';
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
  return values
    .map((value) => ({ value, key: atomsOf(keyOf ? keyOf.call([value]) : value).map(comparableOf) }))
    .sort((a, b) => compareKeys(a.key, b.key, collation))
    .map(({ value }) => value);
}

import { spend } from '../../../budget/task-budget.ts';
import { type Item, isItemArray, itemsOf, LazySequence, type Sequence } from '../../items/sequence.ts';

/**
 * Visits each item, and before the next one the items of the sequences that `visit` gives for it.
 * It is a loop, since maps and arrays may be nested deeper than the stack.
 */
export function visitNested(sequence: Sequence, visit: (item: Item) => readonly Sequence[] | undefined): void {
  const pending = [sequence];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const inner = isItemArray(next) || next instanceof LazySequence ? itemsOf(next) : (visit(next) ?? []);
    spend(1 + inner.length);
    for (let index = inner.length - 1; index >= 0; index--) pending.push(inner[index]);
  }
}

import { spend } from '../../budget/task-budget.ts';
import { BudgetExceeded } from '../../protocol/errors.ts';
import { fail } from '../errors.ts';
import { EMPTY, type Item, LazySequence, type Sequence } from './sequence.ts';
import type { ItemType } from './sequence-types.ts';

const INTEGER: ItemType = { kind: 'atomic', name: 'integer' };
/** A loop over more than this many integers is refused at once, rather than when its time runs out. */
const MAX_VISITED = 2 ** 31;

/** `first to last` */
export function rangeOf(first: bigint, last: bigint): Sequence {
  if (first >= last) return first === last ? first : EMPTY;
  const size = Number(last - first) + 1;
  if (!Number.isSafeInteger(size)) fail('XPDY0130', `a range can hold at most ${Number.MAX_SAFE_INTEGER} integers`);
  return new IntegerRange(first, size);
}

export class IntegerRange extends LazySequence {
  readonly first: bigint;
  readonly size: number;

  constructor(first: bigint, size: number) {
    super();
    this.first = first;
    this.size = size;
  }

  get itemType(): ItemType {
    return INTEGER;
  }

  at(index: number): bigint {
    return this.first + BigInt(index);
  }

  some(visit: (item: Item) => boolean): boolean {
    // Whatever looks for something near the start of a huge range still finds it.
    const allowed = this.size > MAX_VISITED ? 100_000 : this.size;
    let value = this.first;
    for (let index = 0; index < allowed; index++) {
      spend(1);
      if (visit(value++)) return true;
    }
    if (allowed < this.size) throw new BudgetExceeded(`a query cannot go through a range of ${this.size} integers`);
    return false;
  }

  override slice(from: number, to: number): Sequence {
    return rangeOf(this.at(from), this.at(to - 1));
  }
}

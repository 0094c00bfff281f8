import { type Item, LazySequence, someItem } from './sequence.ts';
import { ANY_NODE, type ItemType } from './sequence-types.ts';

/** Nodes that have been counted, and are listed only if something asks for more than their number. */
export class DeferredNodes extends LazySequence {
  readonly size: number;
  private list: Item[] | (() => Item[]);

  constructor(size: number, list: () => Item[]) {
    super();
    this.size = size;
    this.list = list;
  }

  get itemType(): ItemType {
    return ANY_NODE;
  }

  private get items(): Item[] {
    if (typeof this.list === 'function') this.list = this.list();
    return this.list;
  }

  at(index: number): Item {
    return this.items[index];
  }

  some(visit: (item: Item) => boolean): boolean {
    return someItem(this.items, visit);
  }
}

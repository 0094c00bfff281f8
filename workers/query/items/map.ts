import { spend } from '../../budget/task-budget.ts';
import type { Atomic } from './atomic.ts';
import { oneAtom } from './atomise.ts';
import { mapKey } from './keys.ts';
import { EMPTY, FunctionItem, reserveItems, type Sequence } from './sequence.ts';
import { ANY_SEQUENCE, atomicType, type Signature } from './sequence-types.ts';

export type MapEntry = readonly [key: Atomic, value: Sequence];

type Key = ReturnType<typeof mapKey>;
/** A removed key keeps its place as null, so that every version lists its entries in the same order at all times. */
type Table = Map<Key, MapEntry | null>;

/** How a version differs from its neighbour. */
interface Difference {
  neighbour: MapItem;
  key: Key;
  entry: MapEntry | null | undefined;
}

const SIGNATURE: Signature = { parameters: [atomicType('anyAtomicType')], result: ANY_SEQUENCE };
/** A version this far from the table gets its own copy, so that reading two versions in turn does not undo and redo. */
const MAX_CHANGES_UNDONE = 32;

/**
 * A map never changes, yet `put` copies nothing. All versions share one hash table, which holds the version that was
 * used last. Every other version knows only how it differs from a neighbour (Baker's "rerooting").
 */
export class MapItem extends FunctionItem {
  readonly size: number;
  private state: Table | Difference;

  private constructor(table: Table, size: number) {
    super();
    this.state = table;
    this.size = size;
  }

  /** Of two entries with the same key, the later one counts. */
  static of(entries: Iterable<MapEntry>): MapItem {
    const table: Table = new Map();
    for (const entry of entries) {
      spend(2);
      table.set(mapKey(entry[0]), entry);
    }
    return new MapItem(table, table.size);
  }

  get name(): undefined {
    return undefined;
  }

  get signature(): Signature {
    return SIGNATURE;
  }

  call([key]: Sequence[]): Sequence {
    return this.get(oneAtom(key, 'the key to look up in a map')) ?? EMPTY;
  }

  entry(key: Atomic): MapEntry | undefined {
    return this.table().get(mapKey(key)) ?? undefined;
  }

  get(key: Atomic): Sequence | undefined {
    return this.entry(key)?.[1];
  }

  put(key: Atomic, value: Sequence): MapItem {
    return this.changed(mapKey(key), [key, value]);
  }

  remove(key: Atomic): MapItem {
    return this.entry(key) ? this.changed(mapKey(key), null) : this;
  }

  entries(): readonly MapEntry[] {
    const table = this.table();
    reserveItems(table.size);
    const entries: MapEntry[] = [];
    for (const entry of table.values()) if (entry) entries.push(entry);
    return entries;
  }

  private changed(key: Key, entry: MapEntry | null): MapItem {
    spend(2);
    const table = this.table();
    const earlier = table.get(key);
    const next = new MapItem(table.set(key, entry), this.size + (entry ? 1 : 0) - (earlier ? 1 : 0));
    this.state = { neighbour: next, key, entry: earlier };
    return next;
  }

  private table(): Table {
    if (this.state instanceof Map) return this.state;
    const way: MapItem[] = [];
    let holder: MapItem = this;
    for (; !(holder.state instanceof Map); holder = holder.state.neighbour) way.push(holder);
    spend(way.length);
    const isCopied = way.length > MAX_CHANGES_UNDONE;
    if (isCopied) reserveItems(holder.state.size);
    const table = isCopied ? new Map(holder.state) : holder.state;
    for (const version of way.reverse()) {
      const { neighbour, key, entry } = version.state as Difference;
      if (!isCopied) neighbour.state = { neighbour: version, key, entry: table.get(key) };
      if (entry === undefined) table.delete(key);
      else table.set(key, entry);
    }
    this.state = table;
    return table;
  }
}

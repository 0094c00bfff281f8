// The index that a join builds on its keys: a hash table for equality, and a sorted list for `<` and `>`.
// It answers only where it is sure to agree with comparing pair by pair, and never fails.

import { spend } from '../../budget/task-budget.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { attempt } from '../errors.ts';
import { type Atomic, typeOf, Untyped } from '../items/atomic.ts';
import type { AtomicType } from '../items/atomic-types.ts';
import { cast } from '../items/casting.ts';
import { CODEPOINT } from '../items/collations/collation.ts';
import { commonTypeOf, orderedTypeOf } from '../items/common-type.ts';
import { orderOf } from '../items/comparison.ts';
import { ValueTable } from '../items/keys.ts';
import { isNaNValue } from '../items/numeric/numbers.ts';
import { reserveItems } from '../items/sequence.ts';
import type { Comparison } from '../syntax/syntax.ts';

const NONE: readonly number[] = [];

interface Table {
  get(key: Atomic): number[] | undefined;
  set(key: Atomic, places: number[]): void;
}

/** The keys, all cast to one type. */
class TypedKeys {
  /** Known once the hash table has been built. */
  distinctCount = 0;
  private readonly keys: Atomic[];
  private readonly isPrimitive: boolean;
  private table: Table | undefined;
  private sorted: Int32Array | undefined;

  constructor(keys: Atomic[], type: AtomicType) {
    this.keys = keys;
    this.isPrimitive = type === 'string' || type === 'double';
  }

  equalTo(value: Atomic): ArrayLike<number> {
    if (!this.table) {
      const table: Table = this.isPrimitive ? new Map() : new ValueTable<number[]>(CODEPOINT);
      reserveItems(this.keys.length * 3);
      for (const [place, key] of this.keys.entries()) {
        if (table.get(key)?.push(place)) continue;
        table.set(key, [place]);
        this.distinctCount++;
      }
      this.table = table;
    }
    return this.table.get(value) ?? NONE;
  }

  beyond(operator: Comparison, value: Atomic): ArrayLike<number> {
    const { keys } = this;
    const compare = (a: Atomic, b: Atomic): number =>
      typeof a === 'number' ? (a < (b as number) ? -1 : Number(a > (b as number))) : orderOf(a, b, CODEPOINT);
    this.sorted ??= Int32Array.from(
      [...keys.keys()]
        .filter((place) => !isNaNValue(keys[place]))
        .sort((a, b) => {
          spend(1);
          return compare(keys[a], keys[b]);
        }),
    );
    const { sorted } = this;
    const least = operator === '<' || operator === '>=' ? 0 : 1;
    const split = firstIndex(0, sorted.length, (index) => compare(keys[sorted[index]], value) >= least);
    return operator[0] === '<' ? sorted.subarray(0, split) : sorted.subarray(split);
  }
}

export class KeyIndex {
  private readonly keys: readonly Atomic[];
  private readonly isGeneral: boolean;
  /** Undefined if the keys are of several. */
  private readonly type: AtomicType | undefined;
  /** Undefined for a type to which some key cannot be cast. */
  private readonly typed = new Map<AtomicType, TypedKeys | undefined>();

  /** `isGeneral` tells `=` from `eq`. Strings are compared by code point. */
  constructor(keys: readonly Atomic[], isGeneral: boolean) {
    this.keys = keys;
    this.isGeneral = isGeneral;
    const types = new Set([...new Set(keys.map(typeOf))].map(orderedTypeOf));
    this.type = types.size === 1 ? [...types][0] : undefined;
  }

  /** For one value: as many as the average distinct key has, or for a range half of all. */
  likelyMatches(operator: Comparison): number {
    const [typed] = this.typed.values();
    return this.keys.length / (operator === '=' ? Math.max(1, typed?.distinctCount ?? 1) : 2);
  }

  /** The places of the keys for which `key operator value` holds, in no particular order. Undefined if it cannot tell. */
  find(operator: Comparison, value: Atomic): ArrayLike<number> | undefined {
    if (this.keys.length === 0) return NONE;
    const valueType = orderedTypeOf(typeOf(value));
    const type = this.type && valueType && commonTypeOf(this.type, valueType, this.isGeneral);
    if (!type) return undefined;
    if (!this.typed.has(type)) {
      reserveItems(this.keys.length);
      this.typed.set(
        type,
        attempt(
          () =>
            new TypedKeys(
              this.keys.map((key) => cast(key, type)),
              type,
            ),
        ),
      );
    }
    const keys = this.typed.get(type);
    const isText = type === 'string' && value instanceof Untyped;
    const typedValue = isText ? value.value : attempt(() => cast(value, type));
    if (!keys || typedValue === undefined) return undefined;
    if (isNaNValue(typedValue)) return NONE;
    return operator === '=' ? keys.equalTo(typedValue) : keys.beyond(operator, typedValue);
  }
}

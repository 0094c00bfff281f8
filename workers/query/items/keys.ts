// Atomic values as the keys of hash tables. Maps and grouping differ in which values they take to be the same.

import { reserve, spend } from '../../budget/task-budget.ts';
import { type Atomic, Binary, Float, type Numeric, QName } from './atomic.ts';
import { DateTime } from './calendar/date-time.ts';
import type { Duration } from './calendar/duration.ts';
import { stringOf } from './canonical.ts';
import type { Collation } from './collations/collation.ts';
import { comparableOf } from './comparison.ts';
import { Decimal } from './numeric/decimal.ts';
import { isNumeric, toDouble } from './numeric/numbers.ts';

/** Starts the key of a value that is not a string. A string that starts with it gets a second one. */
const MARK = '\0';
const BYTES_PER_ENTRY = 96;

/** Equal just for values that are the same key in a map: https://www.w3.org/TR/xpath-functions-31/#func-same-key */
export function mapKey(value: Atomic): string | number | boolean {
  const plain = comparableOf(value);
  if (typeof plain === 'string') return plain.charCodeAt(0) === 0 ? MARK + plain : plain;
  if (typeof plain === 'boolean') return plain;
  if (isNumeric(plain)) return numberKey(plain);
  // A map must not depend on the implicit time zone.
  return MARK + structuredKey(plain) + (plain instanceof DateTime && plain.fields.zone === undefined ? ' local' : '');
}

/** The double that has exactly this value, if there is one, and else its digits. */
function numberKey(value: Numeric): string | number {
  const double = toDouble(value);
  if (typeof value === 'number' || value instanceof Float) return Number.isNaN(double) ? `${MARK}NaN` : double + 0;
  if (typeof value === 'bigint' && Number.isSafeInteger(double)) return double;
  const exact = Decimal.of(value).normalised();
  // Every binary fraction ends in 5.
  const mayBeDouble = Number.isFinite(double) && (exact.scale === 0 || exact.unscaled % 5n === 0n);
  return mayBeDouble && Decimal.exactly(double).compare(exact) === 0 ? double : MARK + exact.toString();
}

function structuredKey(value: DateTime | Duration | QName | Binary): string {
  if (value instanceof DateTime) return `${value.primitiveType} ${value.minutes} ${value.fields.second}`;
  if (value instanceof QName) return `QName ${value.localName} ${value.namespace}`;
  return value instanceof Binary ? `${value.type} ${stringOf(value)}` : `duration ${value.months} ${value.seconds}`;
}

interface Entry<V> {
  key: Atomic;
  value: V;
}

/**
 * Numbers by equality after promotion. That is not transitive: two decimals may differ and yet both equal one double. So
 * no single hash key serves, and each type is looked up among the others as it would be compared with them.
 */
class NumberTable<V> {
  private readonly doubles = new Map<number, Entry<V>>();
  private readonly floats = new Map<number, Entry<V>>();
  private readonly decimals = new Map<string | number, Entry<V>>();
  /** The decimals by the values that they are promoted to. Each is made when a number of that type first comes. */
  private decimalsAsDoubles: Map<number, Entry<V>> | undefined;
  private decimalsAsFloats: Map<number, Entry<V>> | undefined;

  find(key: Numeric): Entry<V> | undefined {
    if (typeof key === 'number') {
      this.decimalsAsDoubles ??= this.promotedDecimals(Number);
      return this.doubles.get(key) ?? this.floats.get(key) ?? this.decimalsAsDoubles.get(key);
    }
    if (key instanceof Float) {
      this.decimalsAsFloats ??= this.promotedDecimals(Math.fround);
      return this.floats.get(key.value) ?? this.doubles.get(key.value) ?? this.decimalsAsFloats.get(key.value);
    }
    const same = this.decimals.get(numberKey(key));
    if (same || this.doubles.size + this.floats.size === 0) return same;
    return this.doubles.get(toDouble(key)) ?? this.floats.get(Math.fround(toDouble(key)));
  }

  add(key: Numeric, entry: Entry<V>): void {
    if (typeof key === 'number') this.doubles.set(key, entry);
    else if (key instanceof Float) this.floats.set(key.value, entry);
    else {
      this.decimals.set(numberKey(key), entry);
      this.decimalsAsDoubles?.set(toDouble(key), entry);
      this.decimalsAsFloats?.set(Math.fround(toDouble(key)), entry);
    }
  }

  private promotedDecimals(round: (value: number) => number): Map<number, Entry<V>> {
    reserve(this.decimals.size * BYTES_PER_ENTRY);
    return new Map(Array.from(this.decimals.values(), (entry) => [round(toDouble(entry.key as Numeric)), entry]));
  }
}

/** A hash table whose keys are the same when `areSameValue` says so. */
export class ValueTable<V> {
  private readonly collation: Collation;
  private readonly strings = new Map<string, Entry<V>>();
  /** Used instead of `strings` if the collation gives no keys. It is kept in the collation's order. */
  private readonly sortedStrings: Entry<V>[] = [];
  private numbers: NumberTable<V> | undefined;
  private others: Map<string | boolean, Entry<V>> | undefined;

  constructor(collation: Collation) {
    this.collation = collation;
  }

  get(key: Atomic): V | undefined {
    return this.find(comparableOf(key))?.value;
  }

  set(key: Atomic, value: V): void {
    const plain = comparableOf(key);
    const found = this.find(plain);
    if (found) {
      found.value = value;
      return;
    }
    reserve(BYTES_PER_ENTRY);
    const entry = { key: plain, value };
    if (typeof plain === 'string') {
      if (this.collation.key) this.strings.set(this.collation.key(plain), entry);
      else this.sortedStrings.splice(this.placeOf(plain), 0, entry);
    } else if (isNumeric(plain)) {
      this.numbers ??= new NumberTable();
      this.numbers.add(plain, entry);
    } else {
      this.others ??= new Map();
      this.others.set(typeof plain === 'boolean' ? plain : structuredKey(plain), entry);
    }
  }

  private find(key: ReturnType<typeof comparableOf>): Entry<V> | undefined {
    if (typeof key === 'string') {
      if (this.collation.key) return this.strings.get(this.collation.key(key));
      const entry = this.sortedStrings[this.placeOf(key)];
      return entry && this.collation.compare(entry.key as string, key) === 0 ? entry : undefined;
    }
    if (isNumeric(key)) return this.numbers?.find(key);
    return this.others?.get(typeof key === 'boolean' ? key : structuredKey(key));
  }

  /** The index of the first sorted string that does not come before `text`. */
  private placeOf(text: string): number {
    let [low, high] = [0, this.sortedStrings.length];
    // The second term stands for moving the later entries, if this one is then inserted.
    spend(16 + high / 256);
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.collation.compare(this.sortedStrings[middle].key as string, text) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

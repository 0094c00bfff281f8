import { reserve, spend } from '../../budget/task-budget.ts';
import { writeArrays } from '../../nodes/array-block.ts';
import { IntList } from '../../nodes/int-list.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import { type Atomic, type Numeric, typeOf, untagged } from '../items/atomic.ts';
import { ATOMIC_TYPES, type AtomicType } from '../items/atomic-types.ts';
import { stringOf } from '../items/canonical.ts';
import { CODEPOINT } from '../items/collations/collation.ts';
import { orderedTypeOf } from '../items/common-type.ts';
import { orderOf } from '../items/comparison.ts';
import { Decimal } from '../items/numeric/decimal.ts';
import { isNaNValue, toDouble } from '../items/numeric/numbers.ts';
import { COLUMN_LAYOUT, FAILED, Flag, NONE, SEVERAL } from './column.ts';

const SURROGATE = /[\ud800-\udfff]/;
const BYTES_PER_VALUE = 120;
const MAX_SCALE = 15;

/** Takes the values of a column's rows in order. */
export class ColumnWriter {
  private readonly offsets = new IntList();
  /** Numbered as they first come. `finish` turns them into codes. */
  private readonly entries = new IntList();
  private readonly failedRows: number[] = [];
  private readonly values: Atomic[] = [];
  private readonly texts: string[] = [];
  private readonly byType = new Map<AtomicType, Map<string | number, number>>();
  private type: AtomicType | undefined;
  private hasOnlySafeIntegers = true;
  private hasSeveral = false;

  /** Undefined stands for a row whose expression failed. */
  add(values: readonly Atomic[] | undefined): void {
    const { entries, offsets } = this;
    const start = entries.length;
    offsets.push(start);
    spend(1);
    for (let index = 0; values && index < values.length; index++) {
      const entry = this.entryOf(values[index]);
      if (entry === undefined) break;
      entries.push(entry);
    }
    if (entries.length - start === values?.length) this.hasSeveral ||= values.length > 1;
    else {
      entries.length = start;
      this.failedRows.push(offsets.length - 1);
    }
  }

  private entryOf(value: Atomic): number | undefined {
    const type = typeOf(value);
    // Negative zero equals zero but is written differently, and is too rare to make room for.
    if (Object.is(value, -0)) return undefined;
    const key = typeof value === 'number' ? value : stringOf(value);
    const known = this.byType.get(type)?.get(key);
    if (known !== undefined || !this.admits(value, type)) return known;
    const text = typeof key === 'string' ? key : stringOf(value);
    reserve(BYTES_PER_VALUE + text.length * 4);
    this.texts.push(text);
    this.byType.set(type, (this.byType.get(type) ?? new Map()).set(key, this.values.length));
    return this.values.push(value) - 1;
  }

  /** All values must have one order. Doubles may mix with small integers, since the sum of no doubles is the integer 0. */
  private admits(value: Atomic, exactType: AtomicType): boolean {
    const type = orderedTypeOf(exactType);
    const isSafeInteger = typeof value === 'bigint' && Number.isSafeInteger(Number(value));
    if (this.type === 'double' && isSafeInteger) return true;
    const widens = this.type === 'decimal' && type === 'double' && this.hasOnlySafeIntegers;
    if (type === undefined || (type !== (this.type ?? type) && !widens)) return false;
    this.type = type;
    this.hasOnlySafeIntegers &&= isSafeInteger;
    return true;
  }

  finish(): SharedArrayBuffer {
    const order = this.sortedEntries();
    const values = order.map((entry) => this.values[entry]);
    const codeOf = new Int32Array(order.length);
    for (const [code, entry] of order.entries()) codeOf[entry] = code;
    const allCodes = this.entries.view().map((entry) => codeOf[entry]);
    const rowCount = this.offsets.length;
    this.offsets.push(allCodes.length);
    const offsets = this.offsets.view();
    const codes = new Int32Array(rowCount);
    for (let row = 0; row < rowCount; row++) {
      const count = offsets[row + 1] - offsets[row];
      codes[row] = count === 1 ? allCodes[offsets[row]] : count === 0 ? NONE : SEVERAL;
    }
    for (const row of this.failedRows) codes[row] = FAILED;

    const texts = order.map((entry) => this.texts[entry]);
    const ends = new Int32Array(texts.length);
    for (let code = 0, end = 0; code < texts.length; code++) {
      end += Buffer.byteLength(texts[code]);
      ends[code] = end;
    }
    const { numbers, scale, isExact } = numbersOf(values, this.type);
    const flags =
      (this.failedRows.length > 0 ? Flag.HasFailed : 0) |
      (values.length > 0 && isNaNValue(values[0]) ? Flag.HasNaN : 0) |
      (isExact ? Flag.IsExact : 0) |
      (this.type === 'double' && this.byType.size > 1 ? Flag.IsMixed : 0);
    return writeArrays(COLUMN_LAYOUT, {
      facts: [this.type ? ATOMIC_TYPES.indexOf(this.type) : -1, scale, flags],
      codes,
      offsets: this.hasSeveral ? offsets : [],
      allCodes: this.hasSeveral ? allCodes : [],
      ranks: this.ranksOf(values),
      types: this.typesOf(values),
      numbers: new Uint8Array(numbers.buffer),
      ends,
      texts: Buffer.from(texts.join('')),
    });
  }

  private typesOf(values: Atomic[]): number[] {
    const indexes = new Map([...this.byType.keys()].map((type) => [type, ATOMIC_TYPES.indexOf(type)]));
    return values.map((value) => indexes.get(typeOf(value)) ?? 0);
  }

  private sortedEntries(): number[] {
    const { values, texts, type } = this;
    const entries = values.map((_, entry) => entry);
    spend(entries.length * Math.log2(entries.length + 1));
    if (type === 'string' || type === 'untypedAtomic') {
      if (texts.some((text) => SURROGATE.test(text)))
        return entries.sort((a, b) => compareCodePoints(texts[a], texts[b]));
      return entries.sort((a, b) => (texts[a] < texts[b] ? -1 : Number(texts[a] > texts[b])));
    }
    // Doubles settle nearly every comparison of numbers, at a fraction of the cost.
    const nearest =
      type === 'double' || type === 'decimal' ? values.map((value) => toDouble(untagged(value) as Numeric)) : undefined;
    return entries.sort((a, b) => (nearest && nearest[a] - nearest[b]) || orderOf(values[a], values[b], CODEPOINT));
  }

  private ranksOf(values: Atomic[]): number[] {
    const mayTie = this.byType.size > 1 || this.type === 'date' || this.type === 'dateTime' || this.type === 'time';
    const ranks: number[] = [];
    for (let code = 0; mayTie && code < values.length; code++)
      ranks.push(code > 0 && orderOf(values[code - 1], values[code], CODEPOINT) === 0 ? ranks[code - 1] : code);
    return ranks.every((rank, code) => rank === code) ? [] : ranks;
  }
}

function numbersOf(
  values: Atomic[],
  type: AtomicType | undefined,
): { numbers: Float64Array; scale: number; isExact: boolean } {
  if (type === 'double') return { numbers: Float64Array.from(values, Number), scale: 0, isExact: true };
  const decimals =
    type === 'decimal' ? values.map((value) => Decimal.of(untagged(value) as bigint | Decimal).normalised()) : [];
  const scale = decimals.reduce((most, decimal) => Math.max(most, decimal.scale), 0);
  const numbers = Float64Array.from(
    scale > MAX_SCALE ? [] : decimals,
    (decimal) => Number(decimal.unscaled) * 10 ** (scale - decimal.scale),
  );
  return { numbers, scale, isExact: type === 'decimal' && scale <= MAX_SCALE && numbers.every(Number.isSafeInteger) };
}

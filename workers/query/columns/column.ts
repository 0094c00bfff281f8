// A column holds what one expression gives for each node of a list, as codes into a sorted dictionary of its values.
// So a range of values is a range of codes, sorting and grouping compare integers, and the least and greatest values are the
// dictionary's ends. It is one block of shared memory:
//
//   facts     the ordered type of the values, the scale of `numbers`, and flags
//   codes     for each row: the code of its one value, or NONE, FAILED or SEVERAL
//   offsets   if any row has several values: where each row's codes start in `allCodes`
//   ranks     if different values compare equal, such as one moment in two time zones: the least code equal to each
//   types     for each code, the exact type
//   numbers   for each code of a numeric column, a double: the value times ten to the power of the scale
//   ends      for each code, where its canonical text ends in `texts`, which is UTF-8

import { type BlockArrays, readArrays } from '../../nodes/array-block.ts';
import { firstIndex } from '../../nodes/binary-search.ts';
import { type Atomic, Untyped } from '../items/atomic.ts';
import { ATOMIC_TYPES, type AtomicType } from '../items/atomic-types.ts';
import { cast } from '../items/casting.ts';
import { CODEPOINT } from '../items/collations/collation.ts';
import { orderOf } from '../items/comparison.ts';
import type { Comparison } from '../syntax/syntax.ts';

export const NONE = -1;
/** The expression failed, or gave a value that does not fit the column. Such a row has to be evaluated by itself. */
export const FAILED = -2;
export const SEVERAL = -3;

export const Flag = {
  HasFailed: 1,
  /** It is code 0. */
  HasNaN: 2,
  /** `numbers` holds every value exactly. */
  IsExact: 4,
  /** It has both doubles and integers. */
  IsMixed: 8,
} as const;

export const COLUMN_LAYOUT = {
  facts: Int32Array,
  codes: Int32Array,
  offsets: Int32Array,
  allCodes: Int32Array,
  ranks: Int32Array,
  types: Uint8Array,
  numbers: Uint8Array,
  ends: Int32Array,
  texts: Uint8Array,
};

export class Column {
  /** Undefined if it has no values. */
  readonly type: AtomicType | undefined;
  readonly scale: number;
  /** The number of codes. */
  readonly size: number;
  readonly arrays: BlockArrays<typeof COLUMN_LAYOUT>;
  private readonly flags: number;
  private readonly texts: Buffer;
  private values: (Atomic | undefined)[] | undefined;
  private isOfOneType: boolean | undefined;
  private doubles: Float64Array | undefined;

  constructor(block: SharedArrayBuffer) {
    this.arrays = readArrays(COLUMN_LAYOUT, block);
    const { facts, types, texts } = this.arrays;
    this.type = ATOMIC_TYPES[facts[0]];
    this.scale = facts[1];
    this.flags = facts[2];
    this.size = types.length;
    this.texts = Buffer.from(texts.buffer, texts.byteOffset, texts.length);
  }

  has(flag: keyof typeof Flag): boolean {
    return (this.flags & Flag[flag]) !== 0;
  }

  /** Whether each row has one value or none. */
  get hasOnlySingleValues(): boolean {
    return !this.has('HasFailed') && this.arrays.offsets.length === 0;
  }

  /** The exact type of all the values, if they have the same one. */
  get onlyType(): AtomicType | undefined {
    const { types } = this.arrays;
    this.isOfOneType ??= types.every((type) => type === types[0]);
    return this.isOfOneType ? this.typeOf(0) : undefined;
  }

  get numbers(): Float64Array {
    // Arrays in a block are aligned to four bytes, and doubles need eight.
    const { buffer, byteOffset, length } = this.arrays.numbers;
    this.doubles ??=
      byteOffset % 8 === 0
        ? new Float64Array(buffer, byteOffset, length / 8)
        : new Float64Array(this.arrays.numbers.slice().buffer);
    return this.doubles;
  }

  value(code: number): Atomic {
    this.values ??= new Array(this.size);
    this.values[code] ??= this.decode(code);
    return this.values[code];
  }

  typeOf(code: number): AtomicType {
    return ATOMIC_TYPES[this.arrays.types[code]];
  }

  /** The codes, from the first up to but not including the second, for which `value operator limit` holds. Not for `!=`. */
  rangeOf(operator: Comparison, limit: Atomic): [from: number, to: number] {
    const first = Number(this.has('HasNaN'));
    const reaching = (least: number): number =>
      firstIndex(first, this.size, (code) => orderOf(this.value(code), limit, CODEPOINT) >= least);
    // The second bound is the first code that is greater, whatever the size of the difference.
    const [equal, greater] = [reaching(0), reaching(Number.MIN_VALUE)];
    if (operator === '=') return [equal, greater];
    if (operator[0] === '<') return [first, operator === '<' ? equal : greater];
    return [operator === '>' ? greater : equal, this.size];
  }

  private decode(code: number): Atomic {
    const { ends } = this.arrays;
    const text = this.texts.toString('utf8', code === 0 ? 0 : ends[code - 1], ends[code]);
    const type = this.typeOf(code);
    return type === 'string' ? text : type === 'untypedAtomic' ? new Untyped(text) : cast(text, type);
  }
}

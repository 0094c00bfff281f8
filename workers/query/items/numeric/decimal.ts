// Exact arithmetic: xs:decimal, and the limit on size that it shares with xs:integer.

import { reserve, spend } from '../../../budget/task-budget.ts';
import { parseDecimal } from '../../../datatypes/decimal.ts';
import { fail } from '../../errors.ts';

/** One operation on big integers cannot be interrupted. At this size the slowest takes about a fifth of a second. */
export const MAX_DIGITS = 2 ** 19;

/** Numbers with up to so many digits cost no more than any other item. */
const SMALL_DIGITS = 16;
const SMALL = 10n ** BigInt(SMALL_DIGITS);
const NEGATIVE_SMALL = -SMALL;
/** Ten to the power of 16, 32, 64 and so on, as far as they have been needed. */
const SIZE_STEPS = [SMALL];
const POWERS_OF_TEN = Array.from({ length: 64 }, (_, exponent) => 10n ** BigInt(exponent));
/** All the powers of ten that a double holds exactly. */
export const DOUBLE_POWERS_OF_TEN = POWERS_OF_TEN.slice(0, 23).map(Number);
/** The fewest decimal places to which a quotient is worked out. */
const DIVISION_PLACES = 18;

const tooManyDigits = (code: string): never => fail(code, `a number may have at most ${MAX_DIGITS} digits`);

function chargeForDigits(count: number): void {
  reserve(count / 2);
  spend(count / 8);
}

/** Charges the task for a number that it has computed or is about to read, and refuses one that is too long. */
export function charged(value: bigint): bigint {
  if (value < SMALL && value > NEGATIVE_SMALL) return value;
  const size = value < 0n ? -value : value;
  let digits = SMALL_DIGITS;
  for (let step = 0; size >= SIZE_STEPS[step]; step++) {
    digits *= 2;
    if (digits > MAX_DIGITS) tooManyDigits('FOAR0002');
    SIZE_STEPS[step + 1] ??= SIZE_STEPS[step] ** 2n;
  }
  chargeForDigits(digits);
  return value;
}

/** `digits` may have a sign. `code` is the error for too many of them. */
export function integerOfDigits(digits: string, code: string): bigint {
  if (digits.length < SMALL_DIGITS) return BigInt(Number(digits));
  if (digits.length > MAX_DIGITS && digits.replace(/^[+-]?0*/, '').length > MAX_DIGITS) tooManyDigits(code);
  chargeForDigits(digits.length);
  return BigInt(digits);
}

export function powerOfTen(exponent: number): bigint {
  if (exponent < POWERS_OF_TEN.length) return POWERS_OF_TEN[exponent];
  if (exponent > 2 * MAX_DIGITS) tooManyDigits('FOAR0002');
  chargeForDigits(exponent);
  return 10n ** BigInt(exponent);
}

/** `half-ceiling` is the rounding of fn:round, where a tie goes towards positive infinity. */
export type Rounding = 'floor' | 'ceiling' | 'truncate' | 'half-ceiling' | 'half-even' | 'half-truncate';

/** The divisor is positive. */
function roundedQuotient(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor;
  if (rounding === 'truncate') return quotient;
  const remainder = dividend - quotient * divisor;
  if (remainder === 0n) return quotient;
  const isNegative = remainder < 0n;
  const twice = isNegative ? remainder * -2n : remainder * 2n;
  let movesFromZero: boolean;
  if (rounding === 'floor' || rounding === 'ceiling') movesFromZero = isNegative === (rounding === 'floor');
  else if (twice !== divisor) movesFromZero = twice > divisor;
  else if (rounding === 'half-even') movesFromZero = quotient % 2n !== 0n;
  else movesFromZero = rounding === 'half-ceiling' && !isNegative;
  return movesFromZero ? quotient + (isNegative ? -1n : 1n) : quotient;
}

const fits31Bits = (value: bigint): boolean => BigInt.asUintN(31, value) === value;

function trailingZerosOf(value: bigint): number {
  if (value === 0n || value % 10n !== 0n) return 0;
  const digits = charged(value).toString();
  let count = 1;
  while (digits[digits.length - 1 - count] === '0') count++;
  return count;
}

/** An xs:decimal that is not of type xs:integer: `unscaled` divided by ten to the power of `scale`. */
export class Decimal {
  static readonly ZERO = new Decimal(0n, 0);

  readonly unscaled: bigint;
  /** Never negative. Trailing zeros may remain, so equal values may have different scales. */
  readonly scale: number;

  constructor(unscaled: bigint, scale: number) {
    this.unscaled = unscaled;
    this.scale = scale;
  }

  /** Reads the lexical form of xs:decimal, with no space around it. */
  static parse(text: string): Decimal | undefined {
    const parts = parseDecimal(text);
    if (!parts) return undefined;
    if (parts.fraction.length > MAX_DIGITS) tooManyDigits('FOCA0006');
    const size = integerOfDigits(parts.whole + parts.fraction, 'FOCA0001');
    return new Decimal(parts.isNegative ? -size : size, parts.fraction.length);
  }

  /** A number must be whole. */
  static of(value: bigint | number | Decimal): Decimal {
    return typeof value === 'object' ? value : new Decimal(BigInt(value), 0);
  }

  /** The exact value of a finite double, which for 0.1 has 55 digits. */
  static exactly(value: number): Decimal {
    let doublings = 0;
    let whole = value;
    for (; !Number.isInteger(whole); doublings++) whole *= 2;
    return new Decimal(BigInt(whole) * 5n ** BigInt(doublings), doublings);
  }

  /** The decimal with the fewest digits that converts back to this finite double. */
  static shortest(value: number): Decimal {
    if (Number.isSafeInteger(value)) return Decimal.of(value);
    const [mantissa, exponent] = value.toExponential().split('e');
    const [whole, fraction = ''] = mantissa.split('.');
    return new Decimal(BigInt(whole + fraction), fraction.length).shifted(Number(exponent));
  }

  get type(): 'decimal' {
    return 'decimal';
  }

  /** -1, 0 or 1. */
  get sign(): number {
    return this.unscaled > 0n ? 1 : this.unscaled < 0n ? -1 : 0;
  }

  /** `scale` is at least this value's own. */
  private unscaledAt(scale: number): bigint {
    return scale === this.scale ? this.unscaled : this.unscaled * powerOfTen(scale - this.scale);
  }

  negated(): Decimal {
    return new Decimal(charged(-this.unscaled), this.scale);
  }

  abs(): Decimal {
    return this.unscaled < 0n ? this.negated() : this;
  }

  plus(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(charged(this.unscaledAt(scale) + other.unscaledAt(scale)), scale);
  }

  minus(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(charged(this.unscaledAt(scale) - other.unscaledAt(scale)), scale);
  }

  times(other: Decimal): Decimal {
    return bounded(this.unscaled * other.unscaled, this.scale + other.scale);
  }

  /** Times ten to the power of `exponent`. */
  shifted(exponent: number): Decimal {
    if (exponent <= this.scale) return bounded(this.unscaled, this.scale - exponent);
    return bounded(this.unscaled * powerOfTen(exponent - this.scale), 0);
  }

  /** The quotient to so many decimal places. The divisor is not zero. */
  dividedBy(divisor: Decimal, places: number, rounding: Rounding): Decimal {
    const shift = places + divisor.scale - this.scale;
    const top = shift > 0 ? charged(this.unscaled) * powerOfTen(shift) : charged(this.unscaled);
    const bottom = shift < 0 ? divisor.unscaled * powerOfTen(-shift) : divisor.unscaled;
    const quotient = bottom < 0n ? roundedQuotient(-top, -bottom, rounding) : roundedQuotient(top, bottom, rounding);
    return bounded(quotient, places);
  }

  /**
   * The `div` operator. The specification leaves its precision open, and this is Saxon's choice: 18 decimal places, and
   * more by as many as the dividend's last significant digit lies to the right of the divisor's. The zeros at the end
   * of an integer count as significant, except in a division of two integers of which one is negative or 2³¹ or more.
   */
  static quotient(dividend: bigint | Decimal, divisor: bigint | Decimal): Decimal {
    const ignoresZeros =
      typeof dividend === 'bigint' && typeof divisor === 'bigint' && !(fits31Bits(dividend) && fits31Bits(divisor));
    const lastPlace = (value: bigint | Decimal): number => {
      if (typeof value === 'object') return value.scale - trailingZerosOf(value.unscaled);
      return ignoresZeros ? -trailingZerosOf(value) : 0;
    };
    const places = DIVISION_PLACES + Math.max(0, lastPlace(dividend) - lastPlace(divisor));
    return Decimal.of(dividend).dividedBy(Decimal.of(divisor), places, 'half-truncate').normalised();
  }

  /** It has the sign of this value. The divisor is not zero. */
  remainder(divisor: Decimal): Decimal {
    const scale = Math.max(this.scale, divisor.scale);
    return new Decimal(charged(this.unscaledAt(scale)) % divisor.unscaledAt(scale), scale);
  }

  /** To so many decimal places. -2 rounds to hundreds. */
  rounded(places: number, rounding: Rounding): Decimal {
    if (places >= this.scale) return this;
    const kept = roundedQuotient(charged(this.unscaled), powerOfTen(this.scale - places), rounding);
    return places >= 0 ? new Decimal(kept, places) : bounded(kept * powerOfTen(-places), 0);
  }

  /** With no trailing zeros after the point, so that equal values have equal fields. */
  normalised(): Decimal {
    if (this.scale === 0) return this;
    if (this.unscaled === 0n) return Decimal.ZERO;
    const zeros = Math.min(this.scale, trailingZerosOf(this.unscaled));
    return zeros === 0 ? this : new Decimal(this.unscaled / powerOfTen(zeros), this.scale - zeros);
  }

  /** -1, 0 or 1. */
  compare(other: Decimal): number {
    const scale = Math.max(this.scale, other.scale);
    const mine = this.unscaledAt(scale);
    const theirs = other.unscaledAt(scale);
    return mine < theirs ? -1 : mine > theirs ? 1 : 0;
  }

  toBigInt(rounding: Rounding = 'truncate'): bigint {
    return this.rounded(0, rounding).unscaled;
  }

  /** The nearest double. */
  toNumber(): number {
    const whole = Number(this.unscaled);
    if (this.scale === 0) return whole;
    // Both operands are exact here, so the division rounds only once.
    if (Number.isSafeInteger(whole) && this.scale < DOUBLE_POWERS_OF_TEN.length)
      return whole / DOUBLE_POWERS_OF_TEN[this.scale];
    return Number(`${charged(this.unscaled)}e-${this.scale}`);
  }

  /** As a cast to xs:string gives it. */
  toString(): string {
    if (this.scale === 0) return charged(this.unscaled).toString();
    const isNegative = this.unscaled < 0n;
    if (this.scale > SMALL_DIGITS) chargeForDigits(this.scale);
    const digits = charged(isNegative ? -this.unscaled : this.unscaled)
      .toString()
      .padStart(this.scale + 1, '0');
    const point = digits.length - this.scale;
    let end = digits.length;
    while (end > point && digits[end - 1] === '0') end--;
    const whole = (isNegative ? '-' : '') + digits.slice(0, point);
    return end === point ? whole : `${whole}.${digits.slice(point, end)}`;
  }
}

/** Trailing zeros pile up in repeated products, so they are dropped once the scale is no longer small. */
function bounded(unscaled: bigint, scale: number): Decimal {
  const value = new Decimal(charged(unscaled), scale);
  if (scale < POWERS_OF_TEN.length) return value;
  const shorter = value.normalised();
  return shorter.scale > MAX_DIGITS ? tooManyDigits('FOAR0002') : shorter;
}

import { fail } from '../../errors.ts';
import { Decimal } from '../numeric/decimal.ts';
import { SECONDS_PER_DAY } from './days.ts';

export type DurationType = 'duration' | 'yearMonthDuration' | 'dayTimeDuration';

/** Each has the sign of the whole duration. */
export interface DurationParts {
  years: bigint;
  months: bigint;
  days: bigint;
  hours: bigint;
  minutes: bigint;
  seconds: Decimal;
}

const MAX_MONTHS = 2 ** 31 - 1;
const MAX_SECONDS = Decimal.of(2n ** 63n - 1n);

export const durationTooLong = (): never =>
  fail('FODT0002', `a duration may have at most ${MAX_MONTHS} months and ${MAX_SECONDS} seconds`);

/** A value of any of the duration types. Its two parts never differ in sign. */
export class Duration {
  readonly type: DurationType;
  readonly months: number;
  readonly seconds: Decimal;

  constructor(type: DurationType, months: number, seconds: Decimal) {
    if (!(Math.abs(months) <= MAX_MONTHS) || seconds.abs().compare(MAX_SECONDS) > 0) durationTooLong();
    this.type = type;
    // Adding zero turns -0 into 0.
    this.months = months + 0;
    this.seconds = seconds;
  }

  static ofMonths(months: number): Duration {
    return new Duration('yearMonthDuration', months, Decimal.ZERO);
  }

  static ofSeconds(seconds: Decimal): Duration {
    return new Duration('dayTimeDuration', 0, seconds);
  }

  get parts(): DurationParts {
    const months = BigInt(this.months);
    const wholeSeconds = this.seconds.toBigInt();
    return {
      years: months / 12n,
      months: months % 12n,
      days: wholeSeconds / BigInt(SECONDS_PER_DAY),
      hours: (wholeSeconds / 3600n) % 24n,
      minutes: (wholeSeconds / 60n) % 60n,
      seconds: this.seconds.remainder(Decimal.of(60)),
    };
  }

  /** It orders two of the same subtype. For any others it only tells whether they are equal. */
  compare(other: Duration): number {
    return this.months - other.months || this.seconds.compare(other.seconds);
  }

  negated(): Duration {
    return new Duration(this.type, -this.months, this.seconds.negated());
  }

  /** Keeps the parts that `type` has. */
  as(type: DurationType): Duration {
    if (type === 'yearMonthDuration') return Duration.ofMonths(this.months);
    return new Duration(type, type === 'duration' ? this.months : 0, this.seconds);
  }
}

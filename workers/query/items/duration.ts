import type { Decimal } from './decimal.ts';

export type DurationType = 'duration' | 'yearMonthDuration' | 'dayTimeDuration';

/** A value of any of the duration types. Its two parts never differ in sign. */
export class Duration {
  readonly type: DurationType;
  readonly months: number;
  readonly seconds: Decimal;

  constructor(type: DurationType, months: number, seconds: Decimal) {
    this.type = type;
    this.months = months;
    this.seconds = seconds;
  }
}

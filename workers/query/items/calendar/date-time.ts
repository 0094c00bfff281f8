import { fail } from '../../errors.ts';
import { Decimal } from '../numeric/decimal.ts';
import { dateOfDayNumber, dayNumberOf } from './days.ts';

export type DateTimeType =
  'dateTime' | 'dateTimeStamp' | 'date' | 'time' | 'gYearMonth' | 'gYear' | 'gMonthDay' | 'gDay' | 'gMonth';

/** Those that a type lacks are as in `REFERENCE_FIELDS`. */
export interface DateTimeFields {
  /** Never 0: the year before 1 is -1. */
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: Decimal;
  /** Minutes ahead of UTC. Where there is none, the implicit time zone applies, which is always UTC. */
  zone: number | undefined;
}

/** The start of a leap year, so that every month and day exists in it. */
export const REFERENCE_FIELDS: DateTimeFields = {
  year: 1972,
  month: 1,
  day: 1,
  hour: 0,
  minute: 0,
  second: Decimal.ZERO,
  zone: undefined,
};

/** Up to here, a count of minutes is exact as a double. */
const MAX_YEAR = 2 ** 31 - 1;
export const MAX_ZONE_MINUTES = 14 * 60;
const MINUTES_PER_DAY = 1440;
const ONE_MINUTE = Decimal.of(60);

const yearOutOfRange = (): never => fail('FODT0001', `a year must lie between -${MAX_YEAR} and ${MAX_YEAR}`);

/** A value of any of the date and time types. */
export class DateTime {
  readonly type: DateTimeType;
  readonly fields: DateTimeFields;
  /** Whole minutes since the start of 1970 in UTC. With `fields.second` it places the value on the timeline. */
  readonly minutes: number;

  constructor(type: DateTimeType, fields: DateTimeFields) {
    const { year, month, day, hour, minute, zone = 0 } = fields;
    if (!(Math.abs(year) <= MAX_YEAR)) yearOutOfRange();
    this.type = type;
    this.fields = fields;
    this.minutes = dayNumberOf(year, month, day) * MINUTES_PER_DAY + hour * 60 + minute - zone;
  }

  /** The xs:dateTime that lies so many seconds after the start of 1970 in UTC, as a clock in `zone` shows it. */
  static at(instant: Decimal, zone: number | undefined): DateTime {
    const wholeMinutes = instant.dividedBy(ONE_MINUTE, 0, 'floor');
    const minutes = wholeMinutes.toNumber() + (zone ?? 0);
    if (!Number.isSafeInteger(minutes)) yearOutOfRange();
    const dayNumber = Math.floor(minutes / MINUTES_PER_DAY);
    const minuteOfDay = minutes - dayNumber * MINUTES_PER_DAY;
    const { year, month, day } = dateOfDayNumber(dayNumber);
    const second = instant.minus(wholeMinutes.times(ONE_MINUTE));
    const hour = Math.floor(minuteOfDay / 60);
    return new DateTime('dateTime', { year, month, day, hour, minute: minuteOfDay % 60, second, zone });
  }

  /** Only values with the same primitive type can be compared. */
  get primitiveType(): Exclude<DateTimeType, 'dateTimeStamp'> {
    return this.type === 'dateTimeStamp' ? 'dateTime' : this.type;
  }

  /** Seconds since the start of 1970 in UTC. */
  get instant(): Decimal {
    return Decimal.of(BigInt(this.minutes) * 60n).plus(this.fields.second);
  }

  /** Negative if this one starts earlier. */
  compare(other: DateTime): number {
    return this.minutes - other.minutes || this.fields.second.compare(other.fields.second);
  }

  /** Keeps the fields that `type` has. */
  as(type: DateTimeType): DateTime {
    if (type === this.type) return this;
    const { year, month, day, hour, minute, second, zone } = this.fields;
    switch (type) {
      case 'dateTime':
      case 'dateTimeStamp':
        return new DateTime(type, this.fields);
      case 'date':
        return new DateTime(type, { ...REFERENCE_FIELDS, year, month, day, zone });
      case 'time':
        return new DateTime(type, { ...REFERENCE_FIELDS, hour, minute, second, zone });
      case 'gYearMonth':
        return new DateTime(type, { ...REFERENCE_FIELDS, year, month, zone });
      case 'gYear':
        return new DateTime(type, { ...REFERENCE_FIELDS, year, zone });
      case 'gMonthDay':
        return new DateTime(type, { ...REFERENCE_FIELDS, month, day, zone });
      case 'gDay':
        return new DateTime(type, { ...REFERENCE_FIELDS, day, zone });
      case 'gMonth':
        return new DateTime(type, { ...REFERENCE_FIELDS, month, zone });
    }
  }
}

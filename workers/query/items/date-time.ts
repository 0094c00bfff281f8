import type { Decimal } from './decimal.ts';

export type DateTimeType =
  'dateTime' | 'dateTimeStamp' | 'date' | 'time' | 'gYearMonth' | 'gYear' | 'gMonthDay' | 'gDay' | 'gMonth';

export interface DateTimeFields {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: Decimal;
  /** Minutes ahead of UTC. Where there is none, the implicit time zone applies, which is always UTC. */
  zone: number | undefined;
}

/** A value of any of the date and time types. */
export class DateTime {
  readonly type: DateTimeType;
  readonly fields: DateTimeFields;

  constructor(type: DateTimeType, fields: DateTimeFields) {
    this.type = type;
    this.fields = fields;
  }
}

// Writes the JSON of a task's answers, within what is left of the reply's budget.

import { ByteBudget } from '../../../budget/byte-budget.ts';
import { reserve, spend } from '../../../budget/task-budget.ts';
import { tooManyValues, type XylemError } from '../../../protocol/errors.ts';
import type { FieldFailure, RootAnswer, Selected } from '../../format/selections.ts';

/** Describing a failure is slow, on both threads, and one wrong type in a model can make every object fail. */
const MAX_DESCRIBED_FAILURES = 100;
/** A piece is a string of its own until the answer is sent. */
const BYTES_PER_PIECE = 64;

/** Writes one value. */
export type Write<Source> = (source: Source) => void;

export class ReplyWriter {
  readonly budget: ByteBudget;
  valueCount = 0;
  private readonly maxValues: number;
  private json = '';
  private failures: FieldFailure[] = [];
  private failureCount = 0;
  private readonly path: (string | number)[] = [];

  constructor(maxBytes: number, maxValues: number) {
    this.budget = new ByteBudget(maxBytes);
    this.maxValues = maxValues;
  }

  write(json: string): void {
    reserve(BYTES_PER_PIECE + json.length);
    this.json += this.budget.text(json);
  }

  value(value: unknown): void {
    this.write(JSON.stringify(value ?? null));
  }

  /** Writes null in the place of a value that could not be read. */
  fail(describe: () => XylemError): void {
    const failure = this.failureCount++ < MAX_DESCRIBED_FAILURES ? describe().toFailure() : undefined;
    this.failures.push({ path: [...this.path], failure });
    this.write('null');
  }

  /** Prepares the writing of an object's fields. `fieldOf` is called once for each, however many objects there are. */
  object<Source>(selected: Selected[], fieldOf: (field: Selected) => Write<Source>): Write<Source> {
    const { path } = this;
    const fields = selected.map((field, index) => ({
      key: field.key,
      lead: `${index === 0 ? '{' : ','}"${field.key}":`,
      write: field.typename ? () => this.value(field.typename) : fieldOf(field),
    }));
    return (source) => {
      this.count(fields.length);
      for (const { key, lead, write } of fields) {
        this.write(lead);
        path.push(key);
        write(source);
        path.pop();
      }
      this.write(fields.length === 0 ? '{}' : '}');
    };
  }

  list<Source>(items: readonly Source[], write: Write<Source>): void {
    const { path } = this;
    for (let index = 0; index < items.length; index++) {
      this.write(index === 0 ? '[' : ',');
      path.push(index);
      write(items[index]);
      path.pop();
    }
    this.write(items.length === 0 ? '[]' : ']');
  }

  /** Gives what has been written, and starts again for the next root. */
  take(): RootAnswer {
    const { json, failures } = this;
    this.json = '';
    this.failures = [];
    this.path.length = 0;
    return { json, failures };
  }

  private count(values: number): void {
    spend(1 + values);
    this.valueCount += values;
    if (this.valueCount > this.maxValues) throw tooManyValues();
  }
}

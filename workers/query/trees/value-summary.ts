// What comparisons and aggregates need to know of a node-set's values, worked out once for a set that is asked often.

import { spend } from '../../budget/task-budget.ts';

const NUMBER = /^[ \t\r\n]*-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)[ \t\r\n]*$/;

/** XPath 1.0's `number()` of a string. */
export const parseNumber = (text: string): number => (NUMBER.test(text) ? Number(text) : Number.NaN);

/**
 * A growing list of string values, summarised so that a question about its first `count` values takes constant time.
 * A whole node-set asks about all of them. The nodes before or after some node ask about a prefix.
 */
export class ValueSummary {
  private readonly texts: string[] = [];
  private readonly textIndexes = new Map<string, number>();
  /** Where the second distinct text first stands. */
  private secondText = Number.POSITIVE_INFINITY;

  // These are filled only as far as a question about numbers has needed.
  private readonly numberIndexes = new Map<number, number>();
  private readonly least: number[] = [];
  private readonly greatest: number[] = [];
  private readonly sums: number[] = [];
  private firstNaN = Number.POSITIVE_INFINITY;
  /** Up to here every partial sum is a safe integer, so the order of adding makes no difference. */
  private firstInexact = Number.POSITIVE_INFINITY;
  private magnitude = 0;

  get size(): number {
    return this.texts.length;
  }

  add(text: string): void {
    const index = this.texts.push(text) - 1;
    if (this.textIndexes.has(text)) return;
    if (this.textIndexes.set(text, index).size === 2) this.secondText = index;
  }

  hasText(text: string, count: number): boolean {
    return (this.textIndexes.get(text) ?? count) < count;
  }

  hasOtherText(text: string, count: number): boolean {
    return count > 0 && (this.texts[0] !== text || this.secondText < count);
  }

  hasNumber(number: number, count: number): boolean {
    this.readNumbers(count);
    return (this.numberIndexes.get(number) ?? count) < count;
  }

  hasNaN(count: number): boolean {
    this.readNumbers(count);
    return this.firstNaN < count;
  }

  /** Of those that are numbers. NaN if none is. */
  extreme(which: 'least' | 'greatest', count: number): number {
    this.readNumbers(count);
    return this[which][count - 1] ?? Number.NaN;
  }

  /** Undefined if the values were not added in document order, and rounding makes that matter. */
  sum(count: number, isInDocumentOrder: boolean): number | undefined {
    this.readNumbers(count);
    const isRight = isInDocumentOrder || count <= this.firstInexact || this.firstNaN < count;
    return isRight ? (this.sums[count - 1] ?? 0) : undefined;
  }

  private readNumbers(count: number): void {
    const { least, greatest, sums } = this;
    for (let index = sums.length; index < count; index++) {
      spend(1);
      const number = parseNumber(this.texts[index]);
      const [low = Number.NaN, high = Number.NaN] = [least[index - 1], greatest[index - 1]];
      const isNumber = !Number.isNaN(number);
      if (!isNumber) this.firstNaN = Math.min(this.firstNaN, index);
      else if (!this.numberIndexes.has(number)) this.numberIndexes.set(number, index);
      least.push(!isNumber ? low : Number.isNaN(low) ? number : Math.min(low, number));
      greatest.push(!isNumber ? high : Number.isNaN(high) ? number : Math.max(high, number));
      sums.push((sums[index - 1] ?? 0) + number);
      this.magnitude += Math.abs(number);
      if (!Number.isInteger(number) || !Number.isSafeInteger(this.magnitude))
        this.firstInexact = Math.min(this.firstInexact, index);
    }
  }
}

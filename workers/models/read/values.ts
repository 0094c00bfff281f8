// The values of a model's fields: how they are read from XML, compared, and written into a reply.

import { stringValue } from '../../query/items/atomise.ts';
import { Decimal } from '../../query/items/numeric/decimal.ts';
import { isNumeric, parseDouble, toShortestDecimal, trimSpace } from '../../query/items/numeric/numbers.ts';
import type { Item } from '../../query/items/sequence.ts';
import { compareCodePoints } from '../../segment/format/documents.ts';
import type { CompiledField } from '../compiled-model.ts';
import { isDated, isText } from '../format/model.ts';
import { readMoment, writeMoment } from '../format/moments.ts';
import type { Operand } from '../format/selections.ts';

/** An enum's value is its name, and a date is as `readMoment` gives it. */
export type Value = string | number | boolean | Decimal;

/** Stands for text that is not of its field's type. */
export const ILL_TYPED = Symbol('ill-typed');

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** Undefined for an empty element or attribute where text is not wanted, since that is how XML leaves a value out. */
export function valueOfItem(item: Item, { declared, enumNames }: CompiledField): Value | undefined | typeof ILL_TYPED {
  if (isText(declared)) return stringValue(item);
  const { type } = declared;
  // XPath writes a large or a small double with an exponent, which only a Float may have.
  const text = (isNumeric(item) && toShortestDecimal(item)?.toString()) || trimSpace(stringValue(item));
  if (enumNames) return enumNames.get(text) ?? (text === '' ? undefined : ILL_TYPED);
  if (text === '') return undefined;
  if (type === 'Decimal') return Decimal.parse(text) ?? ILL_TYPED;
  if (type === 'Boolean') return BOOLEANS.get(text) ?? ILL_TYPED;
  if (type === 'Date' || type === 'DateTime') return readMoment(text, type) ?? ILL_TYPED;
  const number = parseDouble(text) ?? Number.NaN;
  const fits = type === 'Int' ? (number | 0) === number && /^[+-]?\d+$/.test(text) : Number.isFinite(number);
  // Adding zero turns a negative zero into zero.
  return fits ? number + 0 : ILL_TYPED;
}

export const valueOfOperand = (operand: Operand, { declared }: CompiledField): Value =>
  declared.type === 'Decimal' ? (Decimal.parse(operand as string) as Decimal) : operand;

const asDecimal = (value: Value): Decimal => (value instanceof Decimal ? value : Decimal.shortest(value as number));

/** For two values of one type, or for two numbers. */
export function compareValues(a: Value, b: Value): number {
  if (typeof a === 'string') return compareCodePoints(a, b as string);
  return typeof a === 'object' || typeof b === 'object' ? asDecimal(a).compare(asDecimal(b)) : Number(a) - Number(b);
}

/** Equal values of one type have the same key in a Map. */
export const keyOfValue = (value: Value): string | number | boolean =>
  typeof value === 'object' ? value.toString() : value;

export const textOfValue = (value: Value, { declared }: CompiledField): string =>
  isDated(declared) ? writeMoment(value as string) : `${value}`;

export function jsonOfValue(value: Value, field: CompiledField): string {
  if (typeof value === 'string') return JSON.stringify(textOfValue(value, field));
  return typeof value === 'object' ? `"${value.toString()}"` : `${value}`;
}

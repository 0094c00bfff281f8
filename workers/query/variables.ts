// The values that a request gives for a query's variables, from JSON.

import { fail } from './errors.ts';
import { ArrayItem } from './items/array.ts';
import { type Atomic, typeOf } from './items/atomic.ts';
import { derivesFrom } from './items/atomic-types.ts';
import { cast } from './items/casting.ts';
import { MapItem } from './items/map.ts';
import { Decimal } from './items/numeric/decimal.ts';
import { EMPTY, type Item, isAtomic, itemsOf, type Sequence, sequenceOf } from './items/sequence.ts';
import { allowsMany, type SequenceType } from './items/sequence-types.ts';

/** An array is a sequence. Since sequences do not nest, an array straight inside another stays an array. */
export function sequenceOfJson(json: unknown): Sequence {
  if (json === null || json === undefined) return EMPTY;
  return Array.isArray(json) ? sequenceOf(json.filter((member) => member !== null).map(itemOfJson)) : itemOfJson(json);
}

function itemOfJson(json: unknown): Item {
  if (Array.isArray(json)) return new ArrayItem(json.map((member) => (member === null ? EMPTY : itemOfJson(member))));
  if (typeof json === 'number') return Number.isSafeInteger(json) ? BigInt(json) : json;
  if (typeof json === 'boolean') return json;
  if (typeof json === 'string') return checkedText(json);
  return MapItem.of(Object.entries(json as object).map(([key, value]) => [checkedText(key), sequenceOfJson(value)]));
}

function checkedText(text: string): string {
  if (!text.isWellFormed() || text.includes('\0'))
    fail('FOCH0001', 'a variable holds a character that XML does not have');
  return text;
}

/** A declared atomic type casts the value, so that a string can give a date or an exact decimal. */
export function variableOfJson(
  json: unknown,
  type: SequenceType | undefined,
  namespaces: ReadonlyMap<string, string>,
): Sequence {
  const wanted = type?.item;
  if (type && wanted?.kind === 'array' && Array.isArray(json) && !allowsMany(type.occurrence)) return itemOfJson(json);
  const value = sequenceOfJson(json);
  if (wanted?.kind !== 'atomic') return value;
  const convert = (atom: Atomic): Atomic => {
    if (derivesFrom(typeOf(atom), wanted.name)) return atom;
    // The digits that were written are meant, and not the binary fraction nearest to them.
    return cast(
      typeof atom === 'number' && wanted.name === 'decimal' ? Decimal.shortest(atom) : atom,
      wanted.name,
      namespaces,
    );
  };
  return sequenceOf(itemsOf(value).map((item) => (isAtomic(item) ? convert(item) : item)));
}

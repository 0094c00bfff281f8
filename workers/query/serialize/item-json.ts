// An item as a JSON value, for the API's `json` fields. Unlike the JSON output method, it has a value for every item.

import { QueryError } from '../errors.ts';
import { ArrayItem } from '../items/array.ts';
import { type Atomic, Float, untagged } from '../items/atomic.ts';
import { stringOf } from '../items/canonical.ts';
import { MapItem } from '../items/map.ts';
import { isNumeric } from '../items/numeric/numbers.ts';
import { type Item, isAtomic, itemsOf, NodeItem, reserveItems, type Sequence } from '../items/sequence.ts';
import { withDefaults } from './parameters.ts';
import { serializeToString } from './serializer.ts';

/** The adaptive method writes nodes as XML, and also takes an attribute or a namespace node by itself. */
const AS_XML_10 = withDefaults({ method: 'adaptive' });
const AS_XML_11 = withDefaults({ method: 'adaptive', version: '1.1' });

/** Any numeral with this many digits survives being read as a double. */
const DIGITS_OF_A_DOUBLE = 15;

/** A function is null. Of two keys with the same string value, the later one counts. */
export function itemToJson(item: Item): unknown {
  reserveItems(1);
  if (isAtomic(item)) return atomicToJson(untagged(item));
  if (item instanceof NodeItem) return markupOfNode(item);
  if (item instanceof ArrayItem) return item.members.map(sequenceToJson);
  if (!(item instanceof MapItem)) return null;
  // This defines each property, where assigning to `__proto__` would change the object's prototype.
  return Object.fromEntries(item.entries().map(([key, value]) => [stringOf(key), sequenceToJson(value)]));
}

function sequenceToJson(sequence: Sequence): unknown {
  const items = itemsOf(sequence);
  reserveItems(1);
  return items.length > 1 ? items.map(itemToJson) : items.length === 0 ? null : itemToJson(items[0]);
}

function atomicToJson(value: Atomic): string | number | boolean {
  if (typeof value === 'boolean' || (typeof value === 'number' && Number.isFinite(value))) return value;
  const text = stringOf(value);
  const number = isNumeric(value) ? Number(text) : Number.NaN;
  if (!Number.isFinite(number)) return text;
  if (text.length <= DIGITS_OF_A_DOUBLE) return number;
  const isExact = value instanceof Float || significantDigits(number.toExponential()) === significantDigits(text);
  return isExact ? number : text;
}

function significantDigits(numeral: string): string {
  const digits = numeral.split('e')[0].replace('.', '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^-?0*/, '');
}

function markupOfNode(node: NodeItem): string {
  try {
    return serializeToString(node, AS_XML_10);
  } catch (error) {
    // A document in XML 1.1 may have control characters, which 1.0 cannot write.
    if (error instanceof QueryError && error.code === 'SERE0006') return serializeToString(node, AS_XML_11);
    throw error;
  }
}

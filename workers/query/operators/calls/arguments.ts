// Converts a built-in function's arguments to the forms that `functions/definition.ts` describes.

import { type Atomic, Tagged, Untyped } from '../../items/atomic.ts';
import { coerce } from '../../items/matching.ts';
import { EMPTY, type Item, itemAt, itemsOf, NodeItem, type Sequence } from '../../items/sequence.ts';
import { allowsMany, type SequenceType } from '../../items/sequence-types.ts';
import { stringValueOf } from '../../trees/data-model.ts';

export type Convert = (value: Sequence) => unknown;

const UNTAGGED_TYPES = new Set(['string', 'integer', 'decimal', 'double', 'numeric']);

const withoutTag = (item: Item | undefined): Item | undefined =>
  item instanceof Tagged ? (item.value as Atomic) : item;

export function converterFor(type: SequenceType, describeRole: () => string): Convert {
  const { item, occurrence } = type;
  if (item.kind === 'item' && occurrence === '*') return (value) => value;
  const name = item.kind === 'atomic' ? item.name : undefined;
  const isUntagged = name !== undefined && UNTAGGED_TYPES.has(name);
  if (allowsMany(occurrence)) {
    return (value) => {
      const items = itemsOf(coerce(value, type, describeRole));
      return isUntagged && items.some((one) => one instanceof Tagged) ? items.map(withoutTag) : items;
    };
  }
  const convert: Convert = (value) => {
    if (value === EMPTY && occurrence === '?') return undefined;
    const one = itemAt(coerce(value, type, describeRole), 0);
    return isUntagged ? withoutTag(one) : one;
  };
  if (name === 'string') {
    return (value) => {
      if (typeof value === 'string') return value;
      if (value instanceof NodeItem) return stringValueOf(value.segment, value.node);
      return value instanceof Untyped ? value.value : convert(value);
    };
  }
  if (name === 'double')
    return (value) => (typeof value === 'number' ? value : typeof value === 'bigint' ? Number(value) : convert(value));
  if (name === 'anyAtomicType') return (value) => (typeof value !== 'object' ? value : convert(value));
  return item.kind === 'node' && item.nodeKind === null
    ? (value) => (value instanceof NodeItem ? value : convert(value))
    : convert;
}

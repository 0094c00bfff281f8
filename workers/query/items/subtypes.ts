// Whether every value of one type also has another: https://www.w3.org/TR/xquery-31/#id-seqtype-subtype

import { derivesFrom, isAtomicType } from './atomic-types.ts';
import {
  ANY_SEQUENCE,
  allowsMany,
  allowsNone,
  atomicType,
  type ItemType,
  type NodeType,
  type SequenceType,
  type Signature,
} from './sequence-types.ts';

const isError = ({ item }: SequenceType): boolean => item.kind === 'atomic' && item.name === 'error';

export function isSubtype(a: SequenceType, b: SequenceType): boolean {
  if (isError(a) && !allowsNone(a.occurrence)) return true;
  if (a.occurrence === '0' || isError(a)) return allowsNone(b.occurrence);
  if (b.occurrence === '0' || (allowsNone(a.occurrence) && !allowsNone(b.occurrence))) return false;
  return (!allowsMany(a.occurrence) || allowsMany(b.occurrence)) && isItemSubtype(a.item, b.item);
}

export function isItemSubtype(a: ItemType, b: ItemType): boolean {
  switch (b.kind) {
    case 'item':
      return true;
    case 'atomic':
      return a.kind === 'atomic' && derivesFrom(a.name, b.name);
    case 'node':
      return a.kind === 'node' && isNodeSubtype(a, b);
    case 'map':
      return (
        a.kind === 'map' &&
        derivesFrom(a.key ?? 'anyAtomicType', b.key ?? 'anyAtomicType') &&
        isSubtype(a.value ?? ANY_SEQUENCE, b.value ?? ANY_SEQUENCE)
      );
    case 'array':
      return a.kind === 'array' && isSubtype(a.member ?? ANY_SEQUENCE, b.member ?? ANY_SEQUENCE);
    case 'function': {
      if (a.kind !== 'function' && a.kind !== 'map' && a.kind !== 'array') return false;
      const signature = signatureOf(a);
      return !b.signature || (signature !== undefined && fitsSignature(signature, b.signature));
    }
  }
}

/** Whether a function with the signature `a` can stand wherever one with `b` is wanted. */
export function fitsSignature(a: Signature, b: Signature): boolean {
  return (
    a.parameters.length === b.parameters.length &&
    isSubtype(a.result, b.result) &&
    b.parameters.every((parameter, index) => isSubtype(parameter, a.parameters[index]))
  );
}

function signatureOf(type: Extract<ItemType, { kind: 'function' | 'map' | 'array' }>): Signature | undefined {
  if (type.kind === 'function') return type.signature;
  if (type.kind === 'array') return { parameters: [atomicType('integer')], result: type.member ?? ANY_SEQUENCE };
  const { item, occurrence } = type.value ?? ANY_SEQUENCE;
  // A key that the map lacks gives the empty sequence.
  const result: SequenceType = { item, occurrence: occurrence === '' ? '?' : occurrence === '+' ? '*' : occurrence };
  return { parameters: [atomicType('anyAtomicType')], result };
}

function isNodeSubtype(a: NodeType, b: NodeType): boolean {
  if (b.nodeKind === null) return true;
  return (
    a.nodeKind === b.nodeKind &&
    (b.namespace === null || a.namespace === b.namespace) &&
    (b.localName === null || a.localName === b.localName) &&
    isAnnotationSubtype(a.annotation ?? 'anyType', b.annotation ?? 'anyType') &&
    (!b.element || (a.element !== undefined && isNodeSubtype(a.element, b.element)))
  );
}

export function isAnnotationSubtype(a: string, b: string): boolean {
  if (a === b || b === 'anyType') return true;
  return isAtomicType(a) && (b === 'anySimpleType' || (isAtomicType(b) && derivesFrom(a, b)));
}

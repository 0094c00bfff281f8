// The built-in atomic types, by their local names: https://www.w3.org/TR/xpath-datamodel-31/#types-hierarchy

/** Each type with the one that it is derived from. */
const BASE_TYPES = {
  anyAtomicType: null,
  untypedAtomic: 'anyAtomicType',
  string: 'anyAtomicType',
  normalizedString: 'string',
  token: 'normalizedString',
  language: 'token',
  NMTOKEN: 'token',
  Name: 'token',
  NCName: 'Name',
  ID: 'NCName',
  IDREF: 'NCName',
  ENTITY: 'NCName',
  boolean: 'anyAtomicType',
  /** A union, which matches like a common base of its members. */
  numeric: 'anyAtomicType',
  double: 'numeric',
  float: 'numeric',
  decimal: 'numeric',
  integer: 'decimal',
  nonPositiveInteger: 'integer',
  negativeInteger: 'nonPositiveInteger',
  long: 'integer',
  int: 'long',
  short: 'int',
  byte: 'short',
  nonNegativeInteger: 'integer',
  positiveInteger: 'nonNegativeInteger',
  unsignedLong: 'nonNegativeInteger',
  unsignedInt: 'unsignedLong',
  unsignedShort: 'unsignedInt',
  unsignedByte: 'unsignedShort',
  duration: 'anyAtomicType',
  yearMonthDuration: 'duration',
  dayTimeDuration: 'duration',
  dateTime: 'anyAtomicType',
  dateTimeStamp: 'dateTime',
  date: 'anyAtomicType',
  time: 'anyAtomicType',
  gYearMonth: 'anyAtomicType',
  gYear: 'anyAtomicType',
  gMonthDay: 'anyAtomicType',
  gDay: 'anyAtomicType',
  gMonth: 'anyAtomicType',
  hexBinary: 'anyAtomicType',
  base64Binary: 'anyAtomicType',
  anyURI: 'anyAtomicType',
  QName: 'anyAtomicType',
  NOTATION: 'anyAtomicType',
  /** A union with no members, so no value has it. */
  error: 'anyAtomicType',
} as const;

export type AtomicType = keyof typeof BASE_TYPES;

export const ATOMIC_TYPES = Object.keys(BASE_TYPES) as AtomicType[];

/** The built-in list types, each with the type of its items. A value can be cast to one, but never has one. */
export const LIST_TYPES = { NMTOKENS: 'NMTOKEN', IDREFS: 'IDREF', ENTITIES: 'ENTITY' } as const;
export type ListType = keyof typeof LIST_TYPES;

export const isAtomicType = (localName: string): localName is AtomicType => Object.hasOwn(BASE_TYPES, localName);

export const baseTypeOf = (type: AtomicType): AtomicType | null => BASE_TYPES[type];

/** Every type derives from itself. */
export function derivesFrom(type: AtomicType, ancestor: AtomicType): boolean {
  if (ancestor === 'anyAtomicType') return true;
  for (let next: AtomicType | null = type; next; next = BASE_TYPES[next]) if (next === ancestor) return true;
  return false;
}

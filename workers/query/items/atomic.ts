// Atomic values. The four commonest types are JavaScript's own, so that they cost no allocation:
//
//   xs:string   string        xs:double    number
//   xs:boolean  boolean       xs:integer   bigint
//
// A value of any other type is an object whose `type` names it.

import type { AtomicType } from './atomic-types.ts';
import type { DateTime } from './calendar/date-time.ts';
import type { Duration } from './calendar/duration.ts';
import type { Decimal } from './numeric/decimal.ts';

/** An xs:untypedAtomic, which is what a node gives when it is atomised. */
export class Untyped {
  readonly value: string;

  constructor(value: string) {
    this.value = value;
  }

  get type(): 'untypedAtomic' {
    return 'untypedAtomic';
  }
}

export class Float {
  /** Rounded to single precision. */
  readonly value: number;

  constructor(value: number) {
    this.value = Math.fround(value);
  }

  get type(): 'float' {
    return 'float';
  }
}

/** A value of a type derived from xs:string or xs:integer, or an xs:anyURI. Most operations look only at `value`. */
export class Tagged {
  /** Never set. Without it the compiler would take an `Untyped` for one of these. */
  declare readonly isTagged: true;
  readonly type: AtomicType;
  readonly value: string | bigint;

  constructor(type: AtomicType, value: string | bigint) {
    this.type = type;
    this.value = value;
  }
}

export class Binary {
  readonly type: 'hexBinary' | 'base64Binary';
  readonly bytes: Buffer;

  constructor(type: Binary['type'], bytes: Buffer) {
    this.type = type;
    this.bytes = bytes;
  }
}

/** An absent prefix or namespace is the empty string. */
export class QName {
  readonly prefix: string;
  readonly localName: string;
  readonly namespace: string;

  constructor(prefix: string, localName: string, namespace: string) {
    this.prefix = prefix;
    this.localName = localName;
    this.namespace = namespace;
  }

  get type(): 'QName' {
    return 'QName';
  }
}

export type Numeric = bigint | Decimal | Float | number;
export type Atomic = string | boolean | Numeric | Untyped | Tagged | Binary | QName | DateTime | Duration;

export function typeOf(value: Atomic): AtomicType {
  if (typeof value === 'object') return value.type;
  if (typeof value === 'string') return 'string';
  return typeof value === 'number' ? 'double' : typeof value === 'bigint' ? 'integer' : 'boolean';
}

export const untagged = (value: Atomic): Exclude<Atomic, Tagged> => (value instanceof Tagged ? value.value : value);

// Casts between atomic types: https://www.w3.org/TR/xpath-functions-31/#casting
// Lexical forms are those of XML Schema 1.0, read by the same parsers that validate documents.

import { reserveText } from '../../budget/task-budget.ts';
import { isInteger, isLanguageTag, PRIMITIVES, parseBoolean } from '../../datatypes/primitives.ts';
import { normalise, quoted } from '../../datatypes/value.ts';
import { isName, isNameToken, isNcName, isQualifiedName } from '../../xml/characters.ts';
import { fail } from '../errors.ts';
import { NAMESPACES } from '../namespaces.ts';
import { type Atomic, Binary, Float, type Numeric, QName, Tagged, typeOf, Untyped, untagged } from './atomic.ts';
import { type AtomicType, LIST_TYPES, type ListType } from './atomic-types.ts';
import { DateTime, type DateTimeType } from './calendar/date-time.ts';
import { Duration, type DurationType } from './calendar/duration.ts';
import { readDateTime, readDuration } from './calendar/lexical.ts';
import { describeValue, stringOf } from './canonical.ts';
import { Decimal, integerOfDigits } from './numeric/decimal.ts';
import { isNumeric, parseDouble, toDouble, trimSpace } from './numeric/numbers.ts';
import { reserveItems } from './sequence.ts';

const MAX_SHORT_TEXT = 2 ** 19;

type Namespaces = ReadonlyMap<string, string>;

/** How values become those of one type. */
interface Target {
  /** Undefined if the text is not a value of the type. */
  fromText(text: string, namespaces: Namespaces | undefined): Atomic | undefined;
  /** Undefined if no value of this one's type can be cast. */
  fromValue(value: Atomic): Atomic | undefined;
}

/** `namespaces` resolves the prefix in a cast to xs:QName. */
export function cast(value: Atomic, type: AtomicType, namespaces?: Namespaces): Atomic {
  const target = TARGETS[type];
  const text = typeof value === 'string' ? value : value instanceof Untyped ? value.value : taggedString(value);
  if (text !== undefined) return target.fromText(text, namespaces) ?? notValid(text, type);
  return target.fromValue(value) ?? fail('XPTY0004', `xs:${typeOf(value)} cannot be cast to xs:${type}`);
}

export function castToList(value: Atomic, type: ListType): Atomic[] {
  if (typeof value !== 'string' && !(value instanceof Untyped) && taggedString(value) === undefined)
    fail('XPTY0004', `xs:${typeOf(value)} cannot be cast to xs:${type}`);
  const text = stringOf(value);
  reserveItems(text.length / 2);
  const tokens = collapsed(text);
  if (tokens === '') notValid(text, type);
  return tokens.split(' ').map((token) => cast(token, LIST_TYPES[type]));
}

/** The cast of a node's text to xs:double, which arithmetic and comparisons make for each node. */
export const doubleOfText = (text: string): number => parseDouble(text) ?? notValid(text, 'double');

const taggedString = (value: Atomic): string | undefined =>
  value instanceof Tagged && typeof value.value === 'string' && value.type !== 'anyURI' ? value.value : undefined;

const notValid = (text: string, type: string): never => fail('FORG0001', `${quoted(text)} is not a valid xs:${type}`);

/** With no white space at its ends, and single spaces inside. */
export function collapsed(text: string): string {
  // Collapsing splits the text into words.
  reserveItems(text.length / 4);
  return normalise(text, 'collapse');
}

const parseAs = (primitive: string, text: string): string | undefined =>
  PRIMITIVES[primitive].parse(collapsed(text), () => undefined) as string | undefined;

/** Any value can be cast to a string type, by way of its string form. */
function textTarget(type: AtomicType, fromText: (text: string) => Atomic | undefined): Target {
  return { fromText, fromValue: (value) => fromText(stringOf(value)) ?? notValid(stringOf(value), type) };
}

/** The regular expressions that read names and dates run out of stack at some millions of characters. */
function shortText(text: string, type: AtomicType): string {
  if (text.length <= MAX_SHORT_TEXT) return text;
  return fail('XPDY0130', `an xs:${type} may have at most ${MAX_SHORT_TEXT} characters, but found ${text.length}`);
}

function nameTarget(type: AtomicType, isValid: (name: string) => boolean): Target {
  return textTarget(type, (text) => {
    const name = shortText(trimSpace(text), type);
    return isValid(name) ? new Tagged(type, name) : undefined;
  });
}

/** Numbers and booleans can be cast to a numeric type. */
function numberTarget(fromText: Target['fromText'], fromNumber: (value: Numeric) => Atomic): Target {
  return {
    fromText,
    fromValue(value) {
      const plain = typeof value === 'boolean' ? BigInt(value) : untagged(value);
      return isNumeric(plain) ? fromNumber(plain) : undefined;
    },
  };
}

function finite(value: number | Float, type: AtomicType): number {
  const double = toDouble(value);
  return Number.isFinite(double) ? double : fail('FOCA0002', `${describeValue(value)} cannot be cast to xs:${type}`);
}

function integerOfText(text: string): bigint | undefined {
  const digits = trimSpace(text);
  return isInteger(digits) ? integerOfDigits(digits, 'FOCA0003') : undefined;
}

function integerOfNumber(value: Numeric): bigint {
  if (typeof value === 'bigint') return value;
  return value instanceof Decimal ? value.toBigInt() : BigInt(Math.trunc(finite(value, 'integer')));
}

function rangeTarget(type: AtomicType, min: bigint | undefined, max: bigint | undefined): Target {
  const within = (value: bigint): Tagged => {
    if ((min === undefined || value >= min) && (max === undefined || value <= max)) return new Tagged(type, value);
    const bound = min !== undefined && value < min ? `at least ${min}` : `at most ${max}`;
    return fail('FORG0001', `an xs:${type} must be ${bound}, but found ${quoted(stringOf(value))}`);
  };
  return numberTarget(
    (text) => {
      const value = integerOfText(text);
      return value === undefined ? undefined : within(value);
    },
    (value) => within(integerOfNumber(value)),
  );
}

const signedTarget = (type: AtomicType, bits: bigint): Target =>
  rangeTarget(type, -(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);

const unsignedTarget = (type: AtomicType, bits: bigint): Target => rangeTarget(type, 0n, 2n ** bits - 1n);

function durationTarget(type: DurationType): Target {
  return {
    fromText: (text) => readDuration(shortText(trimSpace(text), type), type),
    fromValue: (value) => (value instanceof Duration ? value.as(type) : undefined),
  };
}

function dateTimeTarget(type: DateTimeType): Target {
  return {
    fromText: (text) => readDateTime(shortText(trimSpace(text), type), type),
    fromValue(value) {
      if (!(value instanceof DateTime)) return undefined;
      const from = value.primitiveType;
      if (from !== type && from !== 'dateTime' && (from !== 'date' || type === 'time')) return undefined;
      if (type === 'dateTimeStamp' && value.fields.zone === undefined)
        fail('FORG0001', `an xs:dateTimeStamp needs a time zone, but found ${describeValue(value)}`);
      return value.as(type);
    },
  };
}

function binaryTarget(type: Binary['type'], encoding: 'hex' | 'base64'): Target {
  return {
    fromText(text) {
      const digits = parseAs(type, text);
      return digits === undefined ? undefined : new Binary(type, Buffer.from(digits, encoding));
    },
    fromValue: (value) => (value instanceof Binary ? new Binary(type, value.bytes) : undefined),
  };
}

function qNameOfText(text: string, namespaces: Namespaces | undefined): QName | undefined {
  const name = shortText(trimSpace(text), 'QName');
  if (!isQualifiedName(name)) return undefined;
  const colon = name.indexOf(':');
  if (colon < 0) return new QName('', name, namespaces?.get('') ?? '');
  const prefix = name.slice(0, colon);
  const namespace = prefix === 'xml' ? NAMESPACES.xml : namespaces?.get(prefix);
  if (!namespace) fail('FONS0004', `the prefix of ${quoted(name)} is not declared`);
  return new QName(prefix, name.slice(colon + 1), namespace);
}

function abstractTarget(type: AtomicType): Target {
  const refuse = (): never => fail('XPST0080', `nothing can be cast to xs:${type}, which is abstract`);
  return { fromText: refuse, fromValue: refuse };
}

const DOUBLE = numberTarget(parseDouble, toDouble);

const TARGETS: Record<AtomicType, Target> = {
  anyAtomicType: abstractTarget('anyAtomicType'),
  NOTATION: abstractTarget('NOTATION'),
  error: textTarget('error', () => undefined),

  untypedAtomic: textTarget('untypedAtomic', (text) => new Untyped(text)),
  string: { fromText: (text) => text, fromValue: stringOf },
  normalizedString: textTarget('normalizedString', (text) => {
    reserveText(text.length);
    return new Tagged('normalizedString', normalise(text, 'replace'));
  }),
  token: textTarget('token', (text) => new Tagged('token', collapsed(text))),
  language: nameTarget('language', isLanguageTag),
  NMTOKEN: nameTarget('NMTOKEN', isNameToken),
  Name: nameTarget('Name', isName),
  NCName: nameTarget('NCName', isNcName),
  ID: nameTarget('ID', isNcName),
  IDREF: nameTarget('IDREF', isNcName),
  ENTITY: nameTarget('ENTITY', isNcName),

  boolean: numberTarget(
    (text) => parseBoolean(trimSpace(text)),
    (value) => (value instanceof Decimal ? value.sign !== 0 : Boolean(toDouble(value))),
  ),
  // A value that already belongs to the union keeps its type. Any other becomes the union's first member.
  numeric: {
    fromText: parseDouble,
    fromValue: (value) =>
      isNumeric(untagged(value)) ? value : (DOUBLE.fromValue(value) ?? notValid(stringOf(value), 'numeric')),
  },
  double: DOUBLE,
  float: numberTarget(
    (text) => {
      const value = parseDouble(text);
      return value === undefined ? undefined : new Float(value);
    },
    (value) => new Float(toDouble(value)),
  ),
  decimal: numberTarget(
    (text) => Decimal.parse(trimSpace(text)),
    (value) =>
      typeof value === 'number' || value instanceof Float
        ? Decimal.exactly(finite(value, 'decimal'))
        : Decimal.of(value),
  ),
  integer: numberTarget(integerOfText, integerOfNumber),
  nonPositiveInteger: rangeTarget('nonPositiveInteger', undefined, 0n),
  negativeInteger: rangeTarget('negativeInteger', undefined, -1n),
  nonNegativeInteger: rangeTarget('nonNegativeInteger', 0n, undefined),
  positiveInteger: rangeTarget('positiveInteger', 1n, undefined),
  long: signedTarget('long', 64n),
  int: signedTarget('int', 32n),
  short: signedTarget('short', 16n),
  byte: signedTarget('byte', 8n),
  unsignedLong: unsignedTarget('unsignedLong', 64n),
  unsignedInt: unsignedTarget('unsignedInt', 32n),
  unsignedShort: unsignedTarget('unsignedShort', 16n),
  unsignedByte: unsignedTarget('unsignedByte', 8n),

  duration: durationTarget('duration'),
  yearMonthDuration: durationTarget('yearMonthDuration'),
  dayTimeDuration: durationTarget('dayTimeDuration'),
  dateTime: dateTimeTarget('dateTime'),
  dateTimeStamp: dateTimeTarget('dateTimeStamp'),
  date: dateTimeTarget('date'),
  time: dateTimeTarget('time'),
  gYearMonth: dateTimeTarget('gYearMonth'),
  gYear: dateTimeTarget('gYear'),
  gMonthDay: dateTimeTarget('gMonthDay'),
  gDay: dateTimeTarget('gDay'),
  gMonth: dateTimeTarget('gMonth'),

  hexBinary: binaryTarget('hexBinary', 'hex'),
  base64Binary: binaryTarget('base64Binary', 'base64'),
  anyURI: {
    fromText(text) {
      const uri = parseAs('anyURI', text);
      return uri === undefined ? undefined : new Tagged('anyURI', uri);
    },
    fromValue: (value) => (typeOf(value) === 'anyURI' ? value : undefined),
  },
  QName: { fromText: qNameOfText, fromValue: (value) => (value instanceof QName ? value : undefined) },
};

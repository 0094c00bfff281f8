import { type AtomicType, baseTypeOf, derivesFrom } from './atomic-types.ts';

/** The types within which all values have one order, which agrees with their equality. */
const ORDERED = new Set<AtomicType>([
  'string',
  'boolean',
  'double',
  'decimal',
  'dateTime',
  'date',
  'time',
  'yearMonthDuration',
  'dayTimeDuration',
]);

/** The ordered type that a type derives from, or xs:untypedAtomic for itself. */
export function orderedTypeOf(type: AtomicType): AtomicType | undefined {
  for (let next: AtomicType | null = type; next; next = baseTypeOf(next))
    if (ORDERED.has(next) || next === 'untypedAtomic') return next;
  return undefined;
}

/**
 * The type in which a comparison of values of two ordered types is made. Undefined if it would be an error.
 * An index on keys of one type serves a value of the other once both are cast to this.
 */
export function commonTypeOf(a: AtomicType, b: AtomicType, isGeneralComparison: boolean): AtomicType | undefined {
  if (b === 'untypedAtomic' && a !== b) return commonTypeOf(b, a, isGeneralComparison);
  if (a === 'untypedAtomic') {
    if (b === 'untypedAtomic' || b === 'string') return 'string';
    if (!isGeneralComparison) return undefined;
    return derivesFrom(b, 'numeric') ? 'double' : b;
  }
  if (a === b) return a;
  return derivesFrom(a, 'numeric') && derivesFrom(b, 'numeric') ? 'double' : undefined;
}

// Constraining facets as checks on a value: https://www.w3.org/TR/xmlschema-2/#rf-facets

import type { Decimal } from '../../datatypes/decimal.ts';
import type { Primitive } from '../../datatypes/primitives.ts';
import { Fault, identityOf, type Literal, oneOf, quoted, type Value } from '../../datatypes/value.ts';
import type { Facets } from '../components.ts';
import { compilePattern } from './pattern.ts';

export const FACET_TAGS = [
  ...['length', 'minLength', 'maxLength', 'pattern', 'enumeration', 'whiteSpace', 'totalDigits', 'fractionDigits'],
  ...['minInclusive', 'minExclusive', 'maxInclusive', 'maxExclusive'],
];

export type FacetCheck = (value: Value) => Fault | undefined;

interface Comparison {
  words: string;
  holds: (order: number) => boolean;
}

const EXACTLY: Comparison = { words: 'exactly', holds: (order) => order === 0 };
const AT_LEAST: Comparison = { words: 'at least', holds: (order) => order >= 0 };
const AT_MOST: Comparison = { words: 'at most', holds: (order) => order <= 0 };

export const BOUNDS = {
  minInclusive: AT_LEAST,
  maxInclusive: AT_MOST,
  minExclusive: { words: 'greater than', holds: (order) => order > 0 },
  maxExclusive: { words: 'less than', holds: (order) => order < 0 },
} satisfies Record<string, Comparison>;
export type Bound = keyof typeof BOUNDS;
export const BOUND_NAMES = Object.keys(BOUNDS) as Bound[];

const counted = (count: number, unit: string): string => `${count} ${unit}${count === 1 ? '' : 's'}`;

export function patternCheck(patterns: string[]): FacetCheck {
  const tests = patterns.map(compilePattern);
  const message = `does not match the pattern ${patterns.join(' or ')}`;
  return ({ text }) =>
    tests.some((test) => test(text)) ? undefined : new Fault(`${quoted(text)} ${message}`, patterns);
}

export function enumerationCheck(literals: Literal[], read: (literal: Literal) => Value | Fault): FacetCheck {
  const allowed = new Set(literals.map(read).flatMap((value) => (value instanceof Fault ? [] : identityOf(value))));
  const expected = literals.map(({ text }) => text);
  const message = `is not an allowed value; expected ${oneOf(expected.map(quoted))}`;
  return (value) =>
    allowed.has(identityOf(value)) ? undefined : new Fault(`${quoted(value.text)} ${message}`, expected);
}

/** The checks for the length, digits and range facets. `primitive` is undefined for a list type. */
export function measureChecks(facets: Facets, primitive: Primitive | undefined): FacetCheck[] {
  const checks: FacetCheck[] = [];
  const limit = (most: number | undefined, comparison: Comparison, unit: string, measure: (value: Value) => number) => {
    if (most === undefined) return;
    const expected = `${comparison.words} ${counted(most, unit)}`;
    checks.push((value) => {
      const count = measure(value);
      if (comparison.holds(count - most)) return undefined;
      return new Fault(`${quoted(value.text)} has ${counted(count, unit)}; expected ${expected}`, [expected]);
    });
  };

  // Length facets do not apply to QNames, which always satisfy them.
  if (!primitive || primitive.length) {
    const unit = primitive?.lengthUnit ?? 'item';
    const lengthOf = ({ items, parsed }: Value): number => items?.length ?? primitive?.length?.(parsed) ?? 0;
    limit(facets.length, EXACTLY, unit, lengthOf);
    limit(facets.minLength, AT_LEAST, unit, lengthOf);
    limit(facets.maxLength, AT_MOST, unit, lengthOf);
  }
  const fractionOf = ({ parsed }: Value): number => (parsed as Decimal).fraction.length;
  limit(facets.totalDigits, AT_MOST, 'digit', (value) => (value.parsed as Decimal).whole.length + fractionOf(value));
  limit(facets.fractionDigits, AT_MOST, 'decimal place', fractionOf);

  for (const name of BOUND_NAMES) {
    const text = facets[name];
    const compare = primitive?.compare;
    if (text === undefined || !compare) continue;
    const bound = primitive.parse(text, () => undefined);
    const { words, holds } = BOUNDS[name];
    const expected = `${words} ${text}`;
    checks.push((value) =>
      holds(compare(value.parsed, bound))
        ? undefined
        : new Fault(`${quoted(value.text)} must be ${expected}`, [expected]),
    );
  }
  return checks;
}

// Compiles simple types and their facets: https://www.w3.org/TR/xmlschema-2/#xr-defn

import { Fault, normalise, type WhiteSpace } from '../../datatypes/value.ts';
import type { Facets, SimpleType } from '../components.ts';
import { ANY_SIMPLE_TYPE } from '../simple-types/built-ins.ts';
import type { Datatype } from '../simple-types/datatype.ts';
import { BOUND_NAMES, BOUNDS, type Bound, FACET_TAGS } from '../simple-types/facets.ts';
import { checkNewPattern, PatternError } from '../simple-types/pattern.ts';
import type { Compilation } from './compilation.ts';
import { COUNT } from './grammar.ts';
import type { SourceElement } from './source.ts';

type Count = 'length' | 'minLength' | 'maxLength' | 'totalDigits' | 'fractionDigits';

/** From the weakest to the strongest. */
const WHITE_SPACE: WhiteSpace[] = ['preserve', 'replace', 'collapse'];
/** In each pair of facets, the first must not be greater than the second. */
const ORDERED_COUNTS: [Count, Count][] = [
  ['minLength', 'maxLength'],
  ['minLength', 'length'],
  ['length', 'maxLength'],
  ['fractionDigits', 'totalDigits'],
];

export function compileSimpleType(compilation: Compilation, source: SourceElement): SimpleType {
  const [derivation] = source.children;
  const own = {
    kind: 'simple',
    name: source.isGlobal ? source.name : undefined,
    documentation: source.documentation,
  } as const;
  const part = (key: string | undefined, method: 'restriction' | 'list' | 'union'): string => {
    if (key === undefined) return derivation.fail(`${derivation.written} needs a type, named or of its own`);
    compilation.checkNotFinal(compilation.simple(key, derivation), method, derivation);
    compilation.schema.datatype(key);
    return key;
  };
  if (derivation.tag === 'restriction') {
    const base = part(compilation.typeOf(derivation, 'base'), 'restriction');
    return { ...own, base, facets: compileFacets(compilation, derivation, base) };
  }
  if (derivation.tag === 'list') {
    const itemType = part(compilation.typeOf(derivation, 'itemType'), 'list');
    if (holdsList(compilation.schema.datatype(itemType))) derivation.fail('the items of a list cannot be lists');
    return { ...own, base: ANY_SIMPLE_TYPE, itemType };
  }
  const members = [
    ...derivation.words('memberTypes').map((text) => compilation.typeNamed(derivation, text)),
    ...derivation.children.map((child) => compilation.keyOf(child)),
  ];
  if (members.length === 0) derivation.fail('a union needs at least one member type');
  return { ...own, base: ANY_SIMPLE_TYPE, memberTypes: [...new Set(members)].map((key) => part(key, 'union')) };
}

const holdsList = ({ item, members }: Datatype): boolean => item !== undefined || (members?.some(holdsList) ?? false);

export function compileFacets(compilation: Compilation, restriction: SourceElement, baseKey: string): Facets {
  const base = compilation.schema.datatype(baseKey);
  const facets: Facets = {};
  for (const facet of restriction.children.filter(({ tag }) => FACET_TAGS.includes(tag))) {
    const { tag } = facet;
    const written = facet.get('value') ?? '';
    if (!applies(tag, base)) facet.fail(`the facet ${tag} does not apply to ${compilation.labelOf(baseKey)}`);
    if (tag === 'pattern') {
      facets.patterns = [...(facets.patterns ?? []), checkedPattern(facet, written)];
    } else if (tag === 'enumeration') {
      const literal = facet.literal(written, base.hasQNames);
      const value = base.readLiteral(literal);
      if (value instanceof Fault) facet.fail(`the enumeration does not fit its base type: ${value.message}`);
      if (base.traits.primitive === 'NOTATION') compilation.definitions.find('notation', facet, written.trim());
      facets.enumeration ??= [];
      facets.enumeration.push(literal);
    } else {
      if (tag in facets) facet.fail(`the facet ${tag} is given twice`);
      const value = singleFacet(facet, normalise(written, 'collapse'), base);
      if (isFixed(compilation, baseKey, tag) && !isUnchanged(tag, value, base)) {
        facet.fail(`the base type fixes ${tag} at ${base.facets[tag as Count]}`);
      }
      Object.assign(facets, { [tag]: value });
    }
  }
  checkTogether(restriction, facets, base);
  return facets;
}

function applies(tag: string, { primitive, item, members, traits }: Datatype): boolean {
  if (tag === 'pattern') return true;
  if (tag === 'enumeration') return traits.primitive !== 'boolean';
  if (tag === 'whiteSpace') return !members;
  if (tag.endsWith('Digits')) return traits.primitive === 'decimal';
  if (tag in BOUNDS) return primitive?.compare !== undefined;
  return item !== undefined || (primitive !== undefined && !primitive.compare && traits.primitive !== 'boolean');
}

function checkedPattern(facet: SourceElement, pattern: string): string {
  try {
    checkNewPattern(pattern);
    return pattern;
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    return facet.fail(`the pattern ${pattern} is not valid: ${error.message}`);
  }
}

/** Reads a single-valued facet, and checks that it is no wider than the base type's. */
function singleFacet(facet: SourceElement, text: string, base: Datatype): string | number {
  const { tag } = facet;
  const refuseWider = (other: string, value: unknown): never =>
    facet.fail(`${tag} ${text} does not keep within the base type's ${other} ${value}`);
  if (tag === 'whiteSpace') {
    const strength = WHITE_SPACE.indexOf(text as WhiteSpace);
    if (strength < 0) facet.fail(`whiteSpace must be one of ${WHITE_SPACE.join(', ')}`);
    return strength < WHITE_SPACE.indexOf(base.whiteSpace) ? refuseWider(tag, base.whiteSpace) : text;
  }
  if (tag in BOUNDS) {
    if (base.traits.isLexical?.(text) === false || parse(base, text) === undefined) {
      facet.fail(`${tag} '${text}' is not ${base.traits.noun}`);
    }
    for (const other of BOUND_NAMES) {
      const order = orderOf(base, text, base.facets[other]);
      const mayEqual = other.endsWith('Inclusive') || other === tag;
      // A bound replaces the base's, so it must certainly be as narrow. P30D and P1M, for example, cannot be compared.
      const isInDoubt = other === tag && base.facets[other] !== undefined && Number.isNaN(order);
      if ((other.startsWith('min') ? order < 0 : order > 0) || (order === 0 && !mayEqual) || isInDoubt)
        refuseWider(other, base.facets[other]);
    }
    return text;
  }
  const count = Math.min(Math.abs(Number(text)), Number.MAX_SAFE_INTEGER);
  if (!COUNT.test(text) || (tag === 'totalDigits' && count === 0)) facet.fail(`${tag} '${text}' is not a valid count`);
  const inherited = base.facets[tag as Count] ?? count;
  const isWider = tag === 'length' ? count !== inherited : tag === 'minLength' ? count < inherited : count > inherited;
  return isWider ? refuseWider(tag, inherited) : count;
}

const parse = ({ primitive }: Datatype, text: string): unknown => primitive?.parse(text, () => undefined);

/** Compares two values of the base type. NaN if either is absent, or if they cannot be compared. */
function orderOf(base: Datatype, a: string | undefined, b: string | undefined): number {
  if (a === undefined || b === undefined) return Number.NaN;
  return base.primitive?.compare?.(parse(base, a), parse(base, b)) ?? Number.NaN;
}

function isUnchanged(tag: string, value: string | number, base: Datatype): boolean {
  return tag in BOUNDS
    ? orderOf(base, `${value}`, base.facets[tag as Bound]) === 0
    : value === base.facets[tag as Count];
}

function isFixed(compilation: Compilation, key: string, tag: string): boolean {
  const source = compilation.typeSources.get(key);
  if (!source) return false;
  const facet = (source.child('restriction') ?? source).child(tag);
  return facet?.flag('fixed') ?? isFixed(compilation, compilation.schema.definition(key).base ?? '', tag);
}

function checkTogether(restriction: SourceElement, own: Facets, base: Datatype): void {
  const all = { ...base.facets, ...own };
  const refuse = (low: Count | Bound, high: Count | Bound): never =>
    restriction.fail(`${low} ${all[low]} and ${high} ${all[high]} contradict each other`);
  for (const [low, high] of ORDERED_COUNTS) if ((all[low] ?? 0) > (all[high] ?? Infinity)) refuse(low, high);
  for (const side of ['min', 'max'] as const) {
    if (own[`${side}Inclusive`] !== undefined && own[`${side}Exclusive`] !== undefined) {
      restriction.fail(`a type cannot have both ${side}Inclusive and ${side}Exclusive`);
    }
  }
  for (const low of ['minInclusive', 'minExclusive'] as const) {
    for (const high of ['maxInclusive', 'maxExclusive'] as const) {
      const order = orderOf(base, own[low], own[high]);
      if (order > 0 || (order === 0 && low.slice(3) !== high.slice(3))) refuse(low, high);
    }
  }
}

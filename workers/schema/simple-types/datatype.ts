// A compiled simple type, which parses and validates values: https://www.w3.org/TR/xmlschema-2/#cvc-datatype-valid

import { PRIMITIVES, type PrefixResolver, type Primitive } from '../../datatypes/primitives.ts';
import type { Traits } from '../../datatypes/value.ts';
import {
  Fault,
  type Literal,
  normalise,
  quoted,
  resolverOf,
  type Value,
  type WhiteSpace,
} from '../../datatypes/value.ts';
import type { Facets, SimpleType } from '../components.ts';
import { ANY_SIMPLE_TYPE, BUILT_IN_TRAITS } from './built-ins.ts';
import { enumerationCheck, type FacetCheck, measureChecks, patternCheck } from './facets.ts';

export class Datatype {
  readonly item: Datatype | undefined;
  readonly members: Datatype[] | undefined;
  /** Undefined for lists and unions. */
  readonly primitive: Primitive | undefined;
  readonly traits: Traits;
  /** The facets in force: those of its base, overridden by its own. */
  readonly facets: Facets;
  readonly whiteSpace: WhiteSpace;
  /** Whether its values may be IDs, or refer to IDs or entities. */
  readonly hasRole: boolean;
  readonly hasQNames: boolean;
  /** Whether every text is a valid value with no further meaning, so that values need not be read. */
  readonly acceptsAll: boolean;
  private readonly patterns: FacetCheck[];
  private readonly enumeration: FacetCheck | undefined;
  private readonly checks: FacetCheck[];

  constructor(key: string, definition: SimpleType, datatypeOf: (key: string) => Datatype) {
    const { itemType, memberTypes, facets = {} } = definition;
    const base = key === ANY_SIMPLE_TYPE || itemType || memberTypes ? undefined : datatypeOf(definition.base);
    this.item = itemType ? datatypeOf(itemType) : base?.item;
    this.members = memberTypes?.map(datatypeOf) ?? base?.members;
    this.traits = { ...base?.traits, ...BUILT_IN_TRAITS.get(key) };
    this.primitive = this.traits.primitive ? PRIMITIVES[this.traits.primitive] : undefined;
    this.facets = { ...base?.facets, ...facets };
    this.whiteSpace = this.facets.whiteSpace ?? (this.item ? 'collapse' : 'preserve');

    const parts = this.item ? [this.item] : (this.members ?? []);
    this.hasRole = this.traits.role !== undefined || parts.some((part) => part.hasRole);
    this.hasQNames = /^(?:QName|NOTATION)$/.test(this.traits.primitive ?? '') || parts.some((part) => part.hasQNames);

    this.patterns = [...(base?.patterns ?? []), ...(facets.patterns ? [patternCheck(facets.patterns)] : [])];
    this.enumeration =
      base && facets.enumeration
        ? enumerationCheck(facets.enumeration, (literal) => base.readLiteral(literal))
        : base?.enumeration;
    this.checks = [
      ...(this.enumeration ? [this.enumeration] : []),
      ...this.patterns,
      ...measureChecks(this.facets, this.primitive),
    ];
    this.acceptsAll = this.primitive === PRIMITIVES.string && !this.traits.isLexical && this.checks.length === 0;
  }

  read(written: string, resolve: PrefixResolver): Value | Fault {
    const text = normalise(written, this.whiteSpace);
    const value = this.parse(text, resolve);
    if (value instanceof Fault) return value;
    for (const check of this.checks) {
      const fault = check(value);
      if (fault) return fault;
    }
    return value;
  }

  readLiteral(literal: Literal): Value | Fault {
    return this.read(literal.text, resolverOf(literal));
  }

  private parse(text: string, resolve: PrefixResolver): Value | Fault {
    const { traits, item, members } = this;
    if (members) return readUnion(members, text, resolve);
    if (item) {
      const items: Value[] = [];
      for (const word of text === '' ? [] : text.split(' ')) {
        const value = item.read(word, resolve);
        if (value instanceof Fault) return value;
        items.push(value);
      }
      return { text, traits, parsed: undefined, items };
    }
    const parsed = traits.isLexical?.(text) === false ? undefined : this.primitive?.parse(text, resolve);
    if (parsed === undefined) return new Fault(`${quoted(text)} is not ${traits.noun}`, [`${traits.noun}`]);
    return { text, traits, parsed, items: undefined };
  }
}

function readUnion(members: Datatype[], text: string, resolve: PrefixResolver): Value | Fault {
  let expected: string[] = [];
  for (const member of members) {
    const value = member.read(text, resolve);
    if (!(value instanceof Fault)) return value;
    expected = expected.concat(value.expected);
  }
  return new Fault(`${quoted(text)} fits none of the types of its union`, [...new Set(expected)]);
}

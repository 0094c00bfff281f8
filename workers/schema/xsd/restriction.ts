// Checks that a restriction allows nothing that its base does not:
// https://www.w3.org/TR/xmlschema-1/#derivation-ok-restriction
//
// Content models are compared by running their automata side by side. That accepts every restriction that the spec's
// particle-by-particle rules accept, and also the harmless ones that those rules refuse.

import { expandedName, localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { declarationAt } from '../check/assessment.ts';
import type { Wildcard } from '../components.ts';
import type { ContentModel, ContentState, Term } from '../content/content-model.ts';
import { occurrenceRange } from '../content/occurrences.ts';
import { allowsNamespace, isSubset } from '../content/wildcards.ts';
import { derivationSteps, methodOf } from '../derivation.ts';
import type { Schema, Type } from '../schema.ts';
import { ANYTHING } from '../simple-types/built-ins.ts';
import { keepsFixedValue } from './value-constraints.ts';

/**
 * Large occurrence counts make many states. Beyond this many pairs, only names, declarations and counts are compared.
 */
const MAX_STATE_PAIRS = 1000;
/** That fallback comparison is quadratic in the number of particles, so it is skipped beyond this. */
const MAX_TERM_PAIRS = 10_000_000;
/** Stands for any name or namespace that the schema does not mention. No real one can contain a line feed. */
const UNDECLARED = '\n';
const STRICTNESS: Wildcard['process'][] = ['skip', 'lax', 'strict'];

/** Describes something that `derived` allows and `base` does not, or returns undefined. */
export function restrictionFault(schema: Schema, derived: Type, base: Type): string | undefined {
  return attributeFault(schema, derived, base) ?? contentFault(schema, derived, base);
}

function restricts(schema: Schema, derived: string, base: string): boolean {
  const steps = derivationSteps(derived, base, (key) => schema.definition(key));
  return steps?.every((step) => methodOf(step) === 'restriction') ?? false;
}

const isAsStrict = (derived: Wildcard, base: Wildcard): boolean =>
  STRICTNESS.indexOf(derived.process) >= STRICTNESS.indexOf(base.process);

function attributeFault(schema: Schema, derived: Type, base: Type): string | undefined {
  const { attributeWildcard: allowed } = base;
  for (const use of derived.attributes.values()) {
    const original = base.attributes.get(use.name);
    const what = `the attribute ${localPart(use.name)}`;
    if (!original) {
      if (!allowed || !allowsNamespace(allowed, namespacePart(use.name))) return `it adds ${what}`;
    } else if (!restricts(schema, use.type, original.type))
      return `it gives ${what} a type that is not derived from the base's`;
    else if (!keepsFixedValue(original.value, use.value, schema.datatype(use.type)))
      return `it changes the fixed value of ${what}`;
  }
  for (const { name, required } of base.attributes.values()) {
    if (required && !derived.attributes.get(name)?.required)
      return `it does not require the attribute ${localPart(name)}`;
  }
  const own = derived.attributeWildcard;
  if (!own) return undefined;
  const isNarrower = allowed && isSubset(own, allowed) && isAsStrict(own, allowed);
  return isNarrower ? undefined : 'its attribute wildcard allows more';
}

function contentFault(schema: Schema, derived: Type, base: Type): string | undefined {
  if (base.content === 'simple') {
    if (derived.content !== 'simple') return 'it does not have simple content';
    const isNarrower = restricts(schema, simpleTypeOf(derived), simpleTypeOf(base));
    return isNarrower ? undefined : "its text has a type that is not derived from the base's";
  }
  if (base.content !== 'mixed' && derived.content === 'mixed') return 'it allows text';
  const names = sampleNames([derived.model, base.model]);
  const pairs = new Map<string, [ContentState, ContentState]>([['', [derived.model.start, base.model.start]]]);
  for (const [ours, theirs] of pairs.values()) {
    if (ours.isFinal && !theirs.isFinal) return 'it allows content to be left out';
    for (const name of new Set(ours.expected().flatMap((term) => namesOf(term, names)))) {
      const next = ours.next(name);
      if (!next) continue;
      const counterpart = theirs.next(name);
      if (!counterpart) return `it allows ${describe(name)} where the base does not`;
      const fault = elementFault(schema, name, next.term, counterpart.term);
      if (fault) return `it ${fault} ${describe(name)}`;
      if (pairs.size < MAX_STATE_PAIRS) pairs.set(`${next.key}|${counterpart.key}`, [next, counterpart]);
    }
  }
  return pairs.size < MAX_STATE_PAIRS ? undefined : unorderedFault(schema, derived, base, names);
}

/** The fallback for models with too many states: it compares them without regard to the order of children. */
function unorderedFault(schema: Schema, derived: Type, base: Type, names: string[]): string | undefined {
  const [ours, theirs] = [derived.model.terms, base.model.terms];
  if ((ours.length + theirs.length) ** 2 > MAX_TERM_PAIRS) return undefined;
  for (const term of ours) {
    for (const name of term.usableNames) {
      const faults = theirs
        .filter((other) => other.matches(name))
        .map((other) => elementFault(schema, name, term, other));
      if (faults.length === 0) return `it allows ${describe(name)} where the base does not`;
      if (faults.every(Boolean)) return `it ${faults[0]} ${describe(name)}`;
    }
  }
  const namesByLeaf = new Map([...ours, ...theirs].map((term) => [term.particle, namesOf(term, names)]));
  for (const counted of [...theirs.map((term) => namesOf(term, names)), names].map((kind) => new Set(kind))) {
    const [[least, most], [baseLeast, baseMost]] = [derived, base].map(({ definition }) =>
      occurrenceRange(definition.kind === 'complex' ? definition.particle : undefined, (leaf) => {
        const own = namesByLeaf.get(leaf) ?? [];
        return [Number(own.every((name) => counted.has(name))), Number(own.some((name) => counted.has(name)))];
      }),
    );
    const what = counted.size === 1 ? describe([...counted][0]) : 'elements';
    if (counted.size > 0 && most > baseMost) return `it allows ${what} more often than the base does`;
    if (counted.size > 0 && least < baseLeast) return `it requires ${what} less often than the base does`;
  }
  return undefined;
}

const simpleTypeOf = ({ definition, key }: Type): string =>
  (definition.kind === 'complex' && definition.simpleType) || key;

const describe = (name: string): string =>
  name.includes(UNDECLARED) ? "a wildcard's element" : `the element ${localPart(name)}`;

/** The names that a term matches. For a wildcard, those are taken from the sample `names`. */
const namesOf = (term: Term, names: string[]): string[] =>
  term.particle.kind === 'any' ? names.filter((name) => term.matches(name)) : term.usableNames;

/** A sample of element names, with one for each distinct way in which the models can treat a child. */
function sampleNames(models: ContentModel[]): string[] {
  const terms = models.flatMap((model) => model.terms);
  const namespaces = terms.flatMap(({ particle }) => (particle.kind === 'any' ? particle.wildcard.namespaces : []));
  const undeclared = [...namespaces, '', UNDECLARED].map((namespace) => expandedName(namespace, UNDECLARED));
  return [...new Set([...undeclared, ...terms.flatMap(({ usableNames }) => usableNames)])];
}

/**
 * Compares the terms that match one child in the restriction and in the base. The result completes "it … the element
 * x".
 */
function elementFault(schema: Schema, name: string, ours: Term, theirs: Term): string | undefined {
  const own = ours.particle.kind === 'any' ? ours.particle.wildcard : undefined;
  if (theirs.particle.kind === 'any') {
    const { wildcard } = theirs.particle;
    // The wildcard of xs:anyType is exempt: https://www.w3.org/TR/xmlschema-1/#rcase-NSSubset
    if (!own || wildcard === ANYTHING || isAsStrict(own, wildcard)) return undefined;
    return `has processContents="${own.process}", where the base has "${wildcard.process}", for`;
  }
  const [derived, base] = [ours, theirs].map((term) => declarationAt(schema, term, name));
  if (own && (own.process === 'skip' || (own.process === 'lax' && !derived)))
    return "does not check the base's type of";
  if (!derived || !base || derived === base) return undefined;
  if (!restricts(schema, derived.type, base.type)) return "has a type that does not restrict the base's for";
  if (derived.nillable && !base.nillable) return 'allows nil for';
  const unblocked = base.block?.find((method) => !derived.block?.includes(method));
  if (unblocked) return `does not block ${unblocked}, as the base does, for`;
  const type = schema.type(derived.type);
  const datatype = type.content === 'simple' ? type.datatype : undefined;
  return keepsFixedValue(base.value, derived.value, datatype) ? undefined : 'changes the fixed value of';
}

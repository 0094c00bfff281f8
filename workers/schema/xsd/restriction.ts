// A restriction allows nothing that its base does not: https://www.w3.org/TR/xmlschema-1/#derivation-ok-restriction
//
// Content models are compared by running them side by side, which accepts every restriction that the spec's
// particle-by-particle rules do, and the harmless ones that those rules refuse.

import { declarationAt } from '../check/assessment.ts';
import { expandedName, localPart, namespacePart, type Wildcard } from '../components.ts';
import type { ContentModel, ContentState, Term } from '../content/content-model.ts';
import { allowsNamespace, isSubset } from '../content/wildcards.ts';
import { derivationSteps, methodOf } from '../derivation.ts';
import type { Schema, Type } from '../schema.ts';
import { keepsFixedValue } from './value-constraints.ts';

/** Large counts make many states. Past this many, the rest are taken on trust. */
const MAX_STATE_PAIRS = 1000;
/** No name or namespace that a schema can write has a line feed. */
const UNDECLARED = '\n';
const STRICTNESS: Wildcard['process'][] = ['skip', 'lax', 'strict'];

/** What `derived` does that `base` does not allow, if anything. */
export function restrictionFault(schema: Schema, derived: Type, base: Type): string | undefined {
  return attributeFault(schema, derived, base) ?? contentFault(schema, derived, base);
}

function restricts(schema: Schema, derived: string, base: string): boolean {
  const steps = derivationSteps(derived, base, (key) => schema.definition(key));
  return steps?.every((step) => methodOf(step) === 'restriction') ?? false;
}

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
  const isNarrower =
    allowed && isSubset(own, allowed) && STRICTNESS.indexOf(own.process) >= STRICTNESS.indexOf(allowed.process);
  return isNarrower ? undefined : 'its attribute wildcard allows more';
}

function contentFault(schema: Schema, derived: Type, base: Type): string | undefined {
  if (base.content === 'simple') return derived.content === 'simple' ? undefined : 'it does not have simple content';
  if (base.content !== 'mixed' && derived.content === 'mixed') return 'it allows text';
  const names = sampleNames([derived.model, base.model]);
  const pairs = new Map<string, [ContentState, ContentState]>([['', [derived.model.start, base.model.start]]]);
  for (const [ours, theirs] of pairs.values()) {
    if (ours.isFinal && !theirs.isFinal) return 'it allows content to be left out';
    for (const term of ours.expected()) {
      for (const name of term.particle.kind === 'any' ? names : term.usableNames) {
        const next = term.matches(name) && ours.next(name);
        if (!next) continue;
        const what = name.includes(UNDECLARED) ? "a wildcard's element" : `the element ${localPart(name)}`;
        const counterpart = theirs.next(name);
        if (!counterpart) return `it allows ${what} where the base does not`;
        const fault = elementFault(schema, name, term, counterpart.term);
        if (fault) return `it ${fault} ${what}`;
        if (pairs.size < MAX_STATE_PAIRS) pairs.set(`${next.key}|${counterpart.key}`, [next, counterpart]);
      }
    }
  }
  return undefined;
}

/** One name for each way in which the models can treat a child. */
function sampleNames(models: ContentModel[]): string[] {
  const terms = models.flatMap((model) => model.terms);
  const namespaces = terms.flatMap(({ particle }) => (particle.kind === 'any' ? particle.wildcard.namespaces : []));
  const undeclared = [...namespaces, '', UNDECLARED].map((namespace) => expandedName(namespace, UNDECLARED));
  return [...new Set([...undeclared, ...terms.flatMap(({ usableNames }) => usableNames)])];
}

function elementFault(schema: Schema, name: string, ours: Term, theirs: Term): string | undefined {
  if (ours.particle.kind === 'any' || theirs.particle.kind === 'any') return undefined;
  const [derived, base] = [ours, theirs].map((term) => declarationAt(schema, term, name));
  if (!derived || !base || derived === base) return undefined;
  if (!restricts(schema, derived.type, base.type)) return "has a type that does not restrict the base's for";
  if (derived.nillable && !base.nillable) return 'allows nil for';
  const type = schema.type(derived.type);
  const datatype = type.content === 'simple' ? type.datatype : undefined;
  return keepsFixedValue(base.value, derived.value, datatype) ? undefined : 'changes the fixed value of';
}

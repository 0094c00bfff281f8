// The type hierarchy: https://www.w3.org/TR/xmlschema-1/#cos-ct-derived-ok

import type { Derivation, TypeDefinition } from './components.ts';

export type DefinitionLookup = (key: string) => TypeDefinition;

/** The types from `derived` up to, but not including, `base`. Undefined if `derived` is not derived from `base`. */
export function derivationSteps(derived: string, base: string, lookUp: DefinitionLookup): TypeDefinition[] | undefined {
  const steps: TypeDefinition[] = [];
  for (let key: string | undefined = derived; key !== undefined; key = steps[steps.length - 1].base) {
    if (key === base) return steps;
    steps.push(lookUp(key));
  }
  for (const member of membersOf(lookUp(base), lookUp)) {
    const viaMember = derivationSteps(derived, member, lookUp);
    if (viaMember) return [...viaMember, lookUp(member)];
  }
  return undefined;
}

export function methodOf(type: TypeDefinition): Derivation {
  return (type.kind === 'complex' && type.derivation) || 'restriction';
}

export function blockOf(type: TypeDefinition): Derivation[] {
  return (type.kind === 'complex' && type.block) || [];
}

function membersOf(type: TypeDefinition, lookUp: DefinitionLookup): string[] {
  if (type.kind === 'complex' || type.itemType) return [];
  return type.memberTypes ?? membersOf(lookUp(type.base), lookUp);
}

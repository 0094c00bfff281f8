// Checks that a redefinition extends or restricts what it replaces: https://www.w3.org/TR/xmlschema-1/#src-redefine

import { localPart } from '../../nodes/expanded-names.ts';
import type { ComplexType, SchemaRecord } from '../components.ts';
import { Schema } from '../schema.ts';
import { compileAttributeGroup } from './attributes.ts';
import type { Compilation } from './compilation.ts';
import { chargeModel, compileGroup } from './particles.ts';
import { restrictionFault } from './restriction.ts';
import type { SourceElement } from './source.ts';

/** Call this before the types are compiled, because a replaced group may contain anonymous types. */
export function checkRedefinition(
  compilation: Compilation,
  redefinition: SourceElement,
  original: SourceElement,
): void {
  const name = localPart(redefinition.name);
  if (redefinition.tag.endsWith('Type')) {
    const body = redefinition.child('simpleContent', 'complexContent') ?? redefinition;
    const derivation = body.child('restriction', 'extension');
    const base = derivation?.get('base');
    if (base === undefined || derivation?.resolve(base) !== redefinition.name)
      redefinition.fail(`a redefinition of ${name} must have ${name} as its base`);
    return;
  }
  const [reference, second] = selfReferences(redefinition, redefinition);
  if (second) second.fail(`a redefinition of ${name} can refer to ${name} only once`);
  if (!reference) checkRestricts(compilation, redefinition, original);
  else if (['minOccurs', 'maxOccurs'].some((bound) => Number(reference.get(bound) ?? 1) !== 1))
    reference.fail(`in a redefinition of ${name}, the reference to ${name} must have a minOccurs and maxOccurs of 1`);
}

/**
 * A group's references to itself. Those inside an element's type mean the redefinition, not the original, and are
 * skipped.
 */
function selfReferences(redefinition: SourceElement, within: SourceElement): SourceElement[] {
  return within.children.flatMap((child) => {
    if (child.tag === redefinition.tag) return child.resolve(child.get('ref') ?? '') === redefinition.name ? child : [];
    return child.tag === 'element' ? [] : selfReferences(redefinition, child);
  });
}

/** Checks that one group restricts another, by wrapping each in a type and comparing the types. */
function checkRestricts(compilation: Compilation, redefinition: SourceElement, original: SourceElement): void {
  const types = new Map<string, SchemaRecord>([
    ['redefinition', typeHolding(compilation, redefinition)],
    ['original', typeHolding(compilation, original)],
  ]);
  compilation.laterChecks.push(() => {
    const schema = new Schema((key) => types.get(key) ?? compilation.records.get(key));
    const fault = restrictionFault(schema, schema.type('redefinition'), schema.type('original'));
    const name = localPart(redefinition.name);
    if (fault) redefinition.fail(`a redefinition that does not refer to ${name} must restrict it, but ${fault}`);
  });
}

function typeHolding(compilation: Compilation, group: SourceElement): ComplexType {
  if (group.tag === 'attributeGroup') {
    const { uses, wildcard } = compileAttributeGroup(compilation, group);
    return { kind: 'complex', content: 'empty', attributes: [...uses.values()], attributeWildcard: wildcard };
  }
  const particle = compileGroup(compilation, group);
  chargeModel(compilation, group, particle);
  return { kind: 'complex', content: 'elements', particle };
}

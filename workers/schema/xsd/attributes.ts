// Compiles attributes, attribute groups and wildcards: https://www.w3.org/TR/xmlschema-1/#declare-attribute

import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { type AttributeDeclaration, type AttributeUse, type Wildcard, XSI_NAMESPACE } from '../components.ts';
import { intersection } from '../content/wildcards.ts';
import { ANY_SIMPLE_TYPE } from '../simple-types/built-ins.ts';
import type { Compilation } from './compilation.ts';
import type { SourceElement } from './source.ts';
import { compileValueConstraint, keepsFixedValue } from './value-constraints.ts';

export interface AttributeSet {
  uses: Map<string, AttributeUse>;
  prohibited: Set<string>;
  wildcard: Wildcard | undefined;
}

export function compileAttribute(compilation: Compilation, source: SourceElement): AttributeDeclaration {
  return compilation.once(source, () => {
    const { name, documentation } = source;
    if (localPart(name) === 'xmlns' || namespacePart(name) === XSI_NAMESPACE) {
      source.fail(`the attribute ${localPart(name)} is reserved, and cannot be declared`);
    }
    const type = compilation.simple(compilation.typeOf(source, 'type') ?? ANY_SIMPLE_TYPE, source);
    return { name, type, value: compileValueConstraint(compilation, source, type), documentation };
  });
}

export function compileAttributeGroup(compilation: Compilation, source: SourceElement): AttributeSet {
  return compilation.once(source, () => compileAttributeSet(compilation, source));
}

/** The attributes and wildcard declared directly in a type, a derivation or an attribute group. */
export function compileAttributeSet(compilation: Compilation, owner: SourceElement): AttributeSet {
  const own = owner.child('anyAttribute');
  const set: AttributeSet = { uses: new Map(), prohibited: new Set(), wildcard: own && compileWildcard(own) };
  const add = (use: AttributeUse, source: SourceElement): void => {
    // The same use may arrive twice, if one attribute group is included through two others.
    if ((set.uses.get(use.name) ?? use) !== use) source.fail(`the attribute ${localPart(use.name)} is declared twice`);
    set.uses.set(use.name, use);
  };
  for (const child of owner.children) {
    if (child.tag === 'attribute') {
      const use = compileUse(compilation, child);
      if (child.get('use') === 'prohibited') set.prohibited.add(use.name);
      else add(use, child);
    } else if (child.tag === 'attributeGroup') {
      const group = compilation.definitions.find('attributeGroup', child, child.get('ref') ?? '');
      const { uses, wildcard } = compileAttributeGroup(compilation, group);
      for (const use of uses.values()) add(use, child);
      if (wildcard) set.wildcard = set.wildcard ? intersection(set.wildcard, wildcard) : wildcard;
    }
  }
  return set;
}

function compileUse(compilation: Compilation, source: SourceElement): AttributeUse {
  const use = source.get('use') ?? 'optional';
  const required = use === 'required' || undefined;
  if (use !== 'optional' && source.attributes.has('default')) source.fail(`a ${use} attribute cannot have a default`);
  const ref = source.get('ref');
  if (ref === undefined) return { ...compileAttribute(compilation, source), required };
  const global = compileAttribute(compilation, compilation.definitions.find('attribute', source, ref));
  const value = compileValueConstraint(compilation, source, global.type) ?? global.value;
  if (!keepsFixedValue(global.value, value, compilation.schema.datatype(global.type))) {
    source.fail(`the declaration of ${ref} fixes its value at '${global.value?.text}'`);
  }
  return { ...global, value, required, documentation: source.documentation ?? global.documentation };
}

/** Compiles an xs:any or xs:anyAttribute. */
export function compileWildcard(source: SourceElement): Wildcard {
  const process = (source.get('processContents') ?? 'strict') as Wildcard['process'];
  const constraint = source.get('namespace') ?? '##any';
  const target = source.document.namespace;
  if (constraint === '##any') return { allows: 'except', namespaces: [], process };
  if (constraint === '##other') return { allows: 'except', namespaces: [...new Set([target, ''])], process };
  const namespaces = source.words('namespace').map((word) => {
    if (word === '##targetNamespace') return target;
    if (word === '##local') return '';
    return word.startsWith('##') ? source.fail(`${word} cannot stand in a list of namespaces`) : word;
  });
  return { allows: 'only', namespaces, process };
}

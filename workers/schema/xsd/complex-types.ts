// Compiles complex types, with all that they inherit expanded in place: https://www.w3.org/TR/xmlschema-1/#declare-type

import { localPart } from '../../nodes/expanded-names.ts';
import type { ComplexType, Derivation, Particle, TypeDefinition } from '../components.ts';
import { union } from '../content/wildcards.ts';
import { ANY_TYPE } from '../simple-types/built-ins.ts';
import { compileAttributeSet } from './attributes.ts';
import type { Compilation } from './compilation.ts';
import { chargeModel, compileParticle } from './particles.ts';
import { compileFacets } from './simple-types.ts';
import type { SourceElement } from './source.ts';

type Content = Pick<ComplexType, 'content' | 'simpleType' | 'particle'>;

/** The type's xs:extension or xs:restriction element, or the type itself if it has neither. */
export const derivationOf = (source: SourceElement): SourceElement =>
  source.child('simpleContent', 'complexContent')?.children[0] ?? source;

export function compileComplexType(compilation: Compilation, source: SourceElement): ComplexType {
  const body = derivationOf(source);
  const derivation: Derivation = body.tag === 'extension' ? 'extension' : 'restriction';
  const baseKey = body === source ? ANY_TYPE : compilation.typeNamed(body, body.get('base') ?? '');
  const base = compilation.schema.definition(baseKey);
  compilation.checkNotFinal(baseKey, derivation, body);
  const content = source.child('simpleContent')
    ? simpleContent(compilation, body, baseKey, base)
    : complexContent(compilation, source, baseKey, base);
  if (content.particle) chargeModel(compilation, source, content.particle);
  const block = source.controls('block', ['extension', 'restriction']);
  return {
    kind: 'complex',
    name: source.isGlobal ? source.name : undefined,
    base: baseKey,
    derivation,
    abstract: source.flag('abstract'),
    block: block.length > 0 ? block : undefined,
    ...content,
    ...attributesOf(compilation, body, base),
    documentation: source.documentation,
  };
}

function simpleContent(compilation: Compilation, body: SourceElement, baseKey: string, base: TypeDefinition): Content {
  const label = compilation.labelOf(baseKey);
  const inherited = base.kind === 'simple' ? baseKey : base.simpleType;
  if (body.tag === 'extension') {
    return { content: 'simple', simpleType: inherited ?? body.fail(`the base ${label} does not have simple content`) };
  }
  if (base.kind === 'simple') return body.fail(`${label} is a simple type, which simple content can only extend`);
  const inline = body.child('simpleType');
  const restricted = inline && (inherited || base.content === 'mixed') ? compilation.keyOf(inline) : inherited;
  if (restricted === undefined) return body.fail(`the base ${label} does not have simple content`);
  const facets = compileFacets(compilation, body, restricted);
  if (Object.keys(facets).length === 0) return { content: 'simple', simpleType: restricted };
  const simpleType = compilation.keyOf(body);
  compilation.records.set(simpleType, { kind: 'simple', base: restricted, facets });
  return { content: 'simple', simpleType };
}

function complexContent(
  compilation: Compilation,
  source: SourceElement,
  baseKey: string,
  base: TypeDefinition,
): Content {
  const body = derivationOf(source);
  const label = compilation.labelOf(baseKey);
  if (base.kind === 'simple') return body.fail(`${label} is a simple type; derive from it in simpleContent`);
  const wrapper = source.child('complexContent');
  const isMixed = (wrapper?.attributes.has('mixed') ? wrapper : source).flag('mixed');
  const model = body.child('group', 'all', 'choice', 'sequence');
  const compiled = model && compileParticle(compilation, model);
  const isBare =
    model?.tag !== 'group' && model?.children.length === 0 && (model.tag !== 'choice' || compiled?.min === 0);
  const particle = isBare ? undefined : compiled;
  const content = isMixed ? 'mixed' : particle ? 'elements' : 'empty';
  if (body.tag !== 'extension' || base.content === 'empty') return { content, particle };
  if (content === 'empty') return { content: base.content, simpleType: base.simpleType, particle: base.particle };
  if (base.content === 'simple') body.fail(`${label} has simple content, which cannot be extended with elements`);
  if (base.content !== content) body.fail(`an extension must be mixed exactly if its base ${label} is`);
  return {
    content,
    particle: base.particle && particle ? joined(body, base.particle, particle) : (base.particle ?? particle),
  };
}

function joined(body: SourceElement, first: Particle, second: Particle): Particle {
  if (first.kind === 'all' && second.kind === 'all') body.failAsVersion11('extending an all group');
  if (first.kind === 'all' || second.kind === 'all')
    body.fail('an all group cannot be joined with other elements by extension');
  const itemsOf = (particle: Particle): Particle[] =>
    particle.kind === 'sequence' && particle.min === 1 && particle.max === 1 ? particle.particles : [particle];
  return { kind: 'sequence', min: 1, max: 1, particles: [...itemsOf(first), ...itemsOf(second)] };
}

function attributesOf(
  compilation: Compilation,
  body: SourceElement,
  base: TypeDefinition,
): Pick<ComplexType, 'attributes' | 'attributeWildcard'> {
  const { uses, prohibited, wildcard } = compileAttributeSet(compilation, body);
  const { attributes = [], attributeWildcard } = base.kind === 'complex' ? base : {};
  const isExtension = body.tag === 'extension';
  const kept = attributes.filter(({ name }) => isExtension || !prohibited.has(name));
  const all = new Map(kept.map((use) => [use.name, use]));
  for (const use of uses.values()) {
    if (isExtension && (all.get(use.name) ?? use) !== use) {
      body.fail(`the base type already has the attribute ${localPart(use.name)}`);
    }
    all.set(use.name, use);
  }
  const inherited = isExtension ? attributeWildcard : undefined;
  return {
    attributes: all.size > 0 ? [...all.values()] : undefined,
    attributeWildcard: wildcard && inherited ? union(wildcard, inherited) : (wildcard ?? inherited),
  };
}

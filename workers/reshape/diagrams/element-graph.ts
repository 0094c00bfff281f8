// Reads a stored schema as a graph of elements and the elements that they may contain.

import { localPart } from '../../nodes/expanded-names.ts';
import { XylemError } from '../../protocol/errors.ts';
import {
  type ComplexType,
  type ElementDeclaration,
  type LeafParticle,
  type Particle,
  typeKey,
} from '../../schema/components.ts';
import type { Schema } from '../../schema/schema.ts';

/** An element declaration. `type` is missing for an element that a DTD mentions but never declares. */
export type Element = Pick<ElementDeclaration, 'name' | 'abstract' | 'substitutes'> & { type?: string };

export const identityOf = ({ name, type = typeKey('') }: Element): string => `${name} ${type}`;

export function complexTypeOf(schema: Schema, { type }: Element): ComplexType | undefined {
  const definition = type === undefined ? undefined : schema.definition(type);
  return definition?.kind === 'complex' ? definition : undefined;
}

export function globalElement(schema: Schema, name: string): Element {
  return schema.element(name) ?? { name };
}

/** The elements that a particle matches: its own element and the members of its substitution group. */
export function elementsAt(schema: Schema, leaf: LeafParticle): Element[] {
  if (leaf.kind === 'any') return [];
  if (leaf.kind === 'element') return [leaf.element];
  const head = globalElement(schema, leaf.name);
  const concrete = [head, ...(head.substitutes ?? []).map((name) => globalElement(schema, name))].filter(
    (element) => !element.abstract,
  );
  return concrete.length > 0 ? concrete : [head];
}

function elementsIn(schema: Schema, particle: Particle): Element[] {
  if (particle.max === 0) return [];
  return 'particles' in particle
    ? particle.particles.flatMap((inner) => elementsIn(schema, inner))
    : elementsAt(schema, particle);
}

/** The elements that `element` may contain. Each name is listed once, in the order of its first mention. */
export function childrenOf(schema: Schema, element: Element): Element[] {
  const particle = complexTypeOf(schema, element)?.particle;
  return [...new Map((particle ? elementsIn(schema, particle) : []).map((child) => [child.name, child])).values()];
}

/** Finds a global element by its local name or by `{namespace}local`. */
export function rootNamed(schema: Schema, name: string): Element {
  const { elements } = schema.globals;
  const found = elements.includes(name) ? name : elements.find((other) => localPart(other) === name);
  if (found !== undefined) return globalElement(schema, found);
  const known = elements.slice(0, 20).map(localPart).join(', ') || 'none';
  throw new XylemError('NOT_FOUND', `the schema has no global element ${name}; it has: ${known}`);
}

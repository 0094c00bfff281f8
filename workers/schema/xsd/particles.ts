// Compiles particles, with group references expanded in place: https://www.w3.org/TR/xmlschema-1/#declare-contentModel

import type { GroupParticle, Occurrence, Particle, RefParticle } from '../components.ts';
import { compileWildcard } from './attributes.ts';
import type { Compilation } from './compilation.ts';
import { compileElement } from './elements.ts';
import type { SourceElement } from './source.ts';

/** Size limits. Groups that each refer twice to the previous one would otherwise expand exponentially. */
const MAX_MODEL_PARTICLES = 20_000;
const MAX_SCHEMA_PARTICLES = 1_000_000;
const MAX_MODEL_DEPTH = 500;

/** Compiles a particle. Returns undefined if its maxOccurs is 0. */
export function compileParticle(compilation: Compilation, source: SourceElement): Particle | undefined {
  const occurrence = occurrenceOf(source);
  const particle = particleOf(compilation, source, occurrence);
  if (particle.kind === 'all' && occurrence.max !== 0) {
    if (source.parent?.tag === 'sequence' || source.parent?.tag === 'choice') {
      source.fail('an all group must be the whole content model');
    }
    if (occurrence.max !== 1) source.fail('an all group cannot repeat');
  }
  return occurrence.max === 0 ? undefined : particle;
}

export function compileGroup(compilation: Compilation, source: SourceElement): GroupParticle {
  return compilation.once(source, () => compileParticle(compilation, source.children[0]) as GroupParticle);
}

/** Counts a type's content model against the size limits, and throws if it exceeds them. */
export function chargeModel(compilation: Compilation, source: SourceElement, model: Particle): void {
  let count = 0;
  const visit = (particle: Particle, depth: number): void => {
    if (++count > MAX_MODEL_PARTICLES || depth > MAX_MODEL_DEPTH) {
      source.fail(`this content model has over ${MAX_MODEL_PARTICLES} particles, or over ${MAX_MODEL_DEPTH} levels`);
    }
    if ('particles' in particle) for (const inner of particle.particles) visit(inner, depth + 1);
  };
  visit(model, 0);
  compilation.particleCount += count;
  if (compilation.particleCount > MAX_SCHEMA_PARTICLES) {
    source.fail(`the content models have over ${MAX_SCHEMA_PARTICLES} particles in all`);
  }
}

function particleOf(compilation: Compilation, source: SourceElement, occurrence: Occurrence): Particle {
  const { tag } = source;
  const ref = source.get('ref');
  if (tag === 'any') return { kind: 'any', wildcard: compileWildcard(source), ...occurrence };
  if (tag === 'group') {
    return { ...compileGroup(compilation, compilation.definitions.find('group', source, ref ?? '')), ...occurrence };
  }
  if (tag !== 'element') {
    const particles = source.children.flatMap((child) => compileParticle(compilation, child) ?? []);
    return { kind: tag as GroupParticle['kind'], ...occurrence, particles };
  }
  if (ref === undefined) return { kind: 'element', element: compileElement(compilation, source), ...occurrence };
  const { name } = compilation.definitions.find('element', source, ref);
  const particle: RefParticle = { kind: 'ref', name, ...occurrence, documentation: source.documentation };
  compilation.references.push(particle);
  return particle;
}

function occurrenceOf(source: SourceElement): Occurrence {
  const countOf = (text = '1'): number => Math.min(Math.abs(Number(text)), Number.MAX_SAFE_INTEGER);
  const min = countOf(source.get('minOccurs'));
  const max = source.get('maxOccurs') === 'unbounded' ? null : countOf(source.get('maxOccurs'));
  if (max !== null && min > max) source.fail(`minOccurs ${min} is greater than maxOccurs ${max}`);
  return { min, max };
}

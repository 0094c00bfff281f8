// The least and most children of some kind that a content model allows:
// https://www.w3.org/TR/xmlschema-1/#cos-seq-range

import type { LeafParticle, Particle } from '../components.ts';

export type Range = [least: number, most: number];

/** `countOf` gives the range of counted children for a single occurrence of an element or wildcard particle. */
export function occurrenceRange(particle: Particle | undefined, countOf: (leaf: LeafParticle) => Range): Range {
  if (!particle) return [0, 0];
  const [least, most] =
    'particles' in particle
      ? combined(
          particle.particles.map((inner) => occurrenceRange(inner, countOf)),
          particle.kind === 'choice',
        )
      : countOf(particle);
  return [least * particle.min, most === 0 ? 0 : most * (particle.max ?? Infinity)];
}

function combined(ranges: Range[], isChoice: boolean): Range {
  if (ranges.length === 0) return [0, 0];
  return ranges.reduce((a, b) =>
    isChoice ? [Math.min(a[0], b[0]), Math.max(a[1], b[1])] : [a[0] + b[0], a[1] + b[1]],
  );
}

// Checks the constraints within one complex type: Unique Particle Attribution (each child can match only one particle),
// Element Declarations Consistent (one name has one type), and at most one ID attribute.

import { oneOf } from '../../datatypes/value.ts';
import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import type { AutomatonPosition, Move } from '../content/automaton.ts';
import type { Term } from '../content/content-model.ts';
import { OrderedModel } from '../content/ordered-model.ts';
import { allowsNamespace, overlap } from '../content/wildcards.ts';
import type { Schema, Type } from '../schema.ts';
import type { SourceElement } from './source.ts';

/** The search for ambiguity is quadratic, so it gives up here. The automaton still works if an ambiguity is missed. */
const MAX_CANDIDATES = 500_000;

interface Candidate {
  position: AutomatonPosition<Term>;
  move: Move<Term>;
}

export function checkConsistency(schema: Schema, type: Type, source: SourceElement): void {
  const ids = [...type.attributes.values()].filter((use) => schema.datatype(use.type).traits.role === 'id');
  if (ids.length > 1)
    source.fail(`a type can have one ID attribute, not ${ids.map(({ name }) => localPart(name)).join(' and ')}`);
  if (type.content !== 'elements' && type.content !== 'mixed') return;

  const { model } = type;
  const types = new Map<string, string | undefined>();
  let repeated: string | undefined;
  for (const { particle, names } of model.terms) {
    for (const name of names) {
      const key = (particle.kind === 'element' ? particle.element : schema.element(name))?.type;
      if (types.has(name)) repeated = name;
      // https://www.w3.org/TR/xmlschema-1/#cos-element-consistent
      if ((types.get(name) ?? key) !== key)
        source.fail(`the element ${localPart(name)} has two types in one content model`);
      types.set(name, key);
    }
  }
  if (repeated === undefined && model.terms.every(({ particle }) => particle.kind !== 'any')) return;
  const besideWildcards = new Set<string>();
  const contested = model instanceof OrderedModel ? findAmbiguity(model, besideWildcards) : localPart(repeated ?? '');
  if (contested) {
    source.fail(`the content model is ambiguous: ${contested} could match two particles (Unique Particle Attribution)`);
  }
  if (besideWildcards.size > 0) {
    const names = oneOf([...besideWildcards].map(localPart));
    source.warn(
      `${names} could match both its own declaration and a wildcard, which XSD 1.0 forbids (Unique Particle Attribution); the declaration wins, as in XSD 1.1`,
    );
  }
}

/**
 * Describes an element that two particles could match, if any: https://www.w3.org/TR/xmlschema-1/#cos-nonambig. An
 * element that competes only with a wildcard wins, so it is not ambiguous, but is added to `besideWildcards`.
 */
function findAmbiguity({ automaton }: OrderedModel, besideWildcards: Set<string>): string | undefined {
  const seen = new Set<Move<Term>[]>();
  let candidateCount = 0;
  for (const from of automaton.positions) {
    const { moves } = from.onward;
    if (seen.size === seen.add(moves).size) continue;
    if (candidateCount > MAX_CANDIDATES) break;
    const byName = new Map<string, Candidate[]>();
    const wildcards: Candidate[] = [];
    for (const move of moves) {
      for (const position of move.entered.first) {
        const candidate = { position, move };
        candidateCount++;
        if (position.term.particle.kind === 'any') wildcards.push(candidate);
        for (const name of position.term.names) {
          const rivals = byName.get(name) ?? [];
          if (rivals.some((rival) => compete(moves, rival, candidate))) return localPart(name);
          byName.set(name, [...rivals, candidate]);
        }
      }
    }
    for (const candidate of wildcards) {
      const { particle } = candidate.position.term;
      if (particle.kind !== 'any') continue;
      for (const [name, rivals] of byName) {
        if (!allowsNamespace(particle.wildcard, namespacePart(name))) continue;
        if (rivals.some((rival) => compete(moves, rival, candidate))) besideWildcards.add(name);
      }
      for (const rival of wildcards) {
        const other = rival.position.term.particle;
        if (other.kind === 'any' && overlap(particle.wildcard, other.wildcard) && compete(moves, rival, candidate)) {
          return 'an element that two wildcards allow';
        }
      }
    }
  }
  return undefined;
}

/**
 * Whether both candidates can be possible at once. They cannot if the inner move repeats a group with an exact count,
 * which must either repeat or end. `moves` is ordered from the innermost outwards.
 */
function compete(moves: Move<Term>[], a: Candidate, b: Candidate): boolean {
  if (a.position === b.position) return false;
  if (a.move === b.move) return true;
  const { entered, repeats, kept } = moves.indexOf(a.move) < moves.indexOf(b.move) ? a.move : b.move;
  return !(repeats && entered.isCounted && entered.counters[kept - 2] === entered.counters[kept - 1]);
}

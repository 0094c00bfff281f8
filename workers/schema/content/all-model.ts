// The content model for xs:all: each element at most once, in any order. A state is the set of elements seen so far.

import type { GroupParticle, LeafParticle } from '../components.ts';
import { type ContentModel, type ContentState, type ElementLookup, Term } from './content-model.ts';

const UNSEEN = '-';
const SEEN = '+';

export class AllModel implements ContentModel {
  readonly start: AllState;
  readonly terms: Term[];
  readonly isOptional: boolean;
  readonly indexOf = new Map<string, number>();

  constructor(group: GroupParticle, elementNamed: ElementLookup) {
    this.terms = group.particles.map((particle) => new Term(particle as LeafParticle, elementNamed));
    this.isOptional = group.min === 0;
    for (const [index, { names }] of this.terms.entries()) for (const name of names) this.indexOf.set(name, index);
    this.start = new AllState(this, UNSEEN.repeat(this.terms.length), -1);
  }

  missingBefore(state: AllState, name: string | null): Term | undefined {
    return name === null ? state.expected().find(({ particle }) => particle.min > 0) : undefined;
  }

  mayFollow(earlier: string, later: string): boolean {
    return this.indexOf.get(earlier) !== this.indexOf.get(later);
  }

  recover(state: AllState): AllState {
    return state;
  }
}

class AllState implements ContentState {
  /** One character for each term: SEEN or UNSEEN. */
  readonly key: string;
  private readonly model: AllModel;
  private readonly last: number;

  constructor(model: AllModel, key: string, last: number) {
    this.model = model;
    this.key = key;
    this.last = last;
  }

  get term(): Term {
    return this.model.terms[this.last];
  }

  get isFinal(): boolean {
    const { model, key } = this;
    if (this.last < 0 && model.isOptional) return true;
    return model.terms.every(({ particle }, index) => particle.min === 0 || key[index] === SEEN);
  }

  next(name: string): AllState | null {
    const { model, key } = this;
    const index = model.indexOf.get(name);
    if (index === undefined || key[index] === SEEN) return null;
    return new AllState(model, key.slice(0, index) + SEEN + key.slice(index + 1), index);
  }

  expected(): Term[] {
    return this.model.terms.filter((_, index) => this.key[index] === UNSEEN);
  }
}

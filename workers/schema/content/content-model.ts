// What the validator asks of a content model, whichever way it is matched.

import { namespacePart } from '../../nodes/expanded-names.ts';
import type { ElementDeclaration, LeafParticle } from '../components.ts';
import { allowsNamespace } from './wildcards.ts';

export type ElementLookup = (name: string) => ElementDeclaration | undefined;

/** An element or wildcard particle, with the names it stands for. */
export class Term {
  readonly particle: LeafParticle;
  /** Empty for a wildcard. */
  readonly names: Set<string>;
  /** `names` without an abstract head, which matches only to be refused with a reason. */
  readonly usableNames: string[];

  constructor(particle: LeafParticle, elementNamed: ElementLookup) {
    const own = particle.kind === 'any' ? [] : [particle.kind === 'ref' ? particle.name : particle.element.name];
    const head = particle.kind === 'ref' && particle.isHead ? elementNamed(particle.name) : undefined;
    const substitutes = head?.substitutes ?? [];
    this.particle = particle;
    this.names = new Set([...own, ...substitutes]);
    this.usableNames = head?.abstract ? substitutes : [...this.names];
  }

  matches(name: string): boolean {
    const { particle } = this;
    return particle.kind === 'any' ? allowsNamespace(particle.wildcard, namespacePart(name)) : this.names.has(name);
  }
}

/** Where a content model stands after some children. It is immutable, so it can be kept and resumed. */
export interface ContentState {
  /** What the last child matched. */
  readonly term: Term;
  /** Whether the content may end here. */
  readonly isFinal: boolean;
  /** States of one model with equal keys accept the same rest. */
  readonly key: string;
  /** Null if a child of this name cannot come next. */
  next(name: string): ContentState | null;
  expected(): Term[];
}

/** Stands in for a state over some children. `restore` turns where it ends into where that state would have. */
export interface StandIn {
  state: ContentState;
  restore(end: ContentState): ContentState;
}

export interface ContentModel {
  readonly start: ContentState;
  readonly terms: Term[];
  /** The first term that has to come between `state` and a child `name`, or the end if that is null. */
  missingBefore(state: ContentState, name: string | null): Term | undefined;
  /** Whether some valid content has a child `later` anywhere after a child `earlier`. */
  mayFollow(earlier: string, later: string): boolean;
  /** After a child that does not fit: a state in which it was superfluous, or misspelt, or came early or late. */
  recover(state: ContentState, name: string): ContentState;
  /** States that differ only in a maxOccurs which the next `count` children cannot reach have the same stand-in. */
  standIn?(state: ContentState, count: number): StandIn | undefined;
}

// The interface between the validator and a content model, which is either an `OrderedModel` or an `AllModel`.

import { namespacePart } from '../../nodes/expanded-names.ts';
import type { ElementDeclaration, LeafParticle } from '../components.ts';
import { allowsNamespace } from './wildcards.ts';

export type ElementLookup = (name: string) => ElementDeclaration | undefined;

/** An element or wildcard particle in a content model, with the element names that it matches. */
export class Term {
  readonly particle: LeafParticle;
  /** The element's name and those of its substitutes. Empty for a wildcard. */
  readonly names: Set<string>;
  /** `names` without an abstract head, which is matched only so that the error can say that it is abstract. */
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

/** The state of a content model after some children. It is immutable, so matching can be resumed from it later. */
export interface ContentState {
  /** The term that the last child matched. */
  readonly term: Term;
  /** Whether the content may end here. */
  readonly isFinal: boolean;
  /** States of one model that have equal keys accept the same remaining children. */
  readonly key: string;
  /** The state after a child with this name, or null if it cannot come next. */
  next(name: string): ContentState | null;
  expected(): Term[];
}

/**
 * A state that behaves like another for the next few children. `restore` converts the state that it ends in to the one
 * that the original would have ended in.
 */
export interface StandIn {
  state: ContentState;
  restore(end: ContentState): ContentState;
}

export interface ContentModel {
  readonly start: ContentState;
  readonly terms: Term[];
  /**
   * The first term that is required between `state` and a child called `name`, or the end of the content if that is
   * null.
   */
  missingBefore(state: ContentState, name: string | null): Term | undefined;
  /** Whether any valid content has a child called `later` somewhere after a child called `earlier`. */
  mayFollow(earlier: string, later: string): boolean;
  /**
   * The state to go on from after a child that does not fit. It allows for the child being extra, misspelt or out of
   * order.
   */
  recover(state: ContentState, name: string): ContentState;
  /**
   * A stand-in for `state` over the next `count` children. States that differ only in a maxOccurs counter that those
   * children cannot exhaust get the same one, so results can be cached for all of them.
   */
  standIn?(state: ContentState, count: number): StandIn | undefined;
}

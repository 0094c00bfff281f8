// Content models made of sequences and choices.

import type { Particle } from '../components.ts';
import { Automaton, type Configuration, type Expression, type Position, type State } from './automaton.ts';
import { type ContentModel, type ElementLookup, type StandIn, Term } from './content-model.ts';

type OrderedState = State<Term, string>;

/** An index into a configuration's counters. */
const MOST_OUTER_ROUNDS = 1;

export class OrderedModel implements ContentModel {
  readonly automaton: Automaton<Term, string>;
  readonly start: OrderedState;
  readonly terms: Term[];

  constructor(particle: Particle, elementNamed: ElementLookup) {
    this.automaton = new Automaton(expressionOf(particle, elementNamed), (term, name) => term.matches(name));
    this.start = this.automaton.start;
    this.terms = this.automaton.positions.slice(1).map(({ term }) => term);
  }

  missingBefore(state: OrderedState, name: string | null): Term | undefined {
    const from = state.configurations.map(({ position }) => position);
    const isGoal = (position: Position<Term>): boolean =>
      name === null ? position.onward.mayEnd : successors(position).some(({ term }) => term.matches(name));
    const route = shortestRoute(from, isGoal);
    const missing = route?.find((position) => !shortestRoute(from, isGoal, position));
    // A term that is used up can be reached again only by a round that is not allowed.
    return missing && (missing !== route?.[0] || state.expected().includes(missing.term)) ? missing.term : undefined;
  }

  mayFollow(earlier: string, later: string): boolean {
    const isGoal = (position: Position<Term>): boolean => successors(position).some(({ term }) => term.matches(later));
    return shortestRoute(this.positionsOf(earlier), isGoal) !== undefined;
  }

  recover(state: OrderedState, name: string): OrderedState {
    const meant = state.configurations.flatMap(({ position }) => successors(position));
    const relaxed = [...new Set([...this.positionsOf(name), ...meant])].map(
      (position): Configuration<Term> => ({
        position,
        counters: position.counters.map((rounds, index) => (index % 2 === 0 ? 0 : rounds)),
      }),
    );
    return this.automaton.stateOf([...state.configurations, ...relaxed]);
  }

  standIn(state: OrderedState, count: number): StandIn | undefined {
    const { configurations } = state;
    const repetition = configurations[0].position.outerRepetition;
    const isInside = ({ position }: Configuration<Term>): boolean => position.outerRepetition === repetition;
    if (!repetition?.isCounted || !configurations.every(isInside)) return undefined;
    const spare = Math.min(...configurations.map(({ counters }) => counters[MOST_OUTER_ROUNDS])) - count;
    if (spare <= 0 || spare === Infinity) return undefined;
    const shifted = (from: OrderedState, rounds: number): OrderedState =>
      this.automaton.stateOf(
        from.configurations.map((configuration) => {
          const { position, counters } = configuration;
          if (!isInside(configuration)) return configuration;
          return { position, counters: counters.with(MOST_OUTER_ROUNDS, counters[MOST_OUTER_ROUNDS] + rounds) };
        }),
      );
    return { state: shifted(state, -spare), restore: (end: OrderedState) => shifted(end, spare) };
  }

  private positionsOf(name: string): Position<Term>[] {
    return this.automaton.positions.slice(1).filter(({ term }) => term.matches(name));
  }
}

function expressionOf(particle: Particle, elementNamed: ElementLookup): Expression<Term> {
  const { min } = particle;
  const max = particle.max ?? Infinity;
  if (!('particles' in particle)) return { kind: 'term', term: new Term(particle, elementNamed), min, max };
  const items = particle.particles.map((item) => expressionOf(item, elementNamed));
  return { kind: particle.kind === 'choice' ? 'choice' : 'sequence', items, min, max };
}

const successors = (position: Position<Term>): Position<Term>[] =>
  position.onward.moves.flatMap(({ entered }) => entered.first);

/** The positions to pass, after one of `from`, to stand on a goal. Counters are ignored. */
function shortestRoute(
  from: Position<Term>[],
  isGoal: (position: Position<Term>) => boolean,
  avoided?: Position<Term>,
): Position<Term>[] | undefined {
  const routes = new Map(from.map((position): [Position<Term>, Position<Term>[]] => [position, []]));
  for (const [position, route] of routes) {
    if (isGoal(position)) return route;
    for (const next of successors(position)) {
      if (next !== avoided && !routes.has(next)) routes.set(next, [...route, next]);
    }
  }
  return undefined;
}

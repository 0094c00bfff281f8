// Content models made of sequences and choices.

import type { Particle } from '../components.ts';
import {
  Automaton,
  type AutomatonPosition,
  type Configuration,
  type RegularExpression,
  type State,
} from './automaton.ts';
import { type ContentModel, type ElementLookup, type StandIn, Term } from './content-model.ts';

type OrderedState = State<Term, string>;

/** The index, in a configuration's counters, of the most iterations left for the outermost counted repetition. */
const OUTER_MAX_INDEX = 1;

export class OrderedModel implements ContentModel {
  readonly automaton: Automaton<Term, string>;
  readonly start: OrderedState;
  readonly terms: Term[];

  constructor(particle: Particle, elementNamed: ElementLookup, prefersElements = false) {
    this.automaton = new Automaton(
      expressionOf(particle, elementNamed),
      (term, name) => term.matches(name),
      prefersElements ? ({ particle }) => particle.kind === 'any' : undefined,
    );
    this.start = this.automaton.start;
    this.terms = this.automaton.positions.slice(1).map(({ term }) => term);
  }

  missingBefore(state: OrderedState, name: string | null): Term | undefined {
    const from = state.configurations.map(({ position }) => position);
    const isGoal = name === null ? (position: AutomatonPosition<Term>) => position.onward.mayEnd : precedes(name);
    const route = shortestRoute(from, isGoal);
    const missing = route?.find((position) => !shortestRoute(from, isGoal, position));
    // The route ignores counters, so check that its first term has not already reached its maxOccurs.
    return missing && (missing !== route?.[0] || state.expected().includes(missing.term)) ? missing.term : undefined;
  }

  mayFollow(earlier: string, later: string): boolean {
    return shortestRoute(this.positionsOf(earlier), precedes(later)) !== undefined;
  }

  recover(state: OrderedState, name: string): OrderedState {
    const meant = successors(state.configurations.map(({ position }) => position));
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
    const spare = Math.min(...configurations.map(({ counters }) => counters[OUTER_MAX_INDEX])) - count;
    if (spare <= 0 || spare === Infinity) return undefined;
    const shifted = (from: OrderedState, rounds: number): OrderedState =>
      this.automaton.stateOf(
        from.configurations.map((configuration) => {
          const { position, counters } = configuration;
          if (!isInside(configuration)) return configuration;
          return { position, counters: counters.with(OUTER_MAX_INDEX, counters[OUTER_MAX_INDEX] + rounds) };
        }),
      );
    return { state: shifted(state, -spare), restore: (end: OrderedState) => shifted(end, spare) };
  }

  private positionsOf(name: string): AutomatonPosition<Term>[] {
    return this.automaton.positions.slice(1).filter(({ term }) => term.matches(name));
  }
}

function expressionOf(particle: Particle, elementNamed: ElementLookup): RegularExpression<Term> {
  const { min } = particle;
  const max = particle.max ?? Infinity;
  if (!('particles' in particle)) return { kind: 'term', term: new Term(particle, elementNamed), min, max };
  const items = particle.particles.map((item) => expressionOf(item, elementNamed));
  return { kind: particle.kind === 'choice' ? 'choice' : 'sequence', items, min, max };
}

/**
 * The positions that can come next. Moves into nodes in `seen` are skipped and the others are added to it, because all
 * the positions of a wide choice share the same moves.
 */
function successors(
  positions: AutomatonPosition<Term>[],
  seen = new Set<AutomatonPosition<Term>>(),
): AutomatonPosition<Term>[] {
  const found: AutomatonPosition<Term>[][] = [];
  for (const { onward } of positions) {
    for (const { entered } of onward.moves) if (seen.size < seen.add(entered).size) found.push(entered.first);
  }
  return found.flat();
}

/** Returns a test of whether a child called `name` can come directly after a position. */
function precedes(name: string): (position: AutomatonPosition<Term>) => boolean {
  const starts = new Map<AutomatonPosition<Term>, boolean>();
  return ({ onward }) =>
    onward.moves.some(({ entered }) => {
      if (!starts.has(entered))
        starts.set(
          entered,
          entered.first.some(({ term }) => term.matches(name)),
        );
      return starts.get(entered);
    });
}

/**
 * Breadth-first search: the shortest list of positions that leads from one of `from` to a goal. Counters are ignored.
 */
function shortestRoute(
  from: AutomatonPosition<Term>[],
  isGoal: (position: AutomatonPosition<Term>) => boolean,
  avoided?: AutomatonPosition<Term>,
): AutomatonPosition<Term>[] | undefined {
  const previous = new Map<AutomatonPosition<Term>, AutomatonPosition<Term> | undefined>(
    from.map((position) => [position, undefined]),
  );
  const seen = new Set<AutomatonPosition<Term>>();
  for (const position of previous.keys()) {
    if (isGoal(position)) {
      const route: AutomatonPosition<Term>[] = [];
      for (let at: AutomatonPosition<Term> | undefined = position; at; at = previous.get(at)) route.push(at);
      return route.reverse().slice(1);
    }
    for (const next of successors([position], seen)) {
      if (next !== avoided && !previous.has(next)) previous.set(next, position);
    }
  }
  return undefined;
}

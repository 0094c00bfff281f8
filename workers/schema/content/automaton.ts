// A position (Glushkov) automaton with counters, which is made deterministic lazily as it runs. Both content models and
// XSD patterns use it.
//
// A configuration is the term that was just matched and, for each counted repetition around it, the least and most
// iterations still to come. So {1,99999} costs two numbers, not 99,999 states. A state is a set of configurations, so
// an ambiguous expression is matched without backtracking.

export type RegularExpression<Term> = { min: number; max: number } & (
  | { kind: 'term'; term: Term }
  | { kind: 'sequence' | 'choice'; items: RegularExpression<Term>[] }
);

/**
 * A transition into the node `entered`. It keeps the first `kept` numbers of the counters, and exits the other
 * repetitions.
 */
export interface Move<Term> {
  entered: AutomatonPosition<Term>;
  kept: number;
  /** Whether it starts another iteration of `entered`, instead of entering it afresh. */
  repeats: boolean;
}

/** A node of the expression's tree: a term, a sequence or a choice. */
export class AutomatonPosition<Term> {
  readonly id: number;
  readonly term: Term;
  readonly isCounted: boolean;
  /**
   * The counters on entry: for each counted repetition from the root down to here, the least and most further
   * iterations.
   */
  readonly counters: number[];
  readonly isOptional: boolean;
  /**
   * The outermost repetition around this node, which may be the node itself. Once exited, it is never entered again.
   */
  readonly outerRepetition: AutomatonPosition<Term> | undefined;
  private readonly expression: RegularExpression<Term>;
  private readonly parent: AutomatonPosition<Term> | undefined;
  private readonly children: AutomatonPosition<Term>[];
  /**
   * The move into this node from an earlier sibling. All share one object, since a long optional sequence has many
   * pairs.
   */
  private readonly entry: Move<Term>;
  private firstTerms: AutomatonPosition<Term>[] | undefined;
  private onwardCache: { moves: Move<Term>[]; mayEnd: boolean } | undefined;

  constructor(
    expression: RegularExpression<Term>,
    parent: AutomatonPosition<Term> | undefined,
    all: AutomatonPosition<Term>[],
  ) {
    const { max } = expression;
    this.id = all.push(this) - 1;
    this.expression = expression;
    this.parent = parent;
    this.term = (expression.kind === 'term' ? expression.term : undefined) as Term;
    this.isOptional = isOptional(expression);
    const min = this.isOptional ? 1 : expression.min;
    this.isCounted = min > 1 || (max > 1 && max < Infinity);
    this.outerRepetition = parent?.outerRepetition ?? (max > 1 ? this : undefined);
    const outer = parent?.counters ?? [];
    this.entry = { entered: this, kept: outer.length, repeats: false };
    this.counters = this.isCounted ? [...outer, min - 1, max - 1] : outer;
    const items = expression.kind === 'term' ? [] : expression.items.filter((item) => item.max > 0);
    this.children = items.map((item) => new AutomatonPosition(item, this, all));
  }

  /** The terms that an iteration of this node can start with. */
  get first(): AutomatonPosition<Term>[] {
    if (this.firstTerms) return this.firstTerms;
    const { children, expression } = this;
    const required = expression.kind === 'sequence' ? children.findIndex((child) => !child.isOptional) : -1;
    const leading = required < 0 ? children : children.slice(0, required + 1);
    this.firstTerms = expression.kind === 'term' ? [this] : leading.flatMap((child) => child.first);
    return this.firstTerms;
  }

  /** The moves that can follow this node, and whether the input may end after it, ignoring the counters. */
  get onward(): { moves: Move<Term>[]; mayEnd: boolean } {
    this.onwardCache ??= this.findOnward();
    return this.onwardCache;
  }

  private findOnward(): { moves: Move<Term>[]; mayEnd: boolean } {
    const { parent } = this;
    const moves: Move<Term>[] = [];
    if (this.expression.max > 1) moves.push({ entered: this, kept: this.counters.length, repeats: true });
    if (!parent) return { moves, mayEnd: true };
    if (parent.expression.kind === 'sequence') {
      for (const entered of parent.children.slice(parent.children.indexOf(this) + 1)) {
        moves.push(entered.entry);
        if (!entered.isOptional) return { moves, mayEnd: false };
      }
    }
    return moves.length === 0 ? parent.onward : { ...parent.onward, moves: moves.concat(parent.onward.moves) };
  }
}

function isOptional<Term>(expression: RegularExpression<Term>): boolean {
  if (expression.min === 0) return true;
  if (expression.kind === 'term') return false;
  return expression.kind === 'sequence' ? expression.items.every(isOptional) : expression.items.some(isOptional);
}

export interface Configuration<Term> {
  position: AutomatonPosition<Term>;
  counters: number[];
}

/** Limits on what one automaton caches. Beyond them it still works, but computes each step again. */
const MAX_STATES = 4096;
const MAX_COUNTING_STATES = 512;
const MAX_TRANSITIONS = 32_768;
const MAX_REMEMBERED_CONFIGURATIONS = 64;
/** How many earlier configurations a new one tries to merge with. Those that can merge are usually close together. */
const MERGE_WINDOW = 8;

/** A state of the automaton. It is immutable, so matching can be resumed from it later. */
export class State<Term, Input> {
  readonly configurations: Configuration<Term>[];
  /** Cached transitions, present only if the automaton caches this state. Null means that the input is rejected. */
  transitions: Map<Input, State<Term, Input> | null> | undefined;
  readonly isFinal: boolean;
  private readonly automaton: Automaton<Term, Input>;

  constructor(automaton: Automaton<Term, Input>, configurations: Configuration<Term>[]) {
    this.automaton = automaton;
    this.configurations = configurations;
    this.isFinal = configurations.some(({ position, counters }) => position.onward.mayEnd && mayLeave(counters, 0));
  }

  /** The term that the last input matched. */
  get term(): Term {
    return this.configurations[0].position.term;
  }

  /** States of one automaton that have equal keys accept the same remaining input. */
  get key(): string {
    return this.configurations.map(keyOf).join(' ');
  }

  next(input: Input): State<Term, Input> | null {
    const known = this.transitions?.get(input);
    return known === undefined ? this.automaton.step(this, input) : known;
  }

  /** The terms that may come next, in the order in which they are written. */
  expected(): Term[] {
    const entered = new Set<AutomatonPosition<Term>>();
    for (const { position, counters } of this.configurations) {
      for (const move of position.onward.moves) if (mayMove(counters, move)) entered.add(move.entered);
    }
    const positions = [...entered].flatMap(({ first }) => first);
    return [...new Set(positions)].sort((a, b) => a.id - b.id).map(({ term }) => term);
  }
}

export class Automaton<Term, Input> {
  readonly start: State<Term, Input>;
  /** The start position, followed by the positions of the expression's terms. */
  readonly positions: AutomatonPosition<Term>[];
  private readonly matches: (term: Term, input: Input) => boolean;
  /** Identifies terms that may match an input only if no other term does. */
  private readonly isFallback: ((term: Term) => boolean) | undefined;
  private readonly states = new Map<string, State<Term, Input>>();
  private countingStates = 0;
  private transitionCount = 0;

  constructor(
    expression: RegularExpression<Term>,
    matches: (term: Term, input: Input) => boolean,
    isFallback?: (term: Term) => boolean,
  ) {
    const all: AutomatonPosition<Term>[] = [];
    const outset: RegularExpression<Term> = { kind: 'sequence', items: [], min: 1, max: 1 };
    new AutomatonPosition({ kind: 'sequence', items: [outset, expression], min: 1, max: 1 }, undefined, all);
    this.positions = [all[1], ...all.filter(({ term }) => term !== undefined)];
    this.matches = matches;
    this.isFallback = isFallback;
    this.start = this.stateOf([{ position: all[1], counters: [] }]);
  }

  step(from: State<Term, Input>, input: Input): State<Term, Input> | null {
    const reached: Configuration<Term>[] = [];
    // A move that keeps no counter has the same result from every configuration, so make it only once.
    const made = from.configurations.length > MERGE_WINDOW ? new Set<Move<Term>>() : undefined;
    for (const { position, counters } of from.configurations) {
      for (const move of position.onward.moves) {
        if (!mayMove(counters, move)) continue;
        if (made && move.kept === 0 && made.size === made.add(move).size) continue;
        for (const target of move.entered.first) {
          if (this.matches(target.term, input)) reached.push(afterMove(counters, move, target));
        }
      }
    }
    const to = reached.length === 0 ? null : this.stateOf(this.preferred(reached));
    if (from.transitions && (!to || to.transitions) && this.transitionCount < MAX_TRANSITIONS) {
      from.transitions.set(input, to);
      this.transitionCount++;
    }
    return to;
  }

  private preferred(reached: Configuration<Term>[]): Configuration<Term>[] {
    const { isFallback } = this;
    if (!isFallback || reached.length === 1) return reached;
    const others = reached.filter(({ position }) => !isFallback(position.term));
    return others.length > 0 ? others : reached;
  }

  stateOf(configurations: Configuration<Term>[]): State<Term, Input> {
    const state = new State(this, configurations.length > 1 ? merged(configurations) : configurations);
    const isCounting = configurations.some(({ counters }) => counters.length > 0);
    if (isCounting && this.countingStates >= MAX_COUNTING_STATES) return state;
    if (state.configurations.length > MAX_REMEMBERED_CONFIGURATIONS) return state;
    const { key } = state;
    const known = this.states.get(key);
    if (known || this.states.size >= MAX_STATES) return known ?? state;
    if (isCounting) this.countingStates++;
    state.transitions = new Map();
    this.states.set(key, state);
    return state;
  }
}

const keyOf = <Term>({ position, counters }: Configuration<Term>): string => `${position.id}:${counters}`;

function mayLeave(counters: number[], kept: number): boolean {
  for (let index = kept; index < counters.length; index += 2) if (counters[index] > 0) return false;
  return true;
}

function mayMove<Term>(counters: number[], { entered, kept, repeats }: Move<Term>): boolean {
  return mayLeave(counters, kept) && !(repeats && entered.isCounted && counters[kept - 1] === 0);
}

function afterMove<Term>(before: number[], move: Move<Term>, position: AutomatonPosition<Term>): Configuration<Term> {
  const { kept } = move;
  if (kept === 0) return { position, counters: position.counters };
  const counters = position.counters.slice();
  for (let index = 0; index < kept; index++) counters[index] = before[index];
  if (move.repeats && move.entered.isCounted) {
    counters[kept - 2] = Math.max(0, counters[kept - 2] - 1);
    counters[kept - 1]--;
  }
  return { position, counters };
}

/**
 * An equivalent but smaller set of configurations. Without it, (a{1,99}){1,99} would keep every possible pair of
 * counts.
 */
function merged<Term>(configurations: Configuration<Term>[]): Configuration<Term>[] {
  const byPosition = new Map<AutomatonPosition<Term>, number[][]>();
  const seen = configurations.length > MERGE_WINDOW ? new Set<string>() : undefined;
  for (const configuration of configurations) {
    if (seen && seen.size === seen.add(keyOf(configuration)).size) continue;
    let { counters } = configuration;
    const others = byPosition.get(configuration.position) ?? [];
    for (let index = others.length - 1; index >= 0 && index >= others.length - MERGE_WINDOW; index--) {
      const both = unionOf(counters, others[index]);
      if (!both) continue;
      counters = both;
      others.splice(index, 1);
    }
    others.push(counters);
    byPosition.set(configuration.position, others);
  }
  const result: Configuration<Term>[] = [];
  for (const [position, all] of byPosition) for (const counters of all) result.push({ position, counters });
  return result;
}

/**
 * Counters that allow exactly what `a` or `b` allows. They exist if one includes the other, or if the two differ in
 * just one range and those ranges overlap or touch.
 */
function unionOf(a: number[], b: number[]): number[] | undefined {
  let aHoldsB = true;
  let bHoldsA = true;
  let differences = 0;
  let at = 0;
  for (let index = 0; index < a.length; index += 2) {
    if (a[index] === b[index] && a[index + 1] === b[index + 1]) continue;
    differences++;
    at = index;
    aHoldsB &&= a[index] <= b[index] && a[index + 1] >= b[index + 1];
    bHoldsA &&= b[index] <= a[index] && b[index + 1] >= a[index + 1];
  }
  if (aHoldsB || bHoldsA) return aHoldsB ? a : b;
  if (differences > 1 || a[at] > b[at + 1] + 1 || b[at] > a[at + 1] + 1) return undefined;
  return a.toSpliced(at, 2, Math.min(a[at], b[at]), Math.max(a[at + 1], b[at + 1]));
}

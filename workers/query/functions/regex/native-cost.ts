// JavaScript's engine is by far the fastest, but it backtracks and cannot be interrupted. This works out an upper bound
// on its steps for a text of a given length, from the end of the pattern to its start.

import { spend } from '../../../budget/task-budget.ts';
import { areDisjoint, type CharacterSet, NO_CHARACTER, rangeOf, union } from './character-sets.ts';
import { type Anchor, partsOf, type Repeat, someTerm, type Term } from './terms.ts';

/** A few microseconds, which is about what RE2 may take. */
const MAX_STEPS_PER_CHARACTER = 4096;
/** A repeated term that is more than one character is worked out round by round, up to so many. */
const MAX_ROUNDS = 64;
/** After so many terms the bound is given up, since nested repeats multiply the rounds. */
const MAX_TERMS_VISITED = 20_000;

/** What it takes to try the rest of a pattern at one place. */
interface Cost {
  /** At most, leaving out the characters that a match which is already certain goes on to take. */
  steps: number;
  /** At any other character it fails, within `stepsToRefuse`. Undefined if it may match without one. */
  first: CharacterSet | undefined;
  stepsToRefuse: number;
  isCertain: boolean;
}

const MATCHED: Cost = { steps: 1, first: undefined, stepsToRefuse: 1, isCertain: true };
const UNBOUNDED: Cost = { steps: Number.POSITIVE_INFINITY, first: undefined, stepsToRefuse: 1, isCertain: false };

export function isCheapForNative(term: Term, length: number): boolean {
  const { steps } = new Estimator(length).cost(term, MATCHED);
  return (startsWithAnchor(term) ? steps / length : steps) <= MAX_STEPS_PER_CHARACTER;
}

/**
 * Unlike XPath, JavaScript forgets a group at each round of a repeat around it, refuses a round that matches nothing,
 * and has its own rule for case in a back-reference.
 */
export function meansSameInNative(whole: Term): boolean {
  const isGroup = (term: Term): boolean => term.kind === 'group';
  return !someTerm(whole, (term) => {
    if (term.kind !== 'repeat') return term.kind === 'backReference';
    const inside = term.body.kind === 'group' ? term.body.body : term.body;
    return mayMatchNothing(inside) || (term.max > 1 && someTerm(inside, isGroup));
  });
}

function mayMatchNothing(term: Term): boolean {
  if (term.kind === 'set') return false;
  if (term.kind === 'choice') return term.terms.some(mayMatchNothing);
  return (term.kind === 'repeat' && term.min === 0) || partsOf(term).every(mayMatchNothing);
}

function startsWithAnchor(term: Term): boolean {
  if (term.kind === 'anchor') return term.anchor === 'textStart';
  if (term.kind === 'choice') return term.terms.every(startsWithAnchor);
  return term.kind !== 'repeat' && partsOf(term).slice(0, 1).some(startsWithAnchor);
}

/** If they start with different characters, only one of the two gets far. */
function either(a: Cost, b: Cost): Cost {
  const isDecided = a.first && b.first && areDisjoint(a.first, b.first);
  return {
    steps: isDecided ? Math.max(a.steps + b.stepsToRefuse, b.steps + a.stepsToRefuse) : a.steps + b.steps,
    first: a.first && b.first && union(a.first, b.first),
    stepsToRefuse: a.stepsToRefuse + b.stepsToRefuse,
    isCertain: a.isCertain || b.isCertain,
  };
}

class Estimator {
  private readonly length: number;
  private visited = 0;

  constructor(length: number) {
    this.length = length;
  }

  cost(term: Term, rest: Cost): Cost {
    spend(1);
    if (++this.visited > MAX_TERMS_VISITED || rest === UNBOUNDED) return UNBOUNDED;
    const steps = rest.steps + 1;
    switch (term.kind) {
      case 'set':
        return { steps, first: term.set, stepsToRefuse: 1, isCertain: false };
      case 'anchor':
        return this.anchorCost(term.anchor, rest);
      case 'sequence':
        return term.terms.reduceRight((after, part) => this.cost(part, after), rest);
      case 'choice':
        return term.terms.map((branch) => this.cost(branch, rest)).reduce(either);
      case 'group':
        return this.cost(term.body, rest);
      case 'backReference':
        return UNBOUNDED;
      case 'repeat':
        return term.body.kind === 'set' ? this.runCost(term, term.body.set, rest) : this.roundsCost(term, rest);
    }
  }

  private anchorCost(anchor: Anchor, rest: Cost): Cost {
    // At the end of the text there is no character to tell branches apart, so all of them may be tried in full.
    if ((anchor === 'textEnd' || anchor === 'lineEnd') && rest !== MATCHED)
      return { ...UNBOUNDED, steps: rest.steps + 1 };
    const first = anchor === 'textEnd' ? NO_CHARACTER : anchor === 'lineEnd' ? rangeOf(0x0a) : rest.first;
    return { steps: rest.steps + 1, first, stepsToRefuse: rest.stepsToRefuse + 1, isCertain: false };
  }

  /** A run of single characters, after each of which the rest may be tried. */
  private runCost({ min, max }: Repeat, set: CharacterSet, rest: Cost): Cost {
    const longest = Math.min(max, this.length);
    const retries = Math.max(0, longest - min);
    const stepsOfRetry = rest.first && areDisjoint(set, rest.first) ? rest.stepsToRefuse : rest.steps;
    return {
      steps: 1 + rest.steps + (rest.isCertain ? Math.min(min, longest) : longest + retries * stepsOfRetry),
      first: min > 0 ? set : rest.first && union(set, rest.first),
      stepsToRefuse: min > 0 ? 1 : rest.stepsToRefuse + 1,
      isCertain: min === 0 && rest.isCertain,
    };
  }

  /** Each round takes a character, so there is at most one more than the text has. */
  private roundsCost({ body, min, max }: Repeat, rest: Cost): Cost {
    const rounds = Math.max(min, Math.min(max, this.length + 1));
    if (rounds > MAX_ROUNDS + 1) return UNBOUNDED;
    let cost = rest;
    for (let round = rounds; round > 0 && cost.steps < Number.POSITIVE_INFINITY; round--)
      cost = round > min ? either(this.cost(body, cost), rest) : this.cost(body, cost);
    return cost.steps < Number.POSITIVE_INFINITY ? cost : UNBOUNDED;
  }
}

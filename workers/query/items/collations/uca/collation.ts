// The Unicode Collation Algorithm, on Intl.Collator. Intl lacks some of its parameters, so a comparison here is a
// chain of Intl's, each of which breaks the ties of the one before.

import { reserve, spend } from '../../../../budget/task-budget.ts';
import { CODEPOINT, type Collation, type MatchPlace, type TextRange } from '../collation.ts';
import { Strength, type UcaParameters } from './parameters.ts';
import { type Compare, comparer, LAST_LETTER, sortKeyOf } from './sort-keys.ts';

/** A match never parts a letter from its accents, nor the digits of a number if those are compared as one. */
const UNIT = /.\p{M}*/gsu;
const NUMERIC_UNIT = /\p{Nd}+|.\p{M}*/gsu;
/** The most letters that a language sorts as one, as Hungarian does with "dzs". */
const LONGEST_CONTRACTION = 3;
const BYTES_PER_UNIT = 32;

function reversed(text: string): string {
  reserve(text.length * BYTES_PER_UNIT);
  return (text.match(UNIT) ?? []).reverse().join('');
}

export class UcaCollation implements Collation {
  private readonly parameters: UcaParameters;
  private readonly compareLetters: Compare;
  private readonly chain: Compare[] = [];

  constructor(parameters: UcaParameters) {
    const { strength, isBackwards, hasCaseLevel, isShifted } = parameters;
    const { chain } = this;
    this.parameters = parameters;
    this.compareLetters = this.level('base');
    if (strength === Strength.primary) chain.push(this.compareLetters);
    else if (isBackwards) {
      const compareAccents = this.level('accent');
      chain.push(this.compareLetters, (a, b) => compareAccents(reversed(a), reversed(b)));
    } else if (strength === Strength.secondary || hasCaseLevel) chain.push(this.level('accent'));
    if (hasCaseLevel) chain.push(this.level('case'));
    if (strength >= Strength.tertiary) chain.push(this.level('variant'));
    if (strength >= Strength.quaternary && isShifted) chain.push(comparer(parameters, 'variant'));
    if (strength === Strength.identical)
      chain.push((a, b) => CODEPOINT.compare(a.normalize('NFD'), b.normalize('NFD')));
  }

  compare(a: string, b: string): number {
    spend(1 + ((a.length + b.length) >>> 3));
    for (const compare of this.chain) {
      const order = compare(a, b);
      if (order !== 0) return order;
    }
    return 0;
  }

  find(text: string, part: string, place: MatchPlace): TextRange | undefined {
    if (this.compare(part, '') === 0) return place === 'end' ? [text.length, text.length] : [0, 0];
    for (let from = 0; from < text.length; ) {
      const next = this.unitEnd(text, from);
      if (this.compare(text.slice(from, next), '') !== 0) {
        const to = this.matchEnd(text, from, part);
        if (to >= 0 && (place !== 'end' || this.compare(text.slice(to), '') === 0)) return [from, to];
        if (place === 'start') break;
      }
      from = next;
    }
    return undefined;
  }

  sortKey(text: string): Buffer {
    return sortKeyOf(text, this.parameters);
  }

  private level(sensitivity: Intl.CollatorOptions['sensitivity']): Compare {
    const compare = comparer(this.parameters, sensitivity);
    const { variable } = this.parameters;
    return variable ? (a, b) => compare(a.replace(variable, ''), b.replace(variable, '')) : compare;
  }

  private unitEnd(text: string, from: number): number {
    const unit = this.parameters.isNumeric ? NUMERIC_UNIT : UNIT;
    unit.lastIndex = from;
    return unit.test(text) ? unit.lastIndex : text.length;
  }

  /** Where the shortest match that starts at `from` ends, or -1. It gives up once the letters stray from the part's. */
  private matchEnd(text: string, from: number, part: string): number {
    for (let to = from, strayed = 0; to < text.length && strayed < LONGEST_CONTRACTION; ) {
      to = this.unitEnd(text, to);
      const candidate = text.slice(from, to);
      spend(1 + ((candidate.length + part.length) >>> 3));
      const order = this.compareLetters(candidate, part);
      if (order === 0 && this.compare(candidate, part) === 0) return to;
      const isStartOfPart = order <= 0 && this.compareLetters(part, candidate + LAST_LETTER) < 0;
      strayed = isStartOfPart ? 0 : strayed + 1;
    }
    return -1;
  }
}

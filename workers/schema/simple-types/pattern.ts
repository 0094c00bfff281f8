// XSD's regular expressions: https://www.w3.org/TR/xmlschema-2/#regexs
//
// The xspattern library evaluates character classes. Groups and repetitions run on our own automaton, which uses
// counters where xspattern would unroll, and caches its transitions, so a character usually costs one look-up.

import { compile } from 'xspattern';
import { Automaton, type RegularExpression, type State } from '../content/automaton.ts';

export class PatternError extends Error {}

type CharacterTest = (code: number) => boolean;

const MAX_NESTING = 200;
const QUANTIFIER = /\{(\d+)(,(\d*))?\}/y;
const ESCAPE = /\\(?:[pP]\{[^}]*\}|.)/suy;
/** XSD does not allow escaping these characters, but published schemas do it, and libxml2 accepts it. */
const NEEDLESS_ESCAPE = /^\\[!"#$%,/:;=>@`~]$/;
const SHORT_QUANTIFIERS: Record<string, [number, number]> = { '?': [0, 1], '*': [0, Infinity], '+': [1, Infinity] };

/** Compiles a pattern to a test of whole strings. Throws a PatternError if it is not valid. */
export function compilePattern(source: string): (text: string) => boolean {
  const { start } = new Automaton<CharacterTest, number>(new PatternParser(source).parse(), (test, code) => test(code));
  return (text) => {
    let state: State<CharacterTest, number> | null = start;
    for (let index = 0; state && index < text.length; index++) {
      const code = text.codePointAt(index) ?? 0;
      if (code > 0xffff) index++;
      state = state.next(code);
    }
    return state?.isFinal ?? false;
  };
}

/**
 * Checks a pattern in a schema that is being stored, and also refuses unknown Unicode block names. xspattern treats
 * those as matching every character, as XSD 1.1 allows, so a misspelt name would check nothing. Schemas that were
 * stored earlier with such a name keep that meaning.
 */
export function checkNewPattern(source: string): void {
  compilePattern(source);
  for (const [written, block] of source.matchAll(/\\(?:[pP]\{(Is[^}]*)\}|.)/gs)) {
    // No real block contains both a Latin and a Chinese letter, so a block that does is unknown.
    if (block && ['a', '\u4e00'].every(compile(`\\p{${block}}`)))
      throw new PatternError(`${written} names no Unicode block; names are written like IsBasicLatin and IsGreek`);
  }
}

class PatternParser {
  private readonly source: string;
  private readonly classes = new Map<string, CharacterTest>();
  private at = 0;

  constructor(source: string) {
    this.source = source;
  }

  parse(): RegularExpression<CharacterTest> {
    const expression = this.branches(0);
    if (this.at < this.source.length) throw new PatternError("a ')' has no '('");
    return expression;
  }

  private branches(depth: number): RegularExpression<CharacterTest> {
    if (depth > MAX_NESTING) throw new PatternError(`its groups nest more than ${MAX_NESTING} deep`);
    const branches: RegularExpression<CharacterTest>[] = [];
    do {
      const items: RegularExpression<CharacterTest>[] = [];
      while (this.at < this.source.length && !'|)'.includes(this.source[this.at])) {
        const atom = this.atom(depth);
        const [min, max] = this.quantifier();
        items.push({ ...atom, min, max });
      }
      branches.push({ kind: 'sequence', items, min: 1, max: 1 });
    } while (this.take('|'));
    return { kind: 'choice', items: branches, min: 1, max: 1 };
  }

  private atom(depth: number): RegularExpression<CharacterTest> {
    if (!this.take('(')) return { kind: 'term', term: this.characterTest(), min: 1, max: 1 };
    const group = this.branches(depth + 1);
    if (!this.take(')')) throw new PatternError("a '(' is not closed");
    return group;
  }

  private quantifier(): [number, number] {
    const short = SHORT_QUANTIFIERS[this.source[this.at]];
    if (short) this.at++;
    const match = short ? null : this.match(QUANTIFIER);
    if (!match) return short ?? [1, 1];
    const min = Number(match[1]);
    const max = match[2] ? Number(match[3] || Infinity) : min;
    if (min > max) throw new PatternError(`${match[0]} counts backwards`);
    return [min, max];
  }

  private characterTest(): CharacterTest {
    const { source, at } = this;
    const literal = source.codePointAt(at) ?? 0;
    if ('?*+{'.includes(source[at])) throw new PatternError(`the '${source[at]}' at ${at + 1} has nothing to repeat`);
    if (source[at] === '[') this.skipClass();
    else if (!this.match(ESCAPE)) this.at += literal > 0xffff ? 2 : 1;
    if (!'[]\\.'.includes(source[at])) return (code) => code === literal;
    const text = source.slice(at, this.at);
    const test = this.classes.get(text) ?? classTest(text);
    this.classes.set(text, test);
    return test;
  }

  private skipClass(): void {
    let depth = 0;
    do {
      if (this.at >= this.source.length) throw new PatternError("a '[' is not closed");
      const character = this.source[this.at];
      if (character === '[') depth++;
      if (character === ']') depth--;
      if (depth > MAX_NESTING) throw new PatternError(`its classes nest more than ${MAX_NESTING} deep`);
      this.at += character === '\\' ? 2 : 1;
    } while (depth > 0);
  }

  private take(character: string): boolean {
    const isThere = this.source[this.at] === character;
    if (isThere) this.at++;
    return isThere;
  }

  private match(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.source);
    if (match) this.at = token.lastIndex;
    return match;
  }
}

function classTest(text: string): CharacterTest {
  let holds: (character: string) => boolean;
  try {
    holds = compile(text.replace(/\\./gs, (pair) => (NEEDLESS_ESCAPE.test(pair) ? pair[1] : pair)));
  } catch {
    throw new PatternError(`${text} is not a character class`);
  }
  const known = new Map<number, boolean>();
  return (code) => {
    const verdict = known.get(code) ?? holds(String.fromCodePoint(code));
    known.set(code, verdict);
    return verdict;
  };
}

// XPath's regular expressions: https://www.w3.org/TR/xpath-functions-31/#regex-syntax
// XSD 1.0 and 1.1 differ on a hyphen in the middle of a class. One after a range, as in [a-c-e], is refused, as the W3C's
// tests ask. One after an escape for many characters, as in the common [\w-.], stands for itself.

import { reserve, spend } from '../../../budget/task-budget.ts';
import { XylemError } from '../../../protocol/errors.ts';
import { NAME_RANGES, NAME_START_RANGES } from '../../../xml/characters.ts';
import { fail } from '../../errors.ts';
import { excerpt } from '../strings.ts';
import {
  ANY_CHARACTER,
  blockNamed,
  type CharacterSet,
  caselessRangeOf,
  complement,
  difference,
  fixedClass,
  NO_CHARACTER,
  rangeOf,
  union,
} from './character-sets.ts';
import type { Term } from './terms.ts';

export interface ParsedRegex {
  term: Term;
  /** For each group by its number, the group that it is written in. Group 0 is the whole expression. */
  outerGroups: number[];
}

const MAX_NESTING = 200;
/** No text is this long, so a larger count means the same. */
const MAX_COUNT = 2 ** 30;
const BYTES_PER_TERM = 128;

const SPACES: CharacterSet = [0x09, 0x0b, 0x0d, 0x0e, 0x20, 0x21];
const NOT_LINE_END: CharacterSet = [0, 0x0a, 0x0b, 0x0d, 0x0e, 0x110000];
/** The capital letters are their complements. */
export const CLASS_ESCAPES: Record<string, string> = {
  d: '\\p{Nd}',
  s: ' \\t\\n\\r',
  w: '\\p{L}\\p{M}\\p{N}\\p{S}',
  i: `:${NAME_START_RANGES}`,
  c: `${NAME_RANGES}:`,
};
export const CONTROL_ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const ESCAPED_AS_THEMSELVES = '\\|.?*+(){}-[]^$';
const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;
const COUNT = /\{([0-9]+)(,([0-9]*))?\}/y;
const PROPERTY = /\{([A-Za-z0-9-]+)\}/y;
const SHORT_COUNTS: Record<string, [min: number, max: number]> = {
  '?': [0, 1],
  '*': [0, Number.POSITIVE_INFINITY],
  '+': [1, Number.POSITIVE_INFINITY],
};

export function failPattern(pattern: string, cause: string): never {
  fail('FORX0002', `the regular expression '${excerpt(pattern)}' is not valid: ${cause}`);
}

export const parseRegex = (pattern: string, flags: string): ParsedRegex => new Parser(pattern, flags).parse();

/** What the flag `x` does. Spaces in a class stay. */
function withoutSpaces(pattern: string): string {
  let kept = '';
  let depth = 0;
  let isEscaped = false;
  for (const character of pattern) {
    if (depth === 0 && ' \t\n\r'.includes(character)) continue;
    if (!isEscaped && character === '[') depth++;
    if (!isEscaped && character === ']') depth--;
    isEscaped = !isEscaped && character === '\\';
    kept += character;
  }
  return kept;
}

class Parser {
  private readonly pattern: string;
  private readonly flags: string;
  private readonly source: string;
  private readonly outerGroups = [-1];
  private readonly openGroups = [0];
  private at = 0;

  constructor(pattern: string, flags: string) {
    reserve(pattern.length * BYTES_PER_TERM);
    this.pattern = pattern;
    this.flags = flags;
    this.source = flags.includes('x') && !flags.includes('q') ? withoutSpaces(pattern) : pattern;
  }

  parse(): ParsedRegex {
    const term = this.flags.includes('q') ? this.literalText() : this.choice(0);
    if (this.at < this.source.length) this.fail("a ')' has no '('");
    return { term, outerGroups: this.outerGroups };
  }

  private fail(cause: string): never {
    failPattern(this.pattern, cause);
  }

  private sees(text: string): boolean {
    return this.source.startsWith(text, this.at);
  }

  private take(text: string): boolean {
    const isThere = this.sees(text);
    if (isThere) this.at += text.length;
    return isThere;
  }

  private takeToken(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.source);
    if (match) this.at = token.lastIndex;
    return match;
  }

  private nextCode(causeAtEnd: string): number {
    spend(1);
    const code = this.source.codePointAt(this.at) ?? this.fail(causeAtEnd);
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  private range(first: number, last = first): CharacterSet {
    return this.flags.includes('i') ? caselessRangeOf(first, last) : rangeOf(first, last);
  }

  private checkDepth(depth: number): void {
    if (depth > MAX_NESTING)
      throw new XylemError('LIMIT_EXCEEDED', `a regular expression nests more than ${MAX_NESTING} deep`);
  }

  private literalText(): Term {
    const terms: Term[] = [];
    while (this.at < this.source.length) terms.push({ kind: 'set', set: this.range(this.nextCode('')) });
    return { kind: 'sequence', terms };
  }

  private choice(depth: number): Term {
    this.checkDepth(depth);
    const branches: Term[] = [];
    do {
      const terms: Term[] = [];
      while (this.at < this.source.length && !this.sees('|') && !this.sees(')'))
        terms.push(this.repeated(this.atom(depth)));
      branches.push(terms.length === 1 ? terms[0] : { kind: 'sequence', terms });
    } while (this.take('|'));
    return branches.length === 1 ? branches[0] : { kind: 'choice', terms: branches };
  }

  private repeated(body: Term): Term {
    const counts = this.counts();
    return counts ? { kind: 'repeat', body, min: counts[0], max: counts[1], isGreedy: !this.take('?') } : body;
  }

  private counts(): [min: number, max: number] | undefined {
    const short = SHORT_COUNTS[this.source[this.at]];
    if (short) this.at++;
    if (short || !this.sees('{')) return short;
    const [written, least, comma, most] = this.takeToken(COUNT) ?? this.fail('expected a count such as {2} or {2,5}');
    const min = Number(least);
    const max = comma ? Number(most || Number.POSITIVE_INFINITY) : min;
    if (min > max) this.fail(`${excerpt(written)} counts backwards`);
    return [Math.min(min, MAX_COUNT), max >= MAX_COUNT ? Number.POSITIVE_INFINITY : max];
  }

  private atom(depth: number): Term {
    const { flags } = this;
    const code = this.nextCode('');
    const character = String.fromCodePoint(code);
    if ('?*+{'.includes(character)) this.fail(`a '${character}' has nothing to repeat`);
    if (']}'.includes(character)) this.fail(`a '${character}' that closes nothing must be written \\${character}`);
    if (character === '(') return this.group(depth);
    if (character === '[') return { kind: 'set', set: this.characterClass(depth) };
    if (character === '.') return { kind: 'set', set: flags.includes('s') ? ANY_CHARACTER : NOT_LINE_END };
    if (character === '^') return { kind: 'anchor', anchor: flags.includes('m') ? 'lineStart' : 'textStart' };
    if (character === '$') return { kind: 'anchor', anchor: flags.includes('m') ? 'lineEnd' : 'textEnd' };
    if (character !== '\\') return { kind: 'set', set: this.range(code) };
    if (/[1-9]/.test(this.source.charAt(this.at))) return this.backReference();
    const escaped = this.escape();
    return { kind: 'set', set: typeof escaped === 'number' ? this.range(escaped) : escaped };
  }

  private group(depth: number): Term {
    const { outerGroups, openGroups } = this;
    const captures = !this.take('?:');
    if (captures && this.sees('?')) this.fail("only ':' may follow '(?', as XPath has no look-around or named groups");
    const number = outerGroups.length;
    if (captures) {
      outerGroups.push(openGroups[openGroups.length - 1]);
      openGroups.push(number);
    }
    const body = this.choice(depth + 1);
    if (!this.take(')')) this.fail("a '(' is never closed");
    if (!captures) return body;
    openGroups.pop();
    return { kind: 'group', number, body };
  }

  /** A further digit belongs to it only if so many groups have been opened. */
  private backReference(): Term {
    const { source, outerGroups } = this;
    let number = Number(source[this.at++]);
    while (/[0-9]/.test(source.charAt(this.at)) && number * 10 + Number(source[this.at]) < outerGroups.length)
      number = number * 10 + Number(source[this.at++]);
    if (number >= outerGroups.length || this.openGroups.includes(number))
      this.fail(`\\${number} refers to no group that ends before it`);
    return { kind: 'backReference', number, ignoresCase: this.flags.includes('i') };
  }

  /** After `[`. */
  private characterClass(depth: number): CharacterSet {
    this.checkDepth(depth);
    const isNegated = this.take('^');
    const start = this.at;
    let set = NO_CHARACTER;
    while (!this.endsClassAt(this.at)) set = union(set, this.classPart(this.at === start));
    if (this.at === start) this.fail('a class is empty');
    if (isNegated) set = complement(set);
    if (this.take('-[')) set = difference(set, this.characterClass(depth + 1));
    if (!this.take(']')) this.fail("expected ']' after a subtraction");
    reserve(set.length * 8);
    return set;
  }

  private endsClassAt(at: number): boolean {
    return this.source[at] === ']' || this.source.startsWith('-[', at);
  }

  private classPart(isFirst: boolean): CharacterSet {
    if (this.sees('-') && (isFirst || this.endsClassAt(this.at + 1))) return rangeOf(this.nextCode(''));
    const first = this.classMember();
    const seesHyphen = this.sees('-') && !this.endsClassAt(this.at);
    if (typeof first !== 'number') return seesHyphen ? union(first, rangeOf(this.nextCode(''))) : first;
    if (!seesHyphen || this.endsClassAt(this.at + 1)) return this.range(first);
    this.at++;
    const last = this.classMember();
    if (typeof last !== 'number') this.fail('a range must end in a single character');
    if (last < first) this.fail(`the range ${String.fromCodePoint(first, 0x2d, last)} runs backwards`);
    return this.range(first, last);
  }

  private classMember(): number | CharacterSet {
    if (this.sees('[')) this.fail("a '[' in a class must be written \\[");
    if (this.sees('-')) this.fail("a '-' in the middle of a class must be written \\-");
    return this.take('\\') ? this.escape() : this.nextCode("a '[' is never closed");
  }

  /** After `\`: one character's code, or a set, which the flag `i` does not change. */
  private escape(): number | CharacterSet {
    const character = String.fromCodePoint(this.nextCode('it ends with a backslash'));
    if (ESCAPED_AS_THEMSELVES.includes(character)) return character.charCodeAt(0);
    if (CONTROL_ESCAPES[character]) return CONTROL_ESCAPES[character].charCodeAt(0);
    if (!/[dswicp]/i.test(character)) this.fail(`\\${character} is not an escape`);
    const letter = character.toLowerCase();
    const set = letter === 'p' ? this.property() : letter === 's' ? SPACES : fixedClass(`[${CLASS_ESCAPES[letter]}]`);
    if (character === letter) return set;
    reserve(set.length * 8);
    return complement(set);
  }

  private property(): CharacterSet {
    const [, name] =
      this.takeToken(PROPERTY) ?? this.fail('expected a category or a block, as in \\p{Lu} or \\p{IsGreek}');
    if (CATEGORY.test(name)) return fixedClass(`\\p{${name}}`);
    const block = /^Is./.test(name) ? blockNamed(name) : undefined;
    return block ?? this.fail(`${excerpt(name)} is neither a category, such as Lu, nor a block, such as IsBasicLatin`);
  }
}

// Chooses an engine for each text: JavaScript's where that is provably quick, else RE2, and else our own backtracker.

import { RE2JS, RE2JSSyntaxException } from 're2js';
import { Backtracker } from './backtracker.ts';
import type { Matcher, Regex } from './matcher.ts';
import { NativeRegex } from './native.ts';
import { isCheapForNative, meansSameInNative } from './native-cost.ts';
import { parseRegex } from './parser.ts';
import { RE2_DIALECT, Re2Regex, withExactLastLine } from './re2.ts';
import { sizeOf, someTerm, spell, type Term } from './terms.ts';

/** Neither engine can be interrupted while it compiles, so they get only what they compile quickly. */
const MAX_NATIVE_SIZE = 2000;
const MAX_RE2_SIZE = 30_000;
/** JavaScript's engine may note each character that a repeat takes, and fails when those notes reach 64 MiB. */
const MAX_NATIVE_LENGTH = 1 << 21;

export class XPathRegex implements Regex {
  readonly groupCount: number;
  /** For each group by its number, the group that it is written in. */
  readonly outerGroups: number[];
  private readonly pattern: string;
  private readonly term: Term;
  private readonly size: number;
  private readonly hasLineStart: boolean;
  /** Texts up to the first length are known to suit JavaScript's engine, and those from the second on not to. */
  private longestNative = -1;
  private shortestNotNative: number;
  private native: NativeRegex | undefined;
  private general: Regex | undefined;
  private backtracker: Backtracker | undefined;

  constructor(pattern: string, flags: string) {
    const { term, outerGroups } = parseRegex(pattern, flags);
    this.pattern = pattern;
    this.term = term;
    this.outerGroups = outerGroups;
    this.groupCount = outerGroups.length - 1;
    this.size = sizeOf(term);
    this.hasLineStart = someTerm(term, (part) => part.kind === 'anchor' && part.anchor === 'lineStart');
    this.shortestNotNative = this.size <= MAX_NATIVE_SIZE && meansSameInNative(term) ? MAX_NATIVE_LENGTH + 1 : 0;
  }

  test(text: string): boolean {
    const engine = this.engineFor(text);
    return this.needsExactLastLine(engine, text) ? this.matcher(text).find() : engine.test(text);
  }

  matcher(text: string): Matcher {
    const engine = this.engineFor(text);
    const matcher = engine.matcher(text);
    if (!this.needsExactLastLine(engine, text)) return matcher;
    return withExactLastLine(matcher, text.length, (from) => this.ownEngine().matcher(text, from));
  }

  private needsExactLastLine(engine: Regex, text: string): boolean {
    return this.hasLineStart && engine instanceof Re2Regex && text.endsWith('\n');
  }

  private engineFor({ length }: string): Regex {
    if (length > this.longestNative && length < this.shortestNotNative) {
      // Lengths are judged by powers of two, so that a pattern is judged only a few times.
      const bound = 2 ** Math.ceil(Math.log2(Math.max(length, 16)));
      if (isCheapForNative(this.term, bound)) this.longestNative = bound;
      else this.shortestNotNative = bound === 16 ? 0 : bound / 2 + 1;
    }
    if (length <= this.longestNative) {
      this.native ??= new NativeRegex(this.term, this.groupCount);
      return this.native;
    }
    this.general ??= this.compileForRe2() ?? this.ownEngine();
    return this.general;
  }

  private compileForRe2(): Regex | undefined {
    if (this.size > MAX_RE2_SIZE || someTerm(this.term, ({ kind }) => kind === 'backReference')) return undefined;
    try {
      return new Re2Regex(RE2JS.compile(spell(this.term, RE2_DIALECT)));
    } catch (error) {
      // It refuses counts that multiply to more than 1,000.
      if (error instanceof RE2JSSyntaxException) return undefined;
      throw error;
    }
  }

  private ownEngine(): Backtracker {
    this.backtracker ??= new Backtracker(this.pattern, this.term, this.groupCount);
    return this.backtracker;
  }
}

// JavaScript's own engine, for the patterns and lengths of text that `native-cost.ts` finds safe.

import type { Matcher, Regex } from './matcher.ts';
import { type Dialect, spell, type Term } from './terms.ts';

/** JavaScript's flag `m` would take other characters for line ends too. */
const NATIVE_DIALECT: Dialect = {
  escapeLetter: 'u',
  anchors: { textStart: '^', textEnd: '$', lineStart: '(?:^|(?<=\\n)(?!$))', lineEnd: '(?=\\n|$)' },
};

export class NativeRegex implements Regex {
  readonly groupCount: number;
  readonly searcher: RegExp;
  private locator: RegExp | undefined;

  constructor(term: Term, groupCount: number) {
    this.groupCount = groupCount;
    this.searcher = new RegExp(spell(term, NATIVE_DIALECT), 'gu');
  }

  test(text: string): boolean {
    this.searcher.lastIndex = 0;
    return this.searcher.test(text);
  }

  matcher(text: string): Matcher {
    return new Search(this, text);
  }

  /** The groups' offsets cost more than the match itself, so it is made again for the few who want them. */
  offsetsOfMatchAt(text: string, start: number): RegExpIndicesArray | undefined {
    this.locator ??= new RegExp(this.searcher, 'duy');
    this.locator.lastIndex = start;
    return this.locator.exec(text)?.indices;
  }
}

class Search implements Matcher {
  private readonly regex: NativeRegex;
  private readonly text: string;
  private match: RegExpExecArray | null = null;
  private matchEnd = 0;
  private offsets: RegExpIndicesArray | undefined;

  constructor(regex: NativeRegex, text: string) {
    this.regex = regex;
    this.text = text;
  }

  find(): boolean {
    const { searcher } = this.regex;
    searcher.lastIndex = this.matchEnd;
    this.match = searcher.exec(this.text);
    this.matchEnd = searcher.lastIndex;
    this.offsets = undefined;
    return this.match !== null;
  }

  start(group: number): number {
    return group === 0 ? (this.match?.index ?? -1) : this.offset(group, 0);
  }

  end(group: number): number {
    return group === 0 ? this.matchEnd : this.offset(group, 1);
  }

  group(group: number): string | undefined {
    return this.match?.[group];
  }

  private offset(group: number, side: 0 | 1): number {
    this.offsets ??= this.regex.offsetsOfMatchAt(this.text, this.start(0));
    return this.offsets?.[group]?.[side] ?? -1;
  }
}

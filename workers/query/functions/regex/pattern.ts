// What `matches`, `replace` and `tokenize` do with a pattern: https://www.w3.org/TR/xpath-functions-31/#string.match

import { LRUCache } from 'lru-cache';
import { reserveText, spend } from '../../../budget/task-budget.ts';
import { fail } from '../../errors.ts';
import { excerpt, TextBuilder } from '../strings.ts';
import type { Matcher, Regex } from './matcher.ts';
import { XPathRegex } from './xpath-regex.ts';
import { compileXPath1Regex } from './xpath1-regex.ts';

/** Text to copy, or the number of a group. */
type ReplacementPart = string | number;

export class Pattern {
  readonly source: string;
  readonly flags: string;
  readonly isXPath1: boolean;
  readonly regex: Regex;
  private matchesNothing: boolean | undefined;
  private lastReplacement = '';
  private lastParts: ReplacementPart[] = [];

  constructor(source: string, flags: string, isXPath1: boolean) {
    if (!/^[imsxq]*$/.test(flags)) fail('FORX0001', `expected flags from i, m, s, x and q, found '${excerpt(flags)}'`);
    this.source = source;
    this.flags = flags;
    this.isXPath1 = isXPath1;
    this.regex = isXPath1 ? compileXPath1Regex(source, flags) : new XPathRegex(source, flags);
  }

  matches(text: string): boolean {
    spend(1 + text.length);
    return this.regex.test(text);
  }

  /** For the function named `user`, which goes from match to match and so needs each to take a character. */
  matcher(text: string, user: string): Matcher {
    this.matchesNothing ??= this.regex.test('');
    if (this.matchesNothing)
      fail('FORX0003', `${user}() needs a pattern that cannot match nothing, and '${excerpt(this.source)}' can`);
    spend(1 + text.length);
    return this.regex.matcher(text);
  }

  replace(text: string, replacement: string): string {
    const matcher = this.matcher(text, 'replace');
    const parts = this.partsOf(replacement);
    if (!matcher.find()) return text;
    const result = new TextBuilder();
    let copied = 0;
    do {
      spend(1 + parts.length + ((matcher.end(0) - copied) >>> 2));
      result.add(text.slice(copied, matcher.start(0)));
      for (const part of parts) result.add(typeof part === 'string' ? part : (matcher.group(part) ?? ''));
      copied = matcher.end(0);
    } while (matcher.find());
    result.add(text.slice(copied));
    return result.finish();
  }

  tokenize(text: string): string[] {
    const matcher = this.matcher(text, 'tokenize');
    if (text === '') return [];
    const tokens: string[] = [];
    let from = 0;
    while (matcher.find()) {
      spend(1 + ((matcher.end(0) - from) >>> 2));
      tokens.push(text.slice(from, matcher.start(0)));
      from = matcher.end(0);
    }
    tokens.push(text.slice(from));
    return tokens;
  }

  private partsOf(replacement: string): ReplacementPart[] {
    if (replacement !== this.lastReplacement) {
      this.lastParts = this.flags.includes('q') ? [replacement] : parseReplacement(replacement, this.regex.groupCount);
      this.lastReplacement = replacement;
    }
    return this.lastParts;
  }
}

function parseReplacement(replacement: string, groupCount: number): ReplacementPart[] {
  reserveText(replacement.length);
  const parts: ReplacementPart[] = [];
  for (const [written, escaped, digits] of replacement.matchAll(/\\([\\$])|\$([0-9]+)|[^\\$]+|./g)) {
    spend(1);
    if (written === '\\' || written === '$')
      fail('FORX0004', 'in a replacement, $ must be followed by a digit, and \\ by $ or \\');
    if (digits === undefined) parts.push(escaped ?? written);
    else {
      // A further digit belongs to the number only if there is such a group.
      let group = Number(digits[0]);
      let length = 1;
      while (length < digits.length && group * 10 + Number(digits[length]) <= groupCount)
        group = group * 10 + Number(digits[length++]);
      if (group <= groupCount) parts.push(group);
      if (length < digits.length) parts.push(digits.slice(length));
    }
  }
  return parts;
}

const MAX_KEPT_PATTERNS = 256;
/** A longer pattern is not kept at all. */
const MAX_KEPT_CHARACTERS = 1 << 16;

/** By source, each with the flags that it has been used with. A key made of both would have to be hashed at every call. */
const patterns = new LRUCache<string, Pattern[]>({
  max: MAX_KEPT_PATTERNS,
  maxSize: MAX_KEPT_CHARACTERS,
  sizeCalculation: (variants, source) =>
    variants.reduce((size, { flags }) => size + 1 + source.length + flags.length, 0),
});
const MAX_VARIANTS = 4;

export function patternFor(source: string, flags: string, isXPath1 = false): Pattern {
  const variants = patterns.get(source) ?? [];
  for (const known of variants) if (known.flags === flags && known.isXPath1 === isXPath1) return known;
  const pattern = new Pattern(source, flags, isXPath1);
  patterns.set(source, [pattern, ...variants].slice(0, MAX_VARIANTS));
  return pattern;
}

// The regular expressions of XPath 1.0 queries. Their syntax is laxer than XPath 3.1's: only classes and escapes are
// translated, and RE2 judges the rest. They also have scripts, such as \p{Script=Greek}, and RE2's rules for case.

import { LRUCache } from 'lru-cache';
import { RE2JS, RE2JSSyntaxException } from 're2js';
import { fail } from '../../errors.ts';
import { scanClass, spellSet } from './character-sets.ts';
import type { Regex } from './matcher.ts';
import { CLASS_ESCAPES, CONTROL_ESCAPES, failPattern } from './parser.ts';
import { Re2Regex } from './re2.ts';

/** A class such as \w is spelled out as hundreds of ranges. */
const MAX_TRANSLATED_LENGTH = 1 << 22;

const classRanges = new LRUCache<string, string>({ max: 256 });

export function compileXPath1Regex(pattern: string, flags: string): Regex {
  const source = flags.includes('q') ? RE2JS.quote(pattern) : new Translator(pattern, flags).translate();
  const bits = (flags.includes('i') ? RE2JS.CASE_INSENSITIVE : 0) | (flags.includes('m') ? RE2JS.MULTILINE : 0);
  try {
    return new Re2Regex(RE2JS.compile(source, bits));
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    failPattern(pattern, error.getDescription());
  }
}

class Translator {
  private readonly pattern: string;
  private readonly flags: string;
  private readonly characters: string[];
  private at = 0;

  constructor(pattern: string, flags: string) {
    this.pattern = pattern;
    this.flags = flags;
    this.characters = [...pattern];
  }

  translate(): string {
    let source = '';
    while (this.at < this.characters.length) {
      const character = this.characters[this.at++];
      if (character === '[') source += forRe2(this.group(0));
      else if (character === '\\') source += forRe2(`[${this.escape()}]`);
      else if (character === '.') source += this.flags.includes('s') ? '(?s:.)' : '[^\\n\\r]';
      else if (!this.flags.includes('x') || !/[ \t\n\r]/.test(character)) source += character;
      if (source.length > MAX_TRANSLATED_LENGTH) fail('FORX0002', 'the regular expression is too large');
    }
    return source;
  }

  private fail(cause: string): never {
    failPattern(this.pattern, cause);
  }

  /** After `[`: the class in JavaScript's `v` syntax. */
  private group(depth: number): string {
    const { characters } = this;
    let body = characters[this.at] === '^' ? characters[this.at++] : '';
    for (const first = this.at; ; ) {
      const character = characters[this.at++] ?? this.fail("a '[' is never closed");
      if (character === ']') return this.at - 1 > first ? `[${body}]` : this.fail('a class is empty');
      if (character === '-' && characters[this.at] === '[' && depth < 8) {
        this.at++;
        const subtracted = this.group(depth + 1);
        return characters[this.at++] === ']'
          ? `[[${body}]--${subtracted}]`
          : this.fail("expected ']' after a subtraction");
      }
      const isRange = character === '-' && this.at - 1 > first && characters[this.at] !== ']';
      body += isRange ? '-' : character === '\\' ? this.escape() : literal(character);
    }
  }

  /** After `\`: something that can stand in a class. */
  private escape(): string {
    const character = this.characters[this.at++] ?? this.fail('it ends with a backslash');
    const members = CLASS_ESCAPES[character.toLowerCase()];
    if (members) return `[${character === character.toLowerCase() ? '' : '^'}${members}]`;
    if (/[1-9]/.test(character))
      this.fail('back-references are not supported, as they cannot be matched in linear time');
    if (/[pP]/.test(character)) {
      const close = this.characters.indexOf('}', this.at);
      const property = this.characters.slice(this.at, close + 1).join('');
      if (property.startsWith('{Is'))
        this.fail('block names are not supported; use a script, such as \\p{Script=Greek}');
      if (!/^\{[\w=]+\}$/.test(property)) this.fail(`expected a category in braces after \\${character}`);
      this.at = close + 1;
      return `\\${character}${property}`;
    }
    if (/[A-Za-z0]/.test(character) && !CONTROL_ESCAPES[character]) this.fail(`\\${character} is not an escape`);
    return literal(CONTROL_ESCAPES[character] ?? character);
  }
}

const literal = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;

/** RE2 has no nested classes or subtraction, so those are spelled out as ranges. */
function forRe2(jsClass: string): string {
  if (!/.\[|\\[pP]/.test(jsClass)) return jsClass.replaceAll('\\u', '\\x');
  try {
    const spelled = classRanges.get(jsClass) ?? spellSet(scanClass(jsClass), 'x');
    classRanges.set(jsClass, spelled);
    return spelled;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    fail('FORX0002', 'a character class of the regular expression has an unknown category or a bad range');
  }
}

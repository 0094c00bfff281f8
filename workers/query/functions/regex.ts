// XPath's regular expressions, translated for RE2, which matches in linear time and so cannot hang:
// https://www.w3.org/TR/xpath-functions-31/#regex-syntax

import { LRUCache } from 'lru-cache';
import { RE2JS, RE2JSSyntaxException } from 're2js';
import { reserve, spend } from '../../budget/task-budget.ts';
import { NAME_RANGES, NAME_START_RANGES } from '../../xml/characters.ts';
import { TextBuilder } from './strings.ts';

/** A fault in a function's arguments. The caller knows where the call stands. */
export class ArgumentError extends Error {}

/** As classes of JavaScript's `v` mode. The capital letters are their complements. */
const CLASS_ESCAPES: Record<string, string> = {
  d: '\\p{Nd}',
  s: ' \\t\\n\\r',
  w: '\\p{L}\\p{M}\\p{N}\\p{S}',
  i: `:${NAME_START_RANGES}`,
  c: `${NAME_RANGES}:`,
};
const CONTROL_ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const FLAGS: Record<string, number> = { i: RE2JS.CASE_INSENSITIVE, m: RE2JS.MULTILINE, s: 0, x: 0, q: 0 };

/** A class such as \w is spelled out as hundreds of ranges. */
const MAX_TRANSLATED_LENGTH = 1 << 22;

const compiled = new LRUCache<string, RE2JS>({ max: 256 });
const classRanges = new LRUCache<string, string>({ max: 256 });

function compile(pattern: string, flags: string): RE2JS {
  const key = `${flags}/${pattern}`;
  const known = compiled.get(key);
  if (known) return known;
  if (!/^[imsxq]*$/.test(flags)) throw new ArgumentError(`expected flags from i, m, s, x and q, found '${flags}'`);
  const source = flags.includes('q') ? RE2JS.quote(pattern) : new Translator(pattern, flags).translate();
  try {
    const regex = RE2JS.compile(
      source,
      [...flags].reduce((bits, flag) => bits | FLAGS[flag], 0),
    );
    compiled.set(key, regex);
    return regex;
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    throw new ArgumentError(`the regular expression '${pattern}' is not valid: ${error.getDescription()}`);
  }
}

export function matches(text: string, pattern: string, flags: string): boolean {
  spend(text.length);
  return compile(pattern, flags).test(text);
}

export function replace(text: string, pattern: string, replacement: string, flags: string): string {
  const regex = compile(pattern, flags);
  if (regex.test(''))
    throw new ArgumentError(`replace() needs a pattern that cannot match nothing, and '${pattern}' can`);
  const isLiteral = flags.includes('q');
  if (!isLiteral && /[\\$]/.test(replacement.replace(/\\[\\$]|\$[0-9]/g, ''))) {
    throw new ArgumentError('in a replacement, $ must be followed by a digit, and \\ by $ or \\');
  }
  const matcher = regex.matcher(text);
  const expand = (_: string, escaped: string | undefined, digits: string): string => {
    if (escaped) return escaped;
    let length = digits.length;
    while (length > 1 && Number(digits.slice(0, length)) > regex.groupCount()) length--;
    const group = Number(digits.slice(0, length));
    return ((group <= regex.groupCount() && matcher.group(group)) || '') + digits.slice(length);
  };
  const result = new TextBuilder();
  let copied = 0;
  while (matcher.find()) {
    spend(matcher.end() - copied);
    result.add(text.slice(copied, matcher.start()));
    // Each `$0` in the replacement repeats the whole match.
    reserve(replacement.length * (replacement.includes('$') ? matcher.end() - matcher.start() : 2));
    result.add(isLiteral ? replacement : replacement.replace(/\\(.)|\$([0-9]+)/g, expand));
    copied = matcher.end();
  }
  result.add(text.slice(copied));
  return result.finish();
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
      if (source.length > MAX_TRANSLATED_LENGTH) throw new ArgumentError('the regular expression is too large');
    }
    return source;
  }

  private fail(cause: string): never {
    throw new ArgumentError(`the regular expression '${this.pattern}' is not valid: ${cause}`);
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

let everyCharacter: string | undefined;

/** RE2 has no nested classes or subtraction, so those are spelled out as ranges. */
function forRe2(jsClass: string): string {
  if (!/.\[|\\[pP]/.test(jsClass)) return jsClass.replaceAll('\\u', '\\x');
  const known = classRanges.get(jsClass);
  if (known) return known;
  everyCharacter ??= Array.from({ length: 0x110 }, (_, block) => {
    const codePoints = Array.from({ length: 0x1000 }, (_, offset) => block * 0x1000 + offset);
    return String.fromCodePoint(...codePoints.filter((codePoint) => codePoint < 0xd800 || codePoint > 0xdfff));
  }).join('');
  let ranges = '';
  for (const [stretch] of everyCharacter.matchAll(nativeRegex(`${jsClass}{1,4096}`))) {
    ranges += `${literal(stretch)}-${literal([...stretch.slice(-2)].at(-1) ?? '')}`;
  }
  const spelled = ranges ? `[${ranges.replaceAll('\\u', '\\x')}]` : '[^\\x00-\\x{10ffff}]';
  classRanges.set(jsClass, spelled);
  return spelled;
}

function nativeRegex(source: string): RegExp {
  try {
    return new RegExp(source, 'gv');
  } catch {
    throw new ArgumentError('a character class of the regular expression has an unknown category or a bad range');
  }
}

// Reads JSON text (https://www.rfc-editor.org/rfc/rfc7159) and reports its values in order. JSON.parse would not do:
// it loses repeated keys, the order of numeric keys, and the spelling of numbers and escapes.

import { reserveText, spend } from '../../../budget/task-budget.ts';
import { quoted } from '../../../datatypes/value.ts';
import { placeAfter } from '../../../protocol/errors.ts';
import { codePointLabel, isSpace, isXmlCharacter, QUOTE, SPACE } from '../../../xml/characters.ts';
import { fail } from '../../errors.ts';
import type { Atomic } from '../../items/atomic.ts';
import { stringOf } from '../../items/canonical.ts';
import { type FunctionItem, itemAt } from '../../items/sequence.ts';
import { atomicType, type SequenceType } from '../../items/sequence-types.ts';
import { jsonEscape } from '../../serialize/json-writer.ts';
import type { OptionMap } from '../option-map.ts';
import { ESCAPE_PATTERN, unescapeUnit } from './escapes.ts';

export interface JsonHandler {
  start(container: 'map' | 'array'): void;
  end(): void;
  /** Comes before each value in a map. */
  key(name: string): void;
  /** `text` is a string's value, or any other value as it is written. */
  value(type: 'string' | 'number' | 'boolean' | 'null', text: string): void;
}

const BACKSLASH = 0x5c;
const FIRST_SURROGATE = 0xd800;
const NUMBER = /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?/y;
const ESCAPE = new RegExp(`\\\\u[dD][89abAB][0-9a-fA-F]{2}\\\\u[dD][c-fC-F][0-9a-fA-F]{2}|${ESCAPE_PATTERN}`, 'y');
const LITERALS = [
  ['true', 'boolean'],
  ['false', 'boolean'],
  ['null', 'null'],
] as const;
const FALLBACK: SequenceType = {
  item: { kind: 'function', signature: { parameters: [atomicType('string')], result: atomicType('string') } },
  occurrence: '',
};

export class JsonReader {
  /** Strings keep escapes for backslashes, controls and what XML cannot hold. */
  readonly keepsEscapes: boolean;
  private readonly text: string;
  /** It allows a comma after the last member, and unescaped controls in strings. */
  private readonly isLiberal: boolean;
  private readonly fallback: FunctionItem | undefined;
  private at: number;

  constructor(text: string, options: OptionMap) {
    this.text = text;
    this.at = text.startsWith('\ufeff') ? 1 : 0;
    this.isLiberal = options.flag('liberal');
    this.keepsEscapes = options.flag('escape');
    this.fallback = options.item('fallback', FALLBACK) as FunctionItem | undefined;
    if (this.keepsEscapes && this.fallback) fail('FOJS0005', 'the option fallback cannot be used when escape is true');
  }

  /** A loop and not recursion, since the text may nest deeper than the stack. */
  read(handler: JsonHandler): void {
    const closers: string[] = [];
    reserveText(this.text.length);
    do {
      let isFirst = this.readValue(handler, closers);
      while (closers.length > 0 && !this.startMember(handler, closers[closers.length - 1], isFirst)) {
        closers.pop();
        handler.end();
        isFirst = false;
      }
    } while (closers.length > 0);
    if (this.peek() !== undefined) this.failExpecting('the end of the text');
  }

  /** For a handler that refuses the key which it has just been given. */
  failRepeated(key: string): never {
    this.fail('FOJS0003', `the key ${quoted(key)} is repeated`);
  }

  /** Gives true if the value is a map or an array, of which it has read only the opening bracket. */
  private readValue(handler: JsonHandler, closers: string[]): boolean {
    const next = this.peek();
    spend(2);
    if (next === '{' || next === '[') {
      this.at++;
      closers.push(next === '{' ? '}' : ']');
      handler.start(next === '{' ? 'map' : 'array');
      return true;
    }
    if (next === '"') handler.value('string', this.readString());
    else this.readUnquoted(handler);
    return false;
  }

  private readUnquoted(handler: JsonHandler): void {
    const { text, at } = this;
    NUMBER.lastIndex = at;
    if (NUMBER.test(text)) {
      this.at = NUMBER.lastIndex;
      handler.value('number', text.slice(at, this.at));
      return;
    }
    const [word, type] = LITERALS.find(([literal]) => text.startsWith(literal, at)) ?? this.failExpecting('a value');
    this.at += word.length;
    handler.value(type, word);
  }

  /** Reads up to the next value of a map or an array. Gives false if it reads the closing bracket instead. */
  private startMember(handler: JsonHandler, closer: string, isFirst: boolean): boolean {
    if (this.take(closer)) return false;
    if (!isFirst && !this.take(',')) this.failExpecting(`',' or '${closer}'`);
    if (this.isLiberal && this.take(closer)) return false;
    if (closer === ']') return true;
    if (this.peek() !== '"') this.failExpecting('a key in double quotes');
    handler.key(this.readString());
    if (!this.take(':')) this.failExpecting("':' after the key");
    return true;
  }

  /** At the opening quote. */
  private readString(): string {
    const { text } = this;
    let value = '';
    this.at++;
    for (;;) {
      let end = this.at;
      while (end < text.length && isOrdinary(text.charCodeAt(end))) end++;
      spend(1 + ((end - this.at) >>> 6));
      value += text.slice(this.at, end);
      this.at = end;
      if (end === text.length) this.failExpecting('the closing quote of a string');
      if (text.charCodeAt(end) === QUOTE) break;
      value += this.readSpecialCharacter();
    }
    this.at++;
    return value;
  }

  private readSpecialCharacter(): string {
    const { text, at } = this;
    const code = text.codePointAt(at) as number;
    if (code !== BACKSLASH) {
      if (code < SPACE && !this.isLiberal) this.fail('FOJS0001', `${codePointLabel(code)} must be escaped in a string`);
      const character = String.fromCodePoint(code);
      this.at += character.length;
      return this.inResult(character, undefined);
    }
    ESCAPE.lastIndex = at;
    const [written] =
      ESCAPE.exec(text) ?? this.fail('FOJS0001', `${quoted(text.slice(at, at + 6))} starts with no escape of JSON`);
    this.at += written.length;
    const isPair = written.length > 6;
    return this.inResult(
      isPair ? unescapeUnit(written.slice(0, 6)) + unescapeUnit(written.slice(6)) : unescapeUnit(written),
      written,
    );
  }

  /** `written` is the escape that stood for the character, if there was one. */
  private inResult(character: string, written: string | undefined): string {
    const code = character.codePointAt(0) as number;
    const isAllowed = isXmlCharacter(code);
    if (this.keepsEscapes)
      return !isAllowed || code === BACKSLASH || isControl(code) ? jsonEscape(character) : character;
    if (isAllowed) return character;
    if (!this.fallback) return '\ufffd';
    const replacement = stringOf(itemAt(this.fallback.call([written ?? jsonEscape(character)]), 0) as Atomic);
    reserveText(replacement.length);
    return replacement;
  }

  /** Skips white space, and gives the next character. */
  private peek(): string | undefined {
    while (isSpace(this.text.charCodeAt(this.at))) this.at++;
    return this.text[this.at];
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private failExpecting(expected: string): never {
    const found = /^[\w.+-]+|^./su.exec(this.text.slice(this.at, this.at + 20));
    this.fail('FOJS0001', `expected ${expected}, found ${found ? quoted(found[0]) : 'the end of the text'}`);
  }

  private fail(code: string, cause: string): never {
    spend(this.at >>> 4);
    const { line, column } = placeAfter(this.text.slice(0, this.at));
    fail(code, `at line ${line}, column ${column} of the JSON: ${cause}`);
  }
}

const isControl = (code: number): boolean => code < SPACE || (code >= 0x7f && code <= 0x9f);

/** It stands for itself, whatever the options. */
const isOrdinary = (unit: number): boolean =>
  unit !== QUOTE && unit !== BACKSLASH && unit < FIRST_SURROGATE && !isControl(unit);

// JSON's punctuation and strings, for the JSON output method and fn:xml-to-json.

import { Escapes } from './character-writer.ts';
import type { OutputBuffer } from './output-buffer.ts';

const SHORT_ESCAPES: Record<string, string> = {
  '"': '\\"',
  '\\': '\\\\',
  '/': '\\/',
  '\b': '\\b',
  '\f': '\\f',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

const unitEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

/** A character beyond U+FFFF takes two escapes. */
export const jsonEscape = (character: string): string =>
  SHORT_ESCAPES[character] ?? character.split('').map(unitEscape).join('');

export const IN_JSON_STRING = new Escapes(/["\\/\p{Cc}]/u, jsonEscape, jsonEscape);

/** Writes the brackets and commas of objects and arrays, with or without indentation. */
export class JsonPunctuation {
  private readonly output: OutputBuffer;
  private readonly indents: boolean;
  private depth = 0;
  /** Nothing has been written since the last opening bracket. */
  private isEmpty = false;

  constructor(output: OutputBuffer, indents: boolean) {
    this.output = output;
    this.indents = indents;
  }

  open(bracket: '{' | '['): void {
    this.output.write(bracket);
    this.depth++;
    this.isEmpty = true;
  }

  beforeMember(): void {
    if (!this.isEmpty) this.output.write(',');
    this.isEmpty = false;
    this.breakLine();
  }

  afterKey(): void {
    this.output.write(this.indents ? ': ' : ':');
  }

  close(bracket: '}' | ']'): void {
    this.depth--;
    if (!this.isEmpty) this.breakLine();
    this.isEmpty = false;
    this.output.write(bracket);
  }

  private breakLine(): void {
    if (this.indents) this.output.writeLineBreak(this.depth);
  }
}

// Writes text through the character map, Unicode normalization and escaping, and keeps to the output's encoding:
// https://www.w3.org/TR/xslt-xquery-serialization-31/#serphases

import { spend } from '../../budget/task-budget.ts';
import { byteClass, codePointLabel } from '../../xml/characters.ts';
import { fail } from '../errors.ts';
import { normalizeUnicode } from '../items/collations/normalization.ts';
import { type OutputBuffer, slicesOf } from './output-buffer.ts';
import type { OutputParameters } from './parameters.ts';

type Replace = (character: string) => string;

const BEYOND_ASCII = /[^\0-\x7f]/gu;

/** How characters are written in one kind of place, such as an attribute's value. */
export class Escapes {
  /** By code, 1 for each ASCII character that `special` matches. */
  readonly asciiStops: Uint8Array;
  /** Gives a stand-in for a character that the encoding lacks. Some places have none. */
  readonly reference: Replace | undefined;
  private readonly special: RegExp;
  private readonly everySpecial: RegExp;
  private readonly replace: Replace;

  /** `special` matches single characters, and `replace` gives what to write for one of them, or fails. */
  constructor(special: RegExp, replace: Replace, reference?: Replace) {
    this.special = special;
    this.everySpecial = new RegExp(special, `${special.flags}g`);
    this.replace = replace;
    this.reference = reference;
    this.asciiStops = byteClass((code) => special.test(String.fromCharCode(code)));
  }

  areNeededIn(text: string): boolean {
    return this.special.test(text);
  }

  applyTo(text: string): string {
    return text.replace(this.everySpecial, this.replace);
  }
}

export const NO_ESCAPES = new Escapes(/(?!)/, (character) => character);

export class CharacterWriter {
  /** The parameters change no character, so only the method's own escaping applies. */
  readonly isPlain: boolean;
  private readonly output: OutputBuffer;
  private readonly parameters: OutputParameters;

  constructor(output: OutputBuffer, parameters: OutputParameters) {
    const { encoding, normalizationForm, characterMap } = parameters;
    this.output = output;
    this.parameters = parameters;
    this.isPlain = encoding.isUnicode && normalizationForm === 'none' && characterMap.size === 0;
  }

  /** For a text node, an attribute's value or a string. */
  expand(text: string, escapes: Escapes): void {
    if (this.isPlain) this.escape(text, escapes);
    else if (this.parameters.characterMap.size === 0) this.escape(this.normalized(text), escapes);
    else this.expandMapped(text, escapes);
  }

  /** For text that the character map and normalization leave alone, such as a comment. */
  escape(text: string, escapes: Escapes): void {
    const { output } = this;
    if (output.tryShortAscii(text, escapes.asciiStops)) return;
    if (this.parameters.encoding.isUnicode && !escapes.areNeededIn(text)) output.write(text);
    else for (const slice of slicesOf(text)) output.write(this.encodable(escapes.applyTo(slice), escapes.reference));
  }

  normalized(text: string): string {
    const form = this.parameters.normalizationForm;
    return form === 'none' ? text : normalizeUnicode(text, form === 'fully-normalized' ? 'NFC' : form);
  }

  /** Without a `reference`, a character that the encoding lacks is an error. */
  encodable(text: string, reference?: Replace): string {
    const { encoding } = this.parameters;
    if (encoding.isUnicode) return text;
    return text.replace(BEYOND_ASCII, (character) => {
      if (encoding.has(character)) return character;
      if (reference) return reference(character);
      const label = codePointLabel(character.codePointAt(0) ?? 0);
      return fail('SERE0008', `the encoding ${encoding.name} lacks ${label}, which cannot be escaped where it stands`);
    });
  }

  private expandMapped(text: string, escapes: Escapes): void {
    let [from, at] = [0, 0];
    for (const character of text) {
      const replacement = this.parameters.characterMap.get(character);
      if (replacement !== undefined) {
        this.escape(this.normalized(text.slice(from, at)), escapes);
        this.escape(replacement, NO_ESCAPES);
        from = at + character.length;
      }
      at += character.length;
      spend(1);
    }
    this.escape(this.normalized(text.slice(from)), escapes);
  }
}

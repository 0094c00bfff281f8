// String functions that count characters as XPath does, and take memory in proportion to their result.

import { reserveText, spend } from '../../budget/task-budget.ts';
import { isSpace } from '../../xml/characters.ts';

const SURROGATE = /[\ud800-\udfff]/;
const SPACE_TO_NORMALISE = /[ \t\r\n]{2,}|[\t\r\n]/g;
/** `replace` and `split` take several words of memory for each match, so a long text is handled a piece at a time. */
const PIECE_LENGTH = 1 << 16;
const EXCERPT_LENGTH = 200;

const isLowSurrogate = (text: string, index: number): boolean => (text.charCodeAt(index) & 0xfc00) === 0xdc00;
const isPairAt = (text: string, index: number): boolean =>
  (text.charCodeAt(index) & 0xfc00) === 0xd800 && isLowSurrogate(text, index + 1);

/** The start of a text, for a message. */
export const excerpt = (text: string): string =>
  text.length <= EXCERPT_LENGTH ? text : `${text.slice(0, EXCERPT_LENGTH).toWellFormed()}…`;

export function joinText(texts: readonly string[], separator = ''): string {
  let length = 0;
  for (const text of texts) length += text.length + separator.length;
  reserveText(length);
  return texts.join(separator);
}

/** Builds a string of any number of small parts. `+=` would keep a node of a rope for each. */
export class TextBuilder {
  private readonly pieces: string[] = [];
  private parts: string[] = [];

  add(text: string): void {
    if (this.parts.push(text) < PIECE_LENGTH) return;
    this.pieces.push(joinText(this.parts));
    this.parts = [];
  }

  finish(): string {
    const last = joinText(this.parts);
    return this.pieces.length === 0 ? last : joinText([...this.pieces, last]);
  }
}

/** No piece ends inside a surrogate pair. */
export function mapPieces(text: string, change: (piece: string) => string): string {
  const changed: string[] = [];
  for (let from = 0, to = 0; from < text.length; from = to) {
    to = from + PIECE_LENGTH + Number(isLowSurrogate(text, from + PIECE_LENGTH));
    reserveText(Math.min(to, text.length) - from);
    changed.push(change(text.slice(from, to)));
  }
  return changed.length === 1 ? changed[0] : joinText(changed);
}

/** XPath counts characters, and JavaScript UTF-16 units. */
export function lengthOf(text: string): number {
  spend(text.length >>> 6);
  if (!SURROGATE.test(text)) return text.length;
  let length = 0;
  for (let index = 0; index < text.length; index += isPairAt(text, index) ? 2 : 1) length++;
  return length;
}

/** The index of the UTF-16 unit that lies `count` characters after `from`. */
function advance(text: string, from: number, count: number): number {
  let index = from;
  for (let left = count; left > 0 && index < text.length; left--) index += isPairAt(text, index) ? 2 : 1;
  spend((index - from) >>> 6);
  return index;
}

export function substring(text: string, start: number, length?: number): string {
  const first = Math.max(1, Math.round(start));
  const end = length === undefined ? Number.POSITIVE_INFINITY : Math.round(start) + Math.round(length);
  if (!(first < end)) return '';
  const from = advance(text, 0, first - 1);
  return text.slice(from, end - first >= text.length ? text.length : advance(text, from, end - first));
}

export function normaliseSpace(text: string): string {
  let isAfterSpace = true;
  const collapsed = mapPieces(text, (piece) => {
    const single = piece.replace(SPACE_TO_NORMALISE, ' ');
    const kept = isAfterSpace && single[0] === ' ' ? single.slice(1) : single;
    isAfterSpace = single.endsWith(' ');
    return kept;
  });
  return isAfterSpace ? collapsed.slice(0, -1) : collapsed;
}

/** The parts between spaces. */
export function wordsOf(text: string): string[] {
  const words: string[] = [];
  spend(text.length >>> 6);
  for (let from = 0, index = 0; index <= text.length; index++) {
    if (index < text.length && !isSpace(text.charCodeAt(index))) continue;
    if (index > from) {
      spend(1);
      words.push(text.slice(from, index));
    }
    from = index + 1;
  }
  return words;
}

/** A query usually translates many texts in the same way. */
let lastTranslation = { from: '', to: '', replacements: new Map<string, string>() };

function replacementsFor(from: string, to: string): Map<string, string> {
  if (from === lastTranslation.from && to === lastTranslation.to) return lastTranslation.replacements;
  const targets = to[Symbol.iterator]();
  const replacements = new Map<string, string>();
  for (const character of from) {
    spend(1);
    const target = targets.next().value ?? '';
    if (!replacements.has(character)) replacements.set(character, target);
  }
  if (from.length + to.length < PIECE_LENGTH) lastTranslation = { from, to, replacements };
  return replacements;
}

export function translate(text: string, from: string, to: string): string {
  const replacements = replacementsFor(from, to);
  return mapPieces(text, (piece) => {
    const characters: string[] = [];
    for (const character of piece) characters.push(replacements.get(character) ?? character);
    return characters.join('');
  });
}

export function changeCase(text: string, to: 'toLowerCase' | 'toUpperCase'): string {
  reserveText(text.length);
  return text[to]();
}

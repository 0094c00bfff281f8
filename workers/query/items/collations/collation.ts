import { compareCodePoints } from '../../../segment/format/documents.ts';

/** Where in a text a part has to match. */
export type MatchPlace = 'start' | 'anywhere' | 'end';

/** A stretch of a text, by UTF-16 offsets. */
export type TextRange = readonly [from: number, to: number];

/** https://www.w3.org/TR/xpath-functions-31/#collations */
export interface Collation {
  /** Negative if `a` comes first, zero if they are equal, and positive if `b` does. */
  compare(a: string, b: string): number;
  /** The same for strings that are equal, and only for them. A collation that has none can only be used to sort. */
  key?(text: string): string;
  /** The first and shortest stretch of `text` that equals `part`. */
  find(text: string, part: string, place: MatchPlace): TextRange | undefined;
  /** Bytes that sort as the text does. */
  sortKey(text: string): Buffer;
}

export const CODEPOINT: Collation = {
  compare: compareCodePoints,
  key: (text) => text,
  find(text, part, place) {
    if (place === 'start') return text.startsWith(part) ? [0, part.length] : undefined;
    if (place === 'end') return text.endsWith(part) ? [text.length - part.length, text.length] : undefined;
    const from = text.indexOf(part);
    return from < 0 ? undefined : [from, from + part.length];
  },
  sortKey: (text) => Buffer.from(text),
};

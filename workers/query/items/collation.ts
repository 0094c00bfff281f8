import { compareCodePoints } from '../../segment/format/documents.ts';

/** https://www.w3.org/TR/xpath-functions-31/#collations */
export interface Collation {
  /** Negative if `a` comes first, zero if they are equal, and positive if `b` does. */
  compare(a: string, b: string): number;
  /** The same for strings that are equal, and only for them. A collation that has none can only be used to sort. */
  key?(text: string): string;
}

export const CODEPOINT: Collation = { compare: compareCodePoints, key: (text) => text };

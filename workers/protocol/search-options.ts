// How a search's text is matched. The `search` field, `xylem:search()` and models all take these options.

import { XylemError } from './errors.ts';

export const MAX_TYPOS = 2;

export interface SearchOptions {
  /** A BCP 47 tag. If it is not given, the collection's is used. */
  language?: string;
  match?: 'ALL' | 'ANY';
  /** How many wrong letters a word may have. */
  typos?: number;
}

/** The words in the nodes that `xpath` selects from a unit count `weight` times. */
export interface Boost {
  xpath: string;
  weight: number;
}

export function canonicalLanguage(tag: string): string {
  // Intl takes any word of five to eight letters for a language, so "english" would silently stem nothing.
  if (/^[a-z]{2,3}(-|$)/i.test(tag)) {
    try {
      return Intl.getCanonicalLocales(tag)[0];
    } catch {
      // It is refused below.
    }
  }
  const found = JSON.stringify(tag.slice(0, 40));
  throw new XylemError('BAD_USER_INPUT', `expected a BCP 47 tag such as en or pt-BR as \`language\`, found ${found}`);
}

/** The language of a search over several collections: theirs if they all have the same, and otherwise none. */
export function commonLanguage(collections: { language?: string }[]): string | undefined {
  const languages = new Set(collections.map(({ language }) => language));
  return languages.size === 1 ? collections[0].language : undefined;
}

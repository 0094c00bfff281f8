// The address of a stored document is `collection/uri`. Both parts may hold a slash, so in the addresses that a query
// is given, the collection's name has its delimiters escaped. Addresses that a query writes need not be so careful.

import { MAX_COLLECTION_NAME_LENGTH } from '../protocol/limits.ts';

/** An escape takes three characters for one. */
const MAX_ESCAPED_LENGTH = 3 * MAX_COLLECTION_NAME_LENGTH;

/** The name as the first segment of a relative URI, so that the first slash of an address always ends it. */
export const escapeCollectionName = (name: string): string => name.replace(/[%/:?#]/g, encodeURIComponent);

/** Such as `https://example.org/a.xml` or `file:/etc/passwd`. */
export const isUrl = (text: string): boolean => /^[A-Za-z][A-Za-z0-9+.-]*:\//.test(text);

/** The text as it is, and then without its percent escapes, if it has any. */
export function spellingsOf(text: string): string[] {
  const unescaped = withoutEscapes(text);
  return unescaped === text ? [text] : [text, unescaped];
}

function withoutEscapes(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A percent sign that starts no escape stands for itself.
    return text;
  }
}

export interface Reading {
  collection: string;
  uri: string;
}

/** The ways to split an address, in the order in which to try them. The first is right for one from `document-uri`. */
export function readingsOf(address: string): Reading[] {
  const readings: Reading[] = [];
  let slash = address.indexOf('/', 1);
  for (; slash > 0 && slash <= MAX_ESCAPED_LENGTH; slash = address.indexOf('/', slash + 1)) {
    const uri = address.slice(slash + 1);
    for (const collection of spellingsOf(address.slice(0, slash)).reverse()) readings.push({ collection, uri });
  }
  return readings;
}

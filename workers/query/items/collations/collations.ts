// The collations that a query can name: https://www.w3.org/TR/xpath-functions-31/#collations

import { LRUCache } from 'lru-cache';
import { reserveText } from '../../../budget/task-budget.ts';
import { fail } from '../../errors.ts';
import { CODEPOINT_COLLATION } from '../../plan/context.ts';
import { isAbsoluteUri, resolveUri } from '../../uris.ts';
import { CODEPOINT, type Collation } from './collation.ts';
import { UcaCollation } from './uca/collation.ts';
import { readUcaParameters } from './uca/parameters.ts';

const ASCII_CASELESS_URI = 'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive';
const UCA_URI = 'http://www.w3.org/2013/collation/UCA';

function lowerAscii(text: string): string {
  reserveText(text.length);
  if (!/[\u0080-\uffff]/.test(text)) return text.toLowerCase();
  const bytes = Buffer.from(text);
  for (let index = 0; index < bytes.length; index++)
    if (bytes[index] >= 0x41 && bytes[index] <= 0x5a) bytes[index] += 0x20;
  return bytes.toString();
}

const ASCII_CASELESS: Collation = {
  compare: (a, b) => CODEPOINT.compare(lowerAscii(a), lowerAscii(b)),
  key: lowerAscii,
  find: (text, part, place) => CODEPOINT.find(lowerAscii(text), lowerAscii(part), place),
  sortKey: (text) => CODEPOINT.sortKey(lowerAscii(text)),
};

const ucaCollations = new LRUCache<string, Collation>({ max: 32 });

/** A relative `uri` is resolved against `baseUri`. Fails with FOCH0002 if there is no such collation. */
export function collationFor(uri: string, baseUri?: string): Collation {
  if (uri === CODEPOINT_COLLATION) return CODEPOINT;
  if (uri === ASCII_CASELESS_URI) return ASCII_CASELESS;
  if (uri === UCA_URI || uri.startsWith(`${UCA_URI}?`)) {
    let collation = ucaCollations.get(uri);
    if (!collation) {
      collation = new UcaCollation(readUcaParameters(uri.slice(UCA_URI.length + 1)));
      ucaCollations.set(uri, collation);
    }
    return collation;
  }
  if (baseUri !== undefined && !isAbsoluteUri(uri)) return collationFor(resolveUri(uri, baseUri));
  const known = `${CODEPOINT_COLLATION}, ${ASCII_CASELESS_URI} or ${UCA_URI}`;
  return fail('FOCH0002', `expected the collation ${known}, found '${uri.slice(0, 200)}'`);
}

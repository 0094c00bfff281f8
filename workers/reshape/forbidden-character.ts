// Finds characters that XML forbids, in text that has not been through the XML parser.

import { codePointLabel } from '../xml/characters.ts';
import type { XmlVersion } from '../xml/xml-version.ts';

const FORBIDDEN = {
  '1.0': /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u,
  '1.1': /[\0\ufffe\uffff\p{Surrogate}]/u,
};

/**
 * An error message if the text has a character that not even a reference can write: https://www.w3.org/TR/xml/#charsets
 */
export function characterFault(text: string, version: XmlVersion = '1.0'): string | undefined {
  const found = FORBIDDEN[version].exec(text)?.[0];
  if (!found) return undefined;
  const fault = `XML cannot hold the character ${codePointLabel(found.charCodeAt(0))}`;
  return FORBIDDEN['1.1'].test(found) ? fault : `${fault}, unless it is version 1.1`;
}

/** The first character that can be written only as a reference, and so not in a comment or a processing instruction. */
export function unescapableIn(text: string, version: XmlVersion): string | undefined {
  return version === '1.1' ? /(?![\t\n\r])[\p{Cc}\u2028]/u.exec(text)?.[0] : undefined;
}

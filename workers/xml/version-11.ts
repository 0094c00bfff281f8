// How XML 1.1 differs from the fifth edition of XML 1.0: https://www.w3.org/TR/xml11/#sec-xml11
//
// It allows every control character but NUL, though only as a reference. NEL (U+0085) and LINE SEPARATOR (U+2028) end
// lines. And `xmlns:p=""` undeclares a prefix. The rules for names are the same in both.

import { CARRIAGE_RETURN, codePointLabel, isControlOf11 } from './characters.ts';
import { characterReference } from './escapes.ts';
import type { XmlVersion } from './xml-version.ts';

/** NEL and LINE SEPARATOR in UTF-8. */
const LINE_ENDS_OF_11 = [Buffer.from('\u0085'), Buffer.from('\u2028')];
const DELETE = 0x7f;
/** The first UTF-8 byte of U+0080 to U+00BF. The second byte equals the code point. */
const C1_LEAD = 0xc2;
const NEXT_LINE = 0x85;
const LAST_C1 = 0x9f;

/** The version to read a document as. The fifth edition of XML 1.0 says to read any other 1.x as 1.0. */
export const versionNamed = (declared: string | null | undefined): XmlVersion => (declared === '1.1' ? '1.1' : '1.0');

/**
 * A copy of `text` with every byte of each NEL and LINE SEPARATOR replaced by CR, or `text` itself if it has none.
 * Markup can then be scanned as in XML 1.0, at the same offsets.
 */
export function withLineEndsMasked(text: Buffer): Buffer {
  let masked = text;
  for (const lineEnd of LINE_ENDS_OF_11) {
    for (let at = text.indexOf(lineEnd); at >= 0; at = text.indexOf(lineEnd, at + lineEnd.length)) {
      if (masked === text) masked = Buffer.from(text);
      masked.fill(CARRIAGE_RETURN, at, at + lineEnd.length);
    }
  }
  return masked;
}

/**
 * Finds the first control character that is not written as a reference: https://www.w3.org/TR/xml11/#NT-RestrictedChar
 */
export function findLiteralControl(text: Buffer): { at: number; cause: string } | undefined {
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    const isC1 = byte === C1_LEAD && text[at + 1] <= LAST_C1 && text[at + 1] !== NEXT_LINE;
    if (!isControlOf11(byte) && !isC1 && byte !== DELETE) continue;
    const code = isC1 ? text[at + 1] : byte;
    const reference = characterReference(String.fromCharCode(code));
    return {
      at,
      cause: `XML 1.1 allows the character ${codePointLabel(code)} only as a reference; write ${reference}`,
    };
  }
  return undefined;
}

// Where XML 1.1 differs from the fifth edition of 1.0: https://www.w3.org/TR/xml11/#sec-xml11
//
// It has every control character but NUL, though only as references. NEL (U+0085) and LINE SEPARATOR (U+2028) end
// lines. And `xmlns:p=""` takes a prefix out of scope. Names are the same in both.

import { CARRIAGE_RETURN, codePointLabel, isControlOf11 } from './characters.ts';
import { characterReference } from './escapes.ts';
import type { XmlVersion } from './xml-version.ts';

/** In UTF-8. */
const LINE_ENDS_OF_11 = [Buffer.from('\u0085'), Buffer.from('\u2028')];
const DELETE = 0x7f;
/** The first byte of U+0080 to U+00BF. The second is the code point itself. */
const C1_LEAD = 0xc2;
const NEXT_LINE = 0x85;
const LAST_C1 = 0x9f;

/** The fifth edition has any other 1.x read as 1.0. */
export const versionNamed = (declared: string | null | undefined): XmlVersion => (declared === '1.1' ? '1.1' : '1.0');

/**
 * `text` with every byte of a NEL or LINE SEPARATOR turned into a CR, or `text` itself if it has none. Markup can then
 * be scanned as in XML 1.0, at the same offsets.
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

/** The first control character that stands in the text as itself: https://www.w3.org/TR/xml11/#NT-RestrictedChar */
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

// A composed document is written as XML 1.0, with character references for control characters. If it turns out to need
// XML 1.1, it gets an XML declaration, and the characters that 1.1 restricts or treats as line ends become references
// too.

import { XylemError } from '../../protocol/errors.ts';
import { codePointLabel } from '../../xml/characters.ts';
import { characterReference, escapeAttribute, escapeText } from '../../xml/escapes.ts';
import { unescapableIn } from '../forbidden-character.ts';

/** Comments, processing instructions and CDATA sections, where character references are not recognised. */
const VERBATIM = /(<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>)/s;
/** A literal control character. An entity can put one into a comment, where neither version of XML can write it. */
const CONTROL = /[^\t\n\r -\uffff]/g;
const CONTROL_REFERENCE = /&#(?:0*(?:[1-8]|1[124-9]|2\d|3[01])|x0*(?:[1-8bcefBCEF]|1[\da-fA-F]));/;
const START_TAG = /<[^"'>]*(?:(?:"[^"]*"|'[^']*')[^"'>]*)*>/g;
const UNDECLARATION = /\sxmlns:[^\s=]+\s*=\s*(?:""|'')/;
const NEEDS_REFERENCE_IN_11 = /[\x7f-\x9f\u2028]/g;

const withControlsEscaped = (markup: string): string => markup.replace(CONTROL, characterReference);

export const textMarkup = (text: string): string => withControlsEscaped(escapeText(text));
export const attributeMarkup = (text: string): string => withControlsEscaped(escapeAttribute(text));

/** Returns `xml` unchanged if it is XML 1.0, and otherwise converts it to XML 1.1. */
export function inVersionNeeded(xml: string): string {
  if (![CONTROL_REFERENCE, UNDECLARATION, CONTROL].some((sign) => xml.search(sign) >= 0)) return xml;
  // Splitting on a capturing group puts the VERBATIM matches at the odd indexes.
  const parts = xml.split(VERBATIM);
  if (!parts.some((part, index) => (index % 2 === 0 ? needsVersion11(part) : part.search(CONTROL) >= 0))) return xml;
  const converted = parts.map((part, index) =>
    index % 2 === 0 ? part.replace(NEEDS_REFERENCE_IN_11, characterReference) : verbatimIn11(part),
  );
  return `<?xml version="1.1"?>${converted.join('')}`;
}

function needsVersion11(markup: string): boolean {
  if (CONTROL_REFERENCE.test(markup)) return true;
  // Look only in start tags, with their values blanked: text or a value may merely resemble `xmlns:p=""`.
  const withoutValues = (tag: string): string =>
    tag.replace(/"[^"]*"|'[^']*'/g, (value) => (value.length > 2 ? '"v"' : value));
  return (markup.match(START_TAG) ?? []).some((tag) => UNDECLARATION.test(withoutValues(tag)));
}

function verbatimIn11(part: string): string {
  if (part.startsWith('<!['))
    return part.replace(NEEDS_REFERENCE_IN_11, (found) => `]]>${characterReference(found)}<![CDATA[`);
  const found = unescapableIn(part, '1.1');
  if (!found) return part;
  const character = codePointLabel(found.charCodeAt(0));
  throw new XylemError(
    'BAD_USER_INPUT',
    `the composition needs XML 1.1, in which a comment or an instruction cannot hold the character ${character}`,
  );
}

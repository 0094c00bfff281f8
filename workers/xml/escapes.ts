// Escapes and unescapes text and attribute values. Markup passed to these functions is known to be well-formed.

import type { XmlVersion } from './xml-version.ts';

export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map([
  ['lt', '<'],
  ['gt', '>'],
  ['amp', '&'],
  ['apos', "'"],
  ['quot', '"'],
]);

const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** The characters to escape in each XML version. In 1.1 they include the control characters and the extra line ends. */
const IN_TEXT = { '1.0': /[&<>\r]/g, '1.1': /(?![\t\n\0])[&<>\p{Cc}\u2028]/gu };
const IN_ATTRIBUTE = { '1.0': /[&<"\t\n\r]/g, '1.1': /(?!\0)[&<"\p{Cc}\u2028]/gu };

/** https://www.w3.org/TR/xml11/#sec-line-ends */
export function normaliseLineEnds(text: string, version: XmlVersion = '1.0'): string {
  if (version === '1.1') return text.replace(/\r[\n\u0085]?|[\u0085\u2028]/g, '\n');
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

function resolve(reference: string): string {
  if (reference[0] !== '#') return PREDEFINED_ENTITIES.get(reference) ?? `&${reference};`;
  return String.fromCodePoint(reference[1] === 'x' ? Number.parseInt(reference.slice(2), 16) : +reference.slice(1));
}

/** Decodes character data that may have CDATA sections, character references and predefined entities. */
export function unescapeText(markup: string): string {
  return normaliseLineEnds(markup).replace(
    /<!\[CDATA\[([\s\S]*?)\]\]>|&([^;]+);/g,
    (_, section: string | undefined, reference: string) => section ?? resolve(reference),
  );
}

/** https://www.w3.org/TR/xml/#AVNormalize */
export function unescapeAttribute(markup: string): string {
  return markup.replace(/\r\n|[\t\n\r]|&([^;]+);/g, (_, reference: string | undefined) =>
    reference ? resolve(reference) : ' ',
  );
}

export const characterReference = (character: string): string =>
  `&#x${character.charCodeAt(0).toString(16).toUpperCase()};`;

const escaped = (character: string): string => ESCAPES[character] ?? characterReference(character);

export function escapeText(text: string, version: XmlVersion = '1.0'): string {
  return text.replace(IN_TEXT[version], escaped);
}

export function escapeAttribute(text: string, version: XmlVersion = '1.0'): string {
  return text.replace(IN_ATTRIBUTE[version], escaped);
}

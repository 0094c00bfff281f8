// Between markup and the characters it stands for. The markup read here has already been checked.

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

export function normaliseLineEnds(text: string): string {
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

function resolve(reference: string): string {
  if (reference[0] !== '#') return PREDEFINED_ENTITIES.get(reference) ?? `&${reference};`;
  return String.fromCodePoint(reference[1] === 'x' ? Number.parseInt(reference.slice(2), 16) : +reference.slice(1));
}

/** Character data with CDATA sections, character references and predefined entities. */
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

export function escapeText(text: string): string {
  return text.replace(/[&<>\r]/g, (character) => ESCAPES[character]);
}

export function escapeAttribute(text: string): string {
  return text.replace(/[&<"\t\n\r]/g, (character) => ESCAPES[character]);
}

// The standard HTML and ISO entities, which are assumed when a document's external DTD is not available.

import { decodeHTMLStrict } from 'entities/decode';

// HTML's entities include every ISO 8879 set except the Greek text letters, ISOgrk1 and ISOgrk2, which are added here.
const ALPHA_TO_OMEGA = 'a b g d e z ee th i k l m n x o p r sf s t u ph kh ps oh'.split(' ');
const ACCENTED: Record<string, string> = {
  aac: 'ά',
  eac: 'έ',
  eeac: 'ή',
  iac: 'ί',
  idi: 'ϊ',
  idia: 'ΐ',
  oac: 'ό',
  uac: 'ύ',
  udi: 'ϋ',
  udia: 'ΰ',
  ohac: 'ώ',
};

const GREEK = new Map<string, string>();
for (const [stem, letter] of [
  ...ALPHA_TO_OMEGA.map((name, index) => [name, String.fromCodePoint(0x3b1 + index)]),
  ...Object.entries(ACCENTED),
]) {
  GREEK.set(`${stem}gr`, letter);
  const capitalStem = stem.replace(/^(?:ee|[tkpo]h|ps|.)/, (initial) => initial.toUpperCase());
  if (stem !== 'sf' && letter.toUpperCase().length === 1) GREEK.set(`${capitalStem}gr`, letter.toUpperCase());
}

export function standardEntity(name: string): string | undefined {
  const reference = `&${name};`;
  const characters = decodeHTMLStrict(reference);
  return characters === reference ? GREEK.get(name) : characters;
}

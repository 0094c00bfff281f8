// Reads and normalises attribute values: https://www.w3.org/TR/xml/#AVNormalize

import { AMPERSAND, byteClass, isSpace, LESS_THAN, mayStartForbiddenCharacter, SPACE } from './characters.ts';
import type { Entities } from './dtd/entities.ts';
import { PREDEFINED_ENTITIES } from './escapes.ts';
import type { Scanner } from './scanner.ts';

const NEEDS_SLOW_PATH = byteClass(
  (byte) => byte < SPACE || byte === AMPERSAND || byte === LESS_THAN || mayStartForbiddenCharacter(byte),
);
const NO_QUOTE = -1;

/** If the value needs no normalising, skips it and its closing quote. Otherwise returns false without moving. */
export function skipPlainValue(scanner: Scanner, quote: number): boolean {
  const { bytes } = scanner;
  for (let at = scanner.at; at < bytes.length && NEEDS_SLOW_PATH[bytes[at]] === 0; at++) {
    if (bytes[at] !== quote) continue;
    scanner.at = at + 1;
    return true;
  }
  return false;
}

/** Reads from just after the opening quote to just after the closing one, and returns the normalised value. */
export function readAttributeValue(scanner: Scanner, quote: number, entities: Entities): string {
  const openedAt = scanner.at - 1;
  let value = '';
  let from = scanner.at;
  for (let byte = scanner.peek(); byte !== quote; byte = scanner.peek()) {
    if (byte === -1) scanner.fail('the attribute value is never closed', openedAt);
    if (byte === LESS_THAN) scanner.fail("'<' is not allowed in an attribute value; write &lt; or close the quotes");
    if (byte === AMPERSAND) {
      value += spacesForWhiteSpace(scanner.text(from, scanner.at)) + readReference(scanner, entities);
      from = scanner.at;
    } else {
      if (!isSpace(byte)) scanner.checkCharacter(scanner.at);
      scanner.at++;
    }
  }
  return value + spacesForWhiteSpace(scanner.text(from, scanner.at++));
}

function readReference(scanner: Scanner, entities: Entities): string {
  const from = scanner.at;
  const reference = scanner.reference();
  if (typeof reference === 'number') return String.fromCodePoint(reference);
  const meaning = PREDEFINED_ENTITIES.get(reference) ?? entities.resolve(reference, scanner, from, true);
  if (typeof meaning === 'string') return meaning;
  return entities.expand(meaning, scanner, from, (inner) => readAttributeValue(inner, NO_QUOTE, entities));
}

const spacesForWhiteSpace = (text: string): string => text.replace(/[\t\n\r]/g, ' ');

/** The extra normalisation for attributes whose declared type is not CDATA. */
export function collapseSpaces(value: string): string {
  return value.replace(/ +/g, ' ').replace(/^ | $/g, '');
}

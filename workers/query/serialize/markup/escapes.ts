// What XML and HTML escape, and refuse, in each kind of place.

import { codePointLabel, isXmlCharacter } from '../../../xml/characters.ts';
import { fail } from '../../errors.ts';
import { Escapes } from '../character-writer.ts';
import type { OutputParameters } from '../parameters.ts';

export interface MarkupEscapes {
  text: Escapes;
  attribute: Escapes;
  /** For comments, processing instructions and scripts, in which references mean nothing. */
  literal: Escapes;
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\xa0': '&nbsp;' };

const codeOf = (character: string): number => character.codePointAt(0) ?? 0;
const hexReference = (character: string): string => `&#x${codeOf(character).toString(16).toUpperCase()};`;
const decimalReference = (character: string): string => `&#${codeOf(character)};`;

/** As the insides of a regular-expression class: the controls but for white space, and what no XML may hold. */
const CONTROLS = '\\0-\\x08\\x0b\\x0c\\x0e-\\x1f\\x7f-\\x9f\\ufffe\\uffff';
const anyOf = (characters: string): RegExp => new RegExp(`[${characters}${CONTROLS}]`);

/** Line ends and controls become references, since a parser of one version or the other would change or refuse them. */
function xmlEscapes(version: '1.0' | '1.1'): MarkupEscapes {
  const refuse = (character: string, advice = ''): never =>
    fail('SERE0006', `XML ${version} cannot hold ${codePointLabel(codeOf(character))}${advice}`);
  const escaped = (character: string): string => {
    const code = codeOf(character);
    if (code === 0 || code >= 0xfffe) refuse(character);
    if (version === '1.0' && !isXmlCharacter(code)) refuse(character, '; declare option output:version "1.1"');
    return ENTITIES[character] ?? hexReference(character);
  };
  const literal = (character: string): string =>
    (version === '1.0' ? isXmlCharacter(codeOf(character)) : character === '\x85')
      ? character
      : refuse(character, ' in a comment or a processing instruction');
  return {
    text: new Escapes(anyOf('&<>\\r\\u2028'), escaped, hexReference),
    attribute: new Escapes(anyOf('&<>"\\t\\n\\r\\u2028'), escaped, hexReference),
    literal: new Escapes(anyOf(''), literal),
  };
}

/** https://www.w3.org/TR/xslt-xquery-serialization-31/#HTML_ATTRIBS */
function htmlEscapes(isHtml5: boolean): MarkupEscapes {
  const literal = (character: string): string =>
    isHtml5 || character === '\r'
      ? character
      : fail('SERE0014', `HTML 4 cannot hold ${codePointLabel(codeOf(character))}`);
  const escaped = (character: string): string => ENTITIES[character] ?? hexReference(literal(character));
  return {
    text: new Escapes(anyOf('&<>\\r\\xa0'), escaped, decimalReference),
    attribute: new Escapes(new RegExp(`&(?!\\{)|${anyOf('>"\\r\\xa0').source}`), escaped, decimalReference),
    literal: new Escapes(anyOf(''), literal),
  };
}

const known = new Map<string, MarkupEscapes>();

export function escapesFor({ method, isHtml5, xmlVersion }: OutputParameters): MarkupEscapes {
  const key = method !== 'html' ? xmlVersion : isHtml5 ? 'html5' : 'html4';
  const escapes = known.get(key) ?? (method === 'html' ? htmlEscapes(isHtml5) : xmlEscapes(xmlVersion));
  known.set(key, escapes);
  return escapes;
}

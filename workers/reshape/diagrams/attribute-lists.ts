// Turns the attributes of a UML class into the attribute definitions of a DTD's ATTLIST.

import { isNameToken, isQualifiedName, isXmlCharacter } from '../../xml/characters.ts';
import { escapeAttribute } from '../../xml/escapes.ts';
import { boundsOf, type Line, refuse } from './diagram-reader.ts';

const TOKEN_TYPES = new Set(['ID', 'IDREF', 'IDREFS', 'NMTOKEN', 'NMTOKENS']);
const MEMBER =
  /^[+\-#~]?\s*(?<head>[^=[\]{}]+?)\s*(?:\[(?<bounds>[^\]]*)\])?\s*(?:=\s*(?<value>"[^"]*"|'[^']*'|[^\s"']+))?\s*(?<fixed>readOnly|\{readOnly\})?[;,]?$/;

/** Undoes Mermaid's escapes. */
const unescaped = (text: string): string =>
  text.replace(/#([0-9]{1,7});/g, (whole, code) => (isXmlCharacter(Number(code)) ? String.fromCodePoint(code) : whole));

function literalsOf(members: Line[]): string[] {
  const literals = members.flatMap((line) =>
    unescaped(line.text)
      .split(/\s*,\s*/)
      .filter(Boolean)
      .map((text) =>
        isNameToken(text) ? text : refuse(line, `a DTD can list only name tokens, and "${text}" is none`),
      ),
  );
  return [...new Set(literals)];
}

/**
 * Parses a member written as `type name`, `name : type` or just a name. `enumerationOf` returns the values of the
 * enumeration with a given name, if there is one.
 */
export function attributeOf(
  line: Line,
  enumerationOf: (type: string) => Line[] | undefined,
): { name: string; isId: boolean; definition: string } {
  if (/^[^=]*\(/.test(line.text)) refuse(line, 'a DTD has no methods');
  const { head = '', bounds, value, fixed } = MEMBER.exec(line.text)?.groups ?? {};
  const words = /^xml(?:ns)?:\S+$|^[^\s:]+\s+[^\s:]\S*$/.test(head)
    ? head.split(/\s+/).reverse()
    : head.split(/\s*:\s+|\s+:\s*|:(?=[^\s:]+$)/);
  const [name, typeName = 'CDATA'] = words;
  if (words.length > 2 || !isQualifiedName(name) || !isNameToken(typeName))
    refuse(
      line,
      `expected an attribute such as "String lang [0..1]" or "lang : String = en", found ${JSON.stringify(line.text)}`,
    );

  const { min, max } = boundsOf(bounds === '' ? '*' : bounds, line);
  const isList = /^(?:IDREF|NMTOKEN)/.test(typeName) && max === null && min <= 1;
  if (max !== 1 && !isList) refuse(line, 'an attribute has one value, unless it is IDREF or NMTOKEN; make it a part');
  const members = enumerationOf(typeName);
  const literals = members && literalsOf(members);
  if (literals?.length === 0) refuse(line, `the enumeration ${typeName} has no values`);
  const tokenType = isList ? typeName.replace(/S?$/, 'S') : typeName;
  const type = literals ? `(${literals.join(' | ')})` : TOKEN_TYPES.has(tokenType) ? tokenType : 'CDATA';

  const declared = (presence: string) => ({ name, isId: type === 'ID', definition: `${name} ${type} ${presence}` });
  if (value === undefined) {
    if (fixed) refuse(line, 'a readOnly attribute needs a value');
    return declared(min === 0 ? '#IMPLIED' : '#REQUIRED');
  }
  const text = unescaped(value.replace(/^["']|["']$/g, ''));
  const tokens = type.endsWith('S') ? text.split(' ') : [text];
  const isToken = type.startsWith('IDREF') ? isQualifiedName : isNameToken;
  const suits = literals
    ? literals.includes(text)
    : type === 'CDATA'
      ? [...text].every((character) => isXmlCharacter(character.codePointAt(0) ?? 0))
      : type !== 'ID' && tokens.every(isToken);
  if (!suits) refuse(line, `an attribute of the type ${typeName} cannot default to ${JSON.stringify(text)}`);
  return declared(`${fixed ? '#FIXED ' : ''}"${escapeAttribute(text)}"`);
}

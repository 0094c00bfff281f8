// The four kinds of markup declaration. Each reader starts after its keyword and stops before the closing `>`.

import { collapseSpaces, readAttributeValue } from './attribute-value.ts';
import { AMPERSAND, APOSTROPHE, PERCENT, QUOTE } from './characters.ts';
import type { Entities, Entity } from './entities.ts';
import type { Scanner } from './scanner.ts';

export interface ExternalId {
  publicId: string | null;
  systemId: string | null;
}

export interface AttributeDeclaration {
  name: string;
  /** The keyword, or ENUMERATION. Values of every type but CDATA have their spaces collapsed. */
  type: string;
  defaultValue: string | undefined;
}

const ATTRIBUTE_TYPES = new Set(['CDATA', 'ID', 'IDREF', 'IDREFS', 'ENTITY', 'ENTITIES', 'NMTOKEN', 'NMTOKENS']);
const MAX_GROUP_NESTING = 256;

const seesQuote = (scanner: Scanner): boolean => scanner.peek() === QUOTE || scanner.peek() === APOSTROPHE;

/** https://www.w3.org/TR/xml/#NT-ExternalID. Only a notation may give a public identifier alone. */
export function readExternalId(scanner: Scanner, publicIdSuffices = false): ExternalId {
  if (scanner.take('SYSTEM')) {
    scanner.expectSpace('after SYSTEM');
    return { publicId: null, systemId: scanner.literal('a system identifier') };
  }
  if (!scanner.take('PUBLIC')) scanner.failExpecting('SYSTEM or PUBLIC');
  scanner.expectSpace('after PUBLIC');
  const from = scanner.at;
  const publicId = scanner.literal('a public identifier');
  const forbidden = /[^-\n\r a-zA-Z0-9'()+,./:=?;!*#@$_%]/u.exec(publicId);
  if (forbidden) scanner.fail(`a public identifier cannot hold '${forbidden[0]}'`, from);
  const spaced = scanner.skipSpace();
  if (publicIdSuffices && !seesQuote(scanner)) return { publicId, systemId: null };
  if (!spaced) scanner.failExpecting('a space and a system identifier');
  return { publicId, systemId: scanner.literal('a system identifier') };
}

/** https://www.w3.org/TR/xml/#elemdecls */
export function readElementDeclaration(scanner: Scanner): void {
  scanner.qualifiedName('an element name');
  scanner.expectSpace('before the content model');
  if (scanner.take('EMPTY') || scanner.take('ANY')) return;
  if (!scanner.take('(')) scanner.failExpecting("EMPTY, ANY or '('");
  scanner.skipSpace();
  if (scanner.take('#PCDATA')) readMixedContent(scanner);
  else readGroup(scanner, 1);
}

function readMixedContent(scanner: Scanner): void {
  let hasNames = false;
  for (scanner.skipSpace(); scanner.take('|'); scanner.skipSpace()) {
    scanner.skipSpace();
    scanner.qualifiedName('an element name');
    hasNames = true;
  }
  scanner.expect(hasNames ? ')*' : ')', 'to end mixed content');
  if (!hasNames) scanner.take('*');
}

/** From after `(` to after the group's occurrence mark. */
function readGroup(scanner: Scanner, depth: number): void {
  if (depth > MAX_GROUP_NESTING) {
    scanner.fail(`groups are nested more than ${MAX_GROUP_NESTING} deep`, scanner.at, 'LIMIT_EXCEEDED');
  }
  let connector: string | undefined;
  do {
    scanner.skipSpace();
    if (scanner.take('(')) readGroup(scanner, depth + 1);
    else {
      scanner.qualifiedName('an element name');
      skipOccurrence(scanner);
    }
    scanner.skipSpace();
    connector ??= scanner.sees('|') ? '|' : ',';
  } while (scanner.take(connector));
  scanner.expect(')', `or '${connector}' in the content model`);
  skipOccurrence(scanner);
}

function skipOccurrence(scanner: Scanner): void {
  if (!scanner.take('?') && !scanner.take('*')) scanner.take('+');
}

/** https://www.w3.org/TR/xml/#attdecls */
export function readAttributeList(
  scanner: Scanner,
  entities: Entities,
): { element: string; attributes: AttributeDeclaration[] } {
  const element = scanner.qualifiedName('an element name');
  const attributes: AttributeDeclaration[] = [];
  while (scanner.skipSpace() && !scanner.sees('>')) {
    const name = scanner.qualifiedName('an attribute name');
    scanner.expectSpace("before the attribute's type");
    const type = readAttributeType(scanner);
    scanner.expectSpace("before the attribute's default");
    const value = readAttributeDefault(scanner, entities);
    attributes.push({ name, type, defaultValue: value && type !== 'CDATA' ? collapseSpaces(value) : value });
  }
  return { element, attributes };
}

function readAttributeType(scanner: Scanner): string {
  if (scanner.sees('(')) {
    readChoices(scanner, () => scanner.nameToken('a name token'));
    return 'ENUMERATION';
  }
  const from = scanner.at;
  const type = scanner.name('an attribute type');
  if (type === 'NOTATION') {
    scanner.expectSpace('after NOTATION');
    readChoices(scanner, () => scanner.ncName('a notation name'));
  } else if (!ATTRIBUTE_TYPES.has(type)) scanner.fail(`'${type}' is not an attribute type`, from);
  return type;
}

function readChoices(scanner: Scanner, readChoice: () => void): void {
  scanner.expect('(');
  do {
    scanner.skipSpace();
    readChoice();
    scanner.skipSpace();
  } while (scanner.take('|'));
  scanner.expect(')', "or '|'");
}

function readAttributeDefault(scanner: Scanner, entities: Entities): string | undefined {
  if (scanner.take('#REQUIRED') || scanner.take('#IMPLIED')) return undefined;
  if (scanner.take('#FIXED')) scanner.expectSpace('after #FIXED');
  return readAttributeValue(scanner, scanner.openQuote('#REQUIRED, #IMPLIED or a default value'), entities);
}

/** https://www.w3.org/TR/xml/#sec-entity-decl */
export function readEntityDeclaration(scanner: Scanner): { name: string; isParameter: boolean; entity: Entity } {
  const isParameter = scanner.take('%');
  if (isParameter) scanner.expectSpace("after '%'");
  const name = scanner.ncName('an entity name');
  scanner.expectSpace("after the entity's name");
  if (seesQuote(scanner)) {
    return { name, isParameter, entity: { kind: 'internal', replacement: readEntityValue(scanner) } };
  }
  const systemId = readExternalId(scanner).systemId ?? '';
  if (isParameter || !scanner.skipSpace() || !scanner.take('NDATA')) {
    return { name, isParameter, entity: { kind: 'external', systemId } };
  }
  scanner.expectSpace('after NDATA');
  return { name, isParameter, entity: { kind: 'unparsed', systemId, notation: scanner.ncName('a notation name') } };
}

/** Character references are replaced now, and entity references only when the entity is used. */
function readEntityValue(scanner: Scanner): Buffer {
  const openedAt = scanner.at;
  const quote = scanner.openQuote('an entity value');
  let value = '';
  let from = scanner.at;
  for (let byte = scanner.peek(); byte !== quote; byte = scanner.peek()) {
    if (byte === -1) scanner.fail('the entity value is never closed', openedAt);
    if (byte === PERCENT) scanner.fail("'%' cannot stand inside a declaration of the internal subset; write &#37;");
    if (byte !== AMPERSAND) {
      scanner.checkCharacter(scanner.at++);
      continue;
    }
    const referenceAt = scanner.at;
    const reference = scanner.reference();
    if (typeof reference === 'string') continue;
    value += scanner.text(from, referenceAt) + String.fromCodePoint(reference);
    from = scanner.at;
  }
  return Buffer.from(value + scanner.text(from, scanner.at++));
}

/** https://www.w3.org/TR/xml/#Notations */
export function readNotationDeclaration(scanner: Scanner): void {
  scanner.ncName('a notation name');
  scanner.expectSpace("after the notation's name");
  readExternalId(scanner, true);
}

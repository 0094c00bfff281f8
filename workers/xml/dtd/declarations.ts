// Parses ELEMENT, ATTLIST, ENTITY and NOTATION declarations. Each reader starts after the keyword, and stops before the
// closing `>`.

import { collapseSpaces, readAttributeValue } from '../attribute-value.ts';
import { AMPERSAND, APOSTROPHE, PERCENT, QUOTE } from '../characters.ts';
import type { Scanner } from '../scanner.ts';
import type {
  AttributeDeclaration,
  ContentParticle,
  ContentSpecification,
  ElementDeclaration,
  Occurrence,
} from './dtd.ts';
import type { Entities, Entity } from './entities.ts';
import type { ParameterEntities } from './parameter-entities.ts';

export interface ExternalId {
  publicId: string | null;
  systemId: string | null;
}

const ATTRIBUTE_TYPES = new Set(['CDATA', 'ID', 'IDREF', 'IDREFS', 'ENTITY', 'ENTITIES', 'NMTOKEN', 'NMTOKENS']);
const MAX_GROUP_NESTING = 256;
/** Matching a content model can take memory quadratic in its number of names. */
const MAX_MODEL_NAMES = 5000;
const OCCURRENCES = ['?', '*', '+'] as const;
const END_OF_TEXT = -1;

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
export function readElementDeclaration(scanner: Scanner): ElementDeclaration {
  const name = scanner.qualifiedName('an element name');
  scanner.expectSpace('before the content model');
  const from = scanner.at;
  const content = readContentSpecification(scanner);
  if (content.kind === 'children' && countNames(content.particle) > MAX_MODEL_NAMES) {
    scanner.fail(`the content model of ${name} has more than ${MAX_MODEL_NAMES} names`, from, 'LIMIT_EXCEEDED');
  }
  return { name, content };
}

function countNames(particle: ContentParticle): number {
  return particle.kind === 'name' ? 1 : particle.particles.reduce((sum, inner) => sum + countNames(inner), 0);
}

function readContentSpecification(scanner: Scanner): ContentSpecification {
  if (scanner.take('EMPTY')) return { kind: 'empty' };
  if (scanner.take('ANY')) return { kind: 'any' };
  if (!scanner.take('(')) scanner.failExpecting("EMPTY, ANY or '('");
  scanner.skipSpace();
  if (scanner.take('#PCDATA')) return { kind: 'mixed', names: readMixedContent(scanner) };
  return { kind: 'children', particle: readGroup(scanner, 1) };
}

function readMixedContent(scanner: Scanner): string[] {
  const names: string[] = [];
  for (scanner.skipSpace(); scanner.take('|'); scanner.skipSpace()) {
    scanner.skipSpace();
    names.push(scanner.qualifiedName('an element name'));
  }
  scanner.expect(names.length > 0 ? ')*' : ')', 'to end mixed content');
  if (names.length === 0) scanner.take('*');
  return names;
}

/** Reads a group, from just after its `(` to just after its `?`, `*` or `+`. */
function readGroup(scanner: Scanner, depth: number): ContentParticle {
  if (depth > MAX_GROUP_NESTING) {
    scanner.fail(`groups are nested more than ${MAX_GROUP_NESTING} deep`, scanner.at, 'LIMIT_EXCEEDED');
  }
  const particles: ContentParticle[] = [];
  let connector: string | undefined;
  do {
    scanner.skipSpace();
    if (scanner.take('(')) particles.push(readGroup(scanner, depth + 1));
    else
      particles.push({
        kind: 'name',
        name: scanner.qualifiedName('an element name'),
        occurrence: readOccurrence(scanner),
      });
    scanner.skipSpace();
    connector ??= scanner.sees('|') ? '|' : ',';
  } while (scanner.take(connector));
  scanner.expect(')', `or '${connector}' in the content model`);
  return { kind: connector === '|' ? 'choice' : 'sequence', particles, occurrence: readOccurrence(scanner) };
}

function readOccurrence(scanner: Scanner): Occurrence {
  return OCCURRENCES.find((mark) => scanner.take(mark)) ?? '';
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
    const { type, choices } = readAttributeType(scanner);
    scanner.expectSpace("before the attribute's default");
    const { presence, defaultValue: value } = readAttributeDefault(scanner, entities);
    const defaultValue = value && type !== 'CDATA' ? collapseSpaces(value) : value;
    attributes.push({ name, type, choices, presence, defaultValue });
  }
  return { element, attributes };
}

function readAttributeType(scanner: Scanner): Pick<AttributeDeclaration, 'type' | 'choices'> {
  if (scanner.sees('(')) {
    return { type: 'ENUMERATION', choices: readChoices(scanner, () => scanner.nameToken('a name token')) };
  }
  const from = scanner.at;
  const type = scanner.name('an attribute type');
  if (ATTRIBUTE_TYPES.has(type)) return { type };
  if (type !== 'NOTATION') scanner.fail(`'${type}' is not an attribute type`, from);
  scanner.expectSpace('after NOTATION');
  return { type, choices: readChoices(scanner, () => scanner.ncName('a notation name')) };
}

function readChoices(scanner: Scanner, readChoice: () => string): string[] {
  const choices: string[] = [];
  scanner.expect('(');
  do {
    scanner.skipSpace();
    choices.push(readChoice());
    scanner.skipSpace();
  } while (scanner.take('|'));
  scanner.expect(')', "or '|'");
  return choices;
}

function readAttributeDefault(
  scanner: Scanner,
  entities: Entities,
): Pick<AttributeDeclaration, 'presence' | 'defaultValue'> {
  if (scanner.take('#REQUIRED')) return { presence: 'required', defaultValue: undefined };
  if (scanner.take('#IMPLIED')) return { presence: 'implied', defaultValue: undefined };
  const isFixed = scanner.take('#FIXED');
  if (isFixed) scanner.expectSpace('after #FIXED');
  const quote = scanner.openQuote('#REQUIRED, #IMPLIED or a default value');
  return { presence: isFixed ? 'fixed' : 'default', defaultValue: readAttributeValue(scanner, quote, entities) };
}

/** https://www.w3.org/TR/xml/#sec-entity-decl */
export function readEntityDeclaration(
  scanner: Scanner,
  parameters: ParameterEntities,
): { name: string; isParameter: boolean; entity: Entity } {
  const isParameter = scanner.take('%');
  if (isParameter) scanner.expectSpace("after '%'");
  const name = scanner.ncName('an entity name');
  scanner.expectSpace("after the entity's name");
  if (seesQuote(scanner)) {
    const value = readEntityValue(scanner, scanner.openQuote('an entity value'), parameters);
    return { name, isParameter, entity: { kind: 'internal', replacement: Buffer.from(value) } };
  }
  const externalId = readExternalId(scanner);
  const [systemId, publicId] = [externalId.systemId ?? '', externalId.publicId ?? undefined];
  if (isParameter || !scanner.skipSpace() || !scanner.take('NDATA')) {
    return { name, isParameter, entity: { kind: 'external', systemId, publicId, base: parameters.file } };
  }
  scanner.expectSpace('after NDATA');
  return { name, isParameter, entity: { kind: 'unparsed', systemId, notation: scanner.ncName('a notation name') } };
}

/** Character and parameter entity references are expanded now. General entity references are expanded on use. */
function readEntityValue(scanner: Scanner, quote: number, parameters: ParameterEntities): string {
  const openedAt = scanner.at - 1;
  let value = '';
  let from = scanner.at;
  for (let byte = scanner.peek(); byte !== quote; byte = scanner.peek()) {
    const { at } = scanner;
    if (byte === END_OF_TEXT) scanner.fail('the entity value is never closed', openedAt);
    if (byte === PERCENT) {
      if (parameters.file === undefined)
        scanner.fail("'%' cannot stand inside a declaration of the internal subset; write &#37;");
      value += scanner.text(from, at);
      parameters.include(scanner, (inner) => {
        value += readEntityValue(inner, END_OF_TEXT, parameters);
      });
      from = scanner.at;
    } else if (byte === AMPERSAND) {
      const reference = scanner.reference();
      if (typeof reference === 'string') continue;
      value += scanner.text(from, at) + String.fromCodePoint(reference);
      from = scanner.at;
    } else scanner.checkCharacter(scanner.at++);
  }
  return value + scanner.text(from, scanner.at++);
}

/** https://www.w3.org/TR/xml/#Notations */
export function readNotationDeclaration(scanner: Scanner): string {
  const name = scanner.ncName('a notation name');
  scanner.expectSpace("after the notation's name");
  readExternalId(scanner, true);
  return name;
}

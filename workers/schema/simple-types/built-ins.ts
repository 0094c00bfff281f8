// The built-in types of XSD and of DTD attributes: https://www.w3.org/TR/xmlschema-2/#built-in-datatypes

import { isInteger, isLanguageTag, PRIMITIVES } from '../../datatypes/primitives.ts';
import type { Traits } from '../../datatypes/value.ts';
import { expandedName } from '../../nodes/expanded-names.ts';
import { isName, isNameToken, isNcName } from '../../xml/characters.ts';
import {
  type DtdAttributeType,
  dtdTypeKey,
  type Facets,
  type SimpleType,
  type TypeDefinition,
  type Wildcard,
  XSD_NAMESPACE,
  xsdTypeKey,
} from '../components.ts';

export const ANY_TYPE = xsdTypeKey('anyType');
export const ANY_SIMPLE_TYPE = xsdTypeKey('anySimpleType');

export const BUILT_IN_TYPES = new Map<string, TypeDefinition>();
export const BUILT_IN_TRAITS = new Map<string, Traits>();

/** The wildcard of xs:anyType. */
export const ANYTHING: Wildcard = { allows: 'except', namespaces: [], process: 'lax' };
const NAME: Traits = { noun: 'an XML name', isLexical: isName };
const NAME_TOKEN: Traits = { noun: 'a name token', isLexical: isNameToken };

function define(
  local: string,
  base: string,
  facets: Facets,
  traits: Traits = {},
  rest: Partial<SimpleType> = {},
): void {
  const name = expandedName(XSD_NAMESPACE, local);
  BUILT_IN_TYPES.set(xsdTypeKey(local), { kind: 'simple', name, base: xsdTypeKey(base), facets, ...rest });
  BUILT_IN_TRAITS.set(xsdTypeKey(local), traits);
}

function defineForDtd(name: DtdAttributeType, facets: Facets, traits: Traits, rest: Partial<SimpleType> = {}): void {
  BUILT_IN_TYPES.set(dtdTypeKey(name), { kind: 'simple', name, base: xsdTypeKey('string'), facets, ...rest });
  BUILT_IN_TRAITS.set(dtdTypeKey(name), traits);
}

BUILT_IN_TYPES.set(ANY_TYPE, {
  kind: 'complex',
  name: expandedName(XSD_NAMESPACE, 'anyType'),
  content: 'mixed',
  particle: { kind: 'any', wildcard: ANYTHING, min: 0, max: null },
  attributeWildcard: ANYTHING,
});
define('anySimpleType', 'anyType', {}, { primitive: 'string', noun: 'text' });

for (const [primitive, { noun }] of Object.entries(PRIMITIVES)) {
  define(primitive, 'anySimpleType', primitive === 'string' ? {} : { whiteSpace: 'collapse' }, { primitive, noun });
}

define('normalizedString', 'string', { whiteSpace: 'replace' });
define('token', 'normalizedString', { whiteSpace: 'collapse' });
define('language', 'token', {}, { noun: 'a language tag', isLexical: isLanguageTag });
define('NMTOKEN', 'token', {}, NAME_TOKEN);
define('Name', 'token', {}, NAME);
define('NCName', 'Name', {}, { noun: 'an XML name without a colon', isLexical: isNcName });
define('ID', 'NCName', {}, { role: 'id' });
define('IDREF', 'NCName', {}, { role: 'idref' });
define('ENTITY', 'NCName', {}, { role: 'entity' });

define('integer', 'decimal', { fractionDigits: 0 }, { noun: 'an integer', isLexical: isInteger });
define('nonPositiveInteger', 'integer', { maxInclusive: '0' });
define('negativeInteger', 'nonPositiveInteger', { maxInclusive: '-1' });
define('nonNegativeInteger', 'integer', { minInclusive: '0' });
define('positiveInteger', 'nonNegativeInteger', { minInclusive: '1' });
for (const [signed, signedBase, unsigned, unsignedBase, bits] of [
  ['long', 'integer', 'unsignedLong', 'nonNegativeInteger', 64n],
  ['int', 'long', 'unsignedInt', 'unsignedLong', 32n],
  ['short', 'int', 'unsignedShort', 'unsignedInt', 16n],
  ['byte', 'short', 'unsignedByte', 'unsignedShort', 8n],
] as const) {
  const half = 1n << (bits - 1n);
  define(signed, signedBase, { minInclusive: `${-half}`, maxInclusive: `${half - 1n}` });
  define(unsigned, unsignedBase, { maxInclusive: `${2n * half - 1n}` });
}

defineForDtd('CDATA', {}, {});
defineForDtd('ID', { whiteSpace: 'spaces' }, { ...NAME, role: 'id' });
defineForDtd('IDREF', { whiteSpace: 'spaces' }, { ...NAME, role: 'idref' });
defineForDtd('ENTITY', { whiteSpace: 'spaces' }, { ...NAME, role: 'entity' });
defineForDtd('NOTATION', { whiteSpace: 'spaces' }, NAME);
defineForDtd('NMTOKEN', { whiteSpace: 'spaces' }, NAME_TOKEN);

for (const [list, item] of [
  ['NMTOKENS', 'NMTOKEN'],
  ['IDREFS', 'IDREF'],
  ['ENTITIES', 'ENTITY'],
] as const) {
  define(list, 'anySimpleType', { minLength: 1 }, {}, { itemType: xsdTypeKey(item) });
  defineForDtd(list, { minLength: 1, whiteSpace: 'spaces' }, {}, { itemType: dtdTypeKey(item) });
}

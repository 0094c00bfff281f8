// A compiled schema is a set of JSON records that name each other by key. This is a stored format: fields may be
// added, but none may change its meaning. An absent flag is false and an absent list is empty.
//
//   index               SchemaIndex            what every check needs
//   globals             Globals                the names of the records below
//   type:NAME           SimpleType or ComplexType; an anonymous type is `type:#N`
//   element:NAME        ElementDeclaration     a global element
//   attribute:NAME      AttributeDeclaration   a global attribute
//
// A NAME is `{namespace}local`, or `local` in no namespace. Built-in types have keys but are not stored.
//
// A DTD uses the same records. Its NAMEs are as written (`prefix:local`), and `xmlns` and `xmlns:p` are attributes.
// Each element has an `element:` record and a ComplexType, and content models hold `ref` particles. ANY is mixed
// content with one repeated strict wildcard; (#PCDATA) is mixed content with no particle. An attribute's type is a
// `dtdTypeKey`, or an anonymous restriction of one with an `enumeration`.

import type { Literal, WhiteSpace } from '../datatypes/value.ts';
import { expandedName } from '../nodes/expanded-names.ts';

export const XSD_NAMESPACE = 'http://www.w3.org/2001/XMLSchema';
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';

export const INDEX_KEY = 'index';
export const GLOBALS_KEY = 'globals';

export type SchemaRecord = SchemaIndex | Globals | TypeDefinition | ElementDeclaration | AttributeDeclaration;
/** What a compiler gives, by key. */
export type SchemaRecords = Map<string, SchemaRecord>;
/** Gives undefined for a key that the schema does not have. */
export type RecordLoader = (key: string) => SchemaRecord | undefined;

export interface SchemaFile {
  uri: string;
  content: string | Uint8Array;
}

export interface SchemaIndex {
  format: 1;
  language: 'XSD' | 'DTD';
  /**
   * A child that both an element particle and a wildcard could match is the element's, as in XSD 1.1. Absent in
   * schemas of stored format 1, which try both in the rare models of this kind that they were allowed.
   */
  prefersElements?: boolean;
  /** What an ENTITY value may name, beside the entities that a document declares itself. */
  unparsedEntities?: string[];
}

/** NAMEs, in the order they were declared, those of the main file first. */
export interface Globals {
  elements: string[];
  attributes: string[];
  types: string[];
}

export type TypeDefinition = SimpleType | ComplexType;
export type Derivation = 'extension' | 'restriction';

/** A list if it has an `itemType`, a union if it has `memberTypes`, and else a restriction of `base`. */
export interface SimpleType {
  kind: 'simple';
  name?: string;
  base: string;
  itemType?: string;
  memberTypes?: string[];
  /** Its own. Those of its base hold too. */
  facets?: Facets;
  documentation?: string;
}

export interface Facets {
  whiteSpace?: WhiteSpace;
  length?: number;
  minLength?: number;
  maxLength?: number;
  totalDigits?: number;
  fractionDigits?: number;
  minInclusive?: string;
  minExclusive?: string;
  maxInclusive?: string;
  maxExclusive?: string;
  /** A value matches at least one. */
  patterns?: string[];
  enumeration?: Literal[];
}

/** Whole in itself: what it inherits is written out, and so are the groups it refers to. */
export interface ComplexType {
  kind: 'complex';
  name?: string;
  /** Absent for xs:anyType and in a DTD. */
  base?: string;
  derivation?: Derivation;
  abstract?: boolean;
  block?: Derivation[];
  /** `empty` allows comments and instructions in XSD, and nothing at all in a DTD. */
  content: 'empty' | 'simple' | 'elements' | 'mixed';
  /** The key of the type of `simple` content. */
  simpleType?: string;
  /** Absent if no child element is allowed. */
  particle?: Particle;
  attributes?: AttributeUse[];
  attributeWildcard?: Wildcard;
  documentation?: string;
}

export type Particle = LeafParticle | GroupParticle;
export type LeafParticle = LocalParticle | RefParticle | WildcardParticle;

export interface Occurrence {
  min: number;
  /** Null for unbounded. */
  max: number | null;
}

export interface GroupParticle extends Occurrence {
  kind: 'sequence' | 'choice' | 'all';
  particles: Particle[];
}

export interface LocalParticle extends Occurrence {
  kind: 'element';
  element: ElementDeclaration;
}

export interface RefParticle extends Occurrence {
  kind: 'ref';
  /** Of a global element. */
  name: string;
  /** The element is abstract or has `substitutes`, so its record is needed to tell what matches. */
  isHead?: boolean;
  documentation?: string;
}

export interface WildcardParticle extends Occurrence {
  kind: 'any';
  wildcard: Wildcard;
}

export interface Wildcard {
  /** Whether it allows only `namespaces`, or all except them. The empty string is no namespace. */
  allows: 'only' | 'except';
  namespaces: string[];
  process: 'strict' | 'lax' | 'skip';
}

export interface ValueConstraint extends Literal {
  /** Else it is a default. */
  fixed?: boolean;
}

export interface ElementDeclaration {
  name: string;
  /** A key. */
  type: string;
  nillable?: boolean;
  abstract?: boolean;
  block?: (Derivation | 'substitution')[];
  value?: ValueConstraint;
  /** The head of its substitution group. */
  substitutionGroup?: string;
  /** Every global element that may stand in for this one, directly or not. */
  substitutes?: string[];
  constraints?: IdentityConstraint[];
  documentation?: string;
}

export interface AttributeDeclaration {
  name: string;
  /** A key. */
  type: string;
  value?: ValueConstraint;
  documentation?: string;
}

export interface AttributeUse extends AttributeDeclaration {
  required?: boolean;
}

export interface IdentityConstraint {
  kind: 'key' | 'unique' | 'keyref';
  name: string;
  /** The NAME of the key or unique constraint that a keyref points at. */
  refer?: string;
  selector: ConstraintXPath;
  fields: ConstraintXPath[];
}

export interface ConstraintXPath {
  text: string;
  /** The branches of its union. */
  paths: ConstraintPath[];
}

/** Each test is a NAME, `{namespace}*` or `*`. */
export interface ConstraintPath {
  /** It starts with `.//`. */
  anyDepth?: boolean;
  steps: string[];
  attribute?: string;
}

export type DtdAttributeType =
  'CDATA' | 'ID' | 'IDREF' | 'IDREFS' | 'ENTITY' | 'ENTITIES' | 'NMTOKEN' | 'NMTOKENS' | 'NOTATION';

export const typeKey = (name: string): string => `type:${name}`;
export const anonymousTypeKey = (ordinal: number): string => `type:#${ordinal}`;
export const elementKey = (name: string): string => `element:${name}`;
export const attributeKey = (name: string): string => `attribute:${name}`;
export const xsdTypeKey = (local: string): string => typeKey(expandedName(XSD_NAMESPACE, local));
export const dtdTypeKey = (type: DtdAttributeType): string => `type:#${type}`;

// A compiled schema is a set of JSON records that refer to each other by key. This is a stored format: fields may be
// added, but none may change its meaning. An absent flag is false and an absent list is empty.
//
//   index               SchemaIndex            what every validation needs
//   globals             Globals                the names of the records below
//   type:NAME           SimpleType or ComplexType; an anonymous type is `type:#N`
//   element:NAME        ElementDeclaration     a global element
//   attribute:NAME      AttributeDeclaration   a global attribute
//
// A NAME is an expanded name: `{namespace}local`, or `local` in no namespace. Built-in types have keys but are
// not stored.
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
/** A compiled schema: its records by key. */
export type SchemaRecords = Map<string, SchemaRecord>;
/** Loads a record, or returns undefined if the schema has none with this key. */
export type RecordLoader = (key: string) => SchemaRecord | undefined;

export interface SchemaFile {
  uri: string;
  content: string | Uint8Array;
}

export interface SchemaIndex {
  format: 1;
  language: 'XSD' | 'DTD' | 'SCHEMATRON';
  /**
   * If set, a child that both an element particle and a wildcard could match goes to the element particle, as in XSD
   * 1.1. It is absent in schemas from stored format 1, which try both in the few such models that they accepted.
   */
  prefersElements?: boolean;
  /** The entities that an ENTITY value may name, in addition to those that the document declares. */
  unparsedEntities?: string[];
}

/** The names of the global components, in order of declaration, starting with those of the main file. */
export interface Globals {
  elements: string[];
  attributes: string[];
  types: string[];
}

export type TypeDefinition = SimpleType | ComplexType;
export type Derivation = 'extension' | 'restriction';

/** A list type if it has `itemType`, a union if it has `memberTypes`, and otherwise a restriction of `base`. */
export interface SimpleType {
  kind: 'simple';
  name?: string;
  base: string;
  itemType?: string;
  memberTypes?: string[];
  /** The facets that it declares itself. Those of its base type apply too. */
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
  /** A value must match at least one of these. */
  patterns?: string[];
  enumeration?: Literal[];
}

/** A self-contained complex type: what it inherits, and the groups that it refers to, are expanded in place. */
export interface ComplexType {
  kind: 'complex';
  name?: string;
  /** Absent for xs:anyType and in a DTD. */
  base?: string;
  derivation?: Derivation;
  abstract?: boolean;
  block?: Derivation[];
  /** In XSD, `empty` still allows comments and processing instructions. In a DTD it allows nothing at all. */
  content: 'empty' | 'simple' | 'elements' | 'mixed';
  /** For `simple` content, the key of its type. */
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
  /** The name of a global element. */
  name: string;
  /** Set if the element is abstract or has `substitutes`, so that its record must be loaded to know what matches. */
  isHead?: boolean;
  documentation?: string;
}

export interface WildcardParticle extends Occurrence {
  kind: 'any';
  wildcard: Wildcard;
}

export interface Wildcard {
  /** Whether it allows only `namespaces`, or all except them. The empty string stands for no namespace. */
  allows: 'only' | 'except';
  namespaces: string[];
  process: 'strict' | 'lax' | 'skip';
}

export interface ValueConstraint extends Literal {
  /** True for a fixed value. Otherwise the value is a default. */
  fixed?: boolean;
}

export interface ElementDeclaration {
  name: string;
  /** The key of its type. */
  type: string;
  nillable?: boolean;
  abstract?: boolean;
  block?: (Derivation | 'substitution')[];
  value?: ValueConstraint;
  /** The head of its substitution group. */
  substitutionGroup?: string;
  /** Every global element that may substitute for this one, directly or indirectly. */
  substitutes?: string[];
  constraints?: IdentityConstraint[];
  documentation?: string;
}

export interface AttributeDeclaration {
  name: string;
  /** The key of its type. */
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
  /** For a keyref, the name of the key or unique constraint that it refers to. */
  refer?: string;
  selector: ConstraintXPath;
  fields: ConstraintXPath[];
}

export interface ConstraintXPath {
  text: string;
  /** The paths that `|` separates. */
  paths: ConstraintPath[];
}

/**
 * One path of a selector or field. Each step, and `attribute`, is a name test: an expanded name, `{namespace}*` or `*`.
 */
export interface ConstraintPath {
  /** Set if the path starts with `.//`. */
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

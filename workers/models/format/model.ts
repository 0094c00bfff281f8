// A model once it has been read and checked. It is plain data: a worker makes it from the source, the gateway builds the
// GraphQL schema from it, and workers read objects by it.

export const SCALAR_TYPES = [
  'String',
  'ID',
  'Int',
  'Float',
  'Boolean',
  'Decimal',
  'Date',
  'DateTime',
  'Markup',
] as const;
export type ScalarType = (typeof SCALAR_TYPES)[number];

/** What every named part of a model has. */
export interface Declared {
  name: string;
  description: string | undefined;
  /** Where its name starts in the source, in UTF-16 units. */
  at: number;
}

/** An XPath, and where the string that holds it lies in the source, with its quotes. */
export interface WrittenXPath {
  text: string;
  from: number;
  to: number;
}

export interface Field extends Declared {
  /** The reason given with `@deprecated`. */
  deprecation: string | undefined;
  kind: 'scalar' | 'enum' | 'object';
  /** The name of its type, or of the type of its items. */
  type: string;
  isList: boolean;
  isRequired: boolean;
  areItemsRequired: boolean;
  /** A field with neither this nor `link` is the child elements with its name, or else that attribute. */
  xpath: WrittenXPath | undefined;
  /** `from` is a field of the same type as this one, and `to` a field of the type that it leads to. */
  link: { from: string; to: string } | undefined;
  isKey: boolean;
  /** Set by `@search`. */
  boost: number | undefined;
}

/** One `@from`. */
export interface Origin {
  collection: string;
  xpath: WrittenXPath;
}

export interface ObjectType extends Declared {
  fields: Map<string, Field>;
  /** Empty for a type that occurs only inside others. */
  origins: Origin[];
  /** The names of its root fields, if it has origins. `byKey` is set if it also has a key. */
  rootFields: { list: string; byKey: string | undefined } | undefined;
}

export interface EnumValue extends Declared {
  deprecation: string | undefined;
  /** What stands for it in a document. */
  text: string;
}

export interface EnumType extends Declared {
  values: EnumValue[];
}

export interface Model {
  namespaces: [prefix: string, uri: string][];
  /** The namespaces in which its XPaths seem to name a function or a variable. Stored modules supply those. */
  moduleNamespaces: string[];
  types: Map<string, ObjectType>;
  enums: Map<string, EnumType>;
}

/** The types that every model's API has, or may come to have. */
export const RESERVED_TYPE_NAMES: readonly string[] = [
  ...SCALAR_TYPES,
  ...['JSON', 'Node', 'PageInfo', 'Query', 'Mutation', 'Subscription'],
];

/** The generated types whose names are promised to clients, so that no type of the model may take one. */
export function promisedNamesOf({ name, origins }: ObjectType): string[] {
  return (origins.length > 0 ? ['Filter', 'Order', 'Connection', 'Edge'] : ['Filter', 'Order']).map(
    (suffix) => name + suffix,
  );
}

export const isNumeric = ({ type }: Field): boolean => type === 'Int' || type === 'Float' || type === 'Decimal';
export const isText = ({ type }: Field): boolean => type === 'String' || type === 'ID' || type === 'Markup';
export const isDated = ({ type }: Field): boolean => type === 'Date' || type === 'DateTime';

/** All the collections that its types come from. */
export function collectionsOf({ types }: Model): string[] {
  return [...new Set([...types.values()].flatMap(({ origins }) => origins.map(({ collection }) => collection)))];
}

/** `Order` gives `order`, `TEI` gives `tei`, and `URLSet` gives `urlSet`. */
export const singularOf = (type: string): string =>
  type.replace(/^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (capitals) => capitals.toLowerCase());

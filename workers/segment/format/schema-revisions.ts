// Collections and documents refer to a schema by its name. These types tie each name to the revision that is in force.

/** One upload of a schema. `revision` is the id of the owner of its blocks. */
export interface SchemaRevision {
  name: string;
  language: 'XSD' | 'DTD' | 'SCHEMATRON';
  revision: string;
}

/** All that is needed to find the schema of any document in one collection. */
export interface SchemaScope {
  /** The name of the schema that the collection is bound to. */
  bound: string | null;
  revisions: SchemaRevision[];
}

/** Which schema a document was stored with. */
export interface SchemaBinding {
  /** The name of the document's own schema, which overrides the collection's. */
  schema: string | null;
  /** The revision of the stored DTD that supplied its entities and attribute defaults when it was parsed. */
  dtd: string | null;
}

export function schemaFor({ bound, revisions }: SchemaScope, own: string | null): SchemaRevision | undefined {
  return revisions.find(({ name }) => name === (own ?? bound));
}

export const dtdRevisionOf = (schema: SchemaRevision | undefined): string | null =>
  schema?.language === 'DTD' ? schema.revision : null;

/** Whether the document was parsed with another DTD than the one now in force, which might give it other nodes. */
export const isOutdated = ({ schema, dtd }: SchemaBinding, scope: SchemaScope): boolean =>
  dtd !== dtdRevisionOf(schemaFor(scope, schema));

export interface RulesCheck {
  /** The rule sets that the documents have not been checked against. */
  added: SchemaRevision[];
  /** Those that they keep as they are stored. These are checked again only where another DTD gives other nodes. */
  kept: SchemaRevision[];
  /** The schemas as they will be. */
  scope: SchemaScope;
}

/** For a segment whose documents were stored with these schemas. */
export const needsRulesCheck = (readings: SchemaBinding[], { added, kept, scope }: RulesCheck): boolean =>
  added.length > 0 || (kept.length > 0 && readings.some((reading) => isOutdated(reading, scope)));

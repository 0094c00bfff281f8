// Which revision each schema name stands for. Collections and documents know a schema by name only.

/** One upload of a schema. The revision is the owner of its blocks. */
export interface SchemaRevision {
  name: string;
  language: 'XSD' | 'DTD';
  revision: string;
}

/** What it takes to find the schema of any document in a collection. */
export interface SchemaScope {
  /** The collection's own. */
  bound: string | null;
  revisions: SchemaRevision[];
}

/** How a document was stored. */
export interface SchemaBinding {
  /** Its own schema, which overrides the collection's. */
  schema: string | null;
  /** The revision of the DTD whose entities and defaults are in its nodes. */
  dtd: string | null;
}

export function schemaFor({ bound, revisions }: SchemaScope, own: string | null): SchemaRevision | undefined {
  return revisions.find(({ name }) => name === (own ?? bound));
}

export const dtdRevisionOf = (schema: SchemaRevision | undefined): string | null =>
  schema?.language === 'DTD' ? schema.revision : null;

/** True if parsing the document's text again might give other nodes. */
export const isOutdated = ({ schema, dtd }: SchemaBinding, scope: SchemaScope): boolean =>
  dtd !== dtdRevisionOf(schemaFor(scope, schema));

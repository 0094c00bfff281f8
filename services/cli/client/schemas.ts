import { CommandError } from '../exit-codes.ts';
import { describe, problemsFrom } from '../files/problems.ts';
import type { SchemaFile } from '../files/schema-files.ts';
import { printJson, printLines, tell } from '../output.ts';
import { ApiError, hasCode } from './api-error.ts';
import type { Client } from './client.ts';

export async function readSchema<Schema>(client: Client, name: string, fields = 'name'): Promise<Schema> {
  const query = `query ($name: String!) { schema(name: $name) { ${fields} } }`;
  const { schema } = await client.graphql<{ schema: Schema | null }>(query, { name });
  if (schema) return schema;
  throw ApiError.coded('NOT_FOUND', `there is no schema ${name}; store it with \`xylem schema put NAME FILE\``);
}

export interface StoredSchema {
  language: string;
  warnings: string[];
}

export function tellWarnings({ warnings }: Pick<StoredSchema, 'warnings'>): void {
  for (const warning of warnings) tell(`Warning: ${warning}`);
}

/** Prints each schema's name, its language, and the collections that are bound to it. */
export async function printSchemas(client: Client, json: boolean | undefined): Promise<void> {
  type Data = {
    schemas: { name: string; language: string }[];
    collections: { name: string; schema: { name: string } | null; rules: { name: string }[] }[];
  };
  const data = await client.graphql<Data>(
    '{ schemas { name language } collections { name schema { name } rules { name } } }',
  );
  const schemas = data.schemas.map((schema) => ({
    ...schema,
    collections: data.collections
      .filter((bound) => [bound.schema, ...bound.rules].some((one) => one?.name === schema.name))
      .map(({ name }) => name),
  }));
  if (schemas.length === 0) tell('There are no schemas.');
  if (json) await printJson(schemas);
  else await printLines(schemas.map(({ name, language, collections }) => [name, language, ...collections].join('\t')));
}

/** Throws if there is no such schema, or if a collection or a document has it. */
export async function deleteSchema(client: Client, name: string): Promise<void> {
  const query = 'mutation ($name: String!) { deleteSchema(name: $name) }';
  const data = await client.graphql<{ deleteSchema: boolean }>(query, { name }, { isRepeatable: false });
  if (!data.deleteSchema) throw ApiError.coded('NOT_FOUND', `there is no schema ${name}`);
}

export async function putSchema(client: Client, name: string, files: SchemaFile[]): Promise<StoredSchema> {
  const query =
    'mutation ($name: String!, $files: [SourceInput!]!) { putSchema(name: $name, files: $files) { language warnings } }';
  const sources = files.map(({ uri, content }) => ({ uri, base64: content.toString('base64') }));
  try {
    return (await client.graphql<{ putSchema: StoredSchema }>(query, { name, files: sources })).putSchema;
  } catch (error) {
    if (!hasCode(error, 'INVALID_SCHEMA', 'MALFORMED_XML')) throw error;
    const { file } = files.find(({ uri }) => uri === error.details.uri) ?? files[0];
    throw new CommandError(describe(problemsFrom(file, error)[0]));
  }
}

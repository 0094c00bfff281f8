import { CommandError } from '../exit-codes.ts';
import { describe, problemsFrom } from '../files/problems.ts';
import type { SchemaFile } from '../files/schema-files.ts';
import { tell } from '../output.ts';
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

import { asOneLine, printJson, printLines, tell } from '../output.ts';
import type { Client } from './client.ts';

export const modelPath = (name: string): string => `/models/${encodeURIComponent(name)}`;

/** Prints each model's name, and the route of its API. */
export async function printModels(client: Client, json: boolean | undefined): Promise<void> {
  const data = await client.graphql<{ models: { name: string }[] }>('{ models { name } }');
  const models = data.models.map(({ name }) => ({ name, route: `${modelPath(name)}/graphql` }));
  if (models.length === 0) tell('There are no models.');
  await (json ? printJson(models) : printLines(models.map(({ name, route }) => `${asOneLine(name)}\t${route}`)));
}

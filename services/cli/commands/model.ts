import path from 'node:path';
import { Command } from 'commander';
import { ApiError } from '../client/api-error.ts';
import type { Client } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { modelPath, printModels } from '../client/models.ts';
import { usageError } from '../exit-codes.ts';
import { placedInFile, readQueryFile } from '../files/query-files.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, examples } from '../options.ts';
import { print, printJson, tell } from '../output.ts';

const EXAMPLES = examples(
  'xylem model draft orders > shop.graphql',
  'xylem model put shop shop.graphql              served at /models/shop/graphql',
  'xylem model get shop --sdl > schema.graphql    for GraphQL Code Generator or Relay',
);
const MODEL_FILE = /\.(?:graphqls?|gql)$/i;

export function modelCommand(): Command {
  const model = new Command('model')
    .description('draft, store and show the models that give collections a typed GraphQL API')
    .addHelpText('afterAll', EXAMPLES);
  const add = (usage: string, description: string): Command => model.command(usage).description(description);
  add('draft [collection]', 'print a model for a collection, made from its schema or its documents')
    .option('-c, --collection <name>', 'the same as the argument')
    .action(draft);
  add('put <name> [file]', 'store a model, in the place of any with its name; - or no file is standard input').action(
    put,
  );
  add('get <name>', "print a model's source")
    .option('--sdl', 'print the schema of the API that it serves instead')
    .action(get);
  add('ls', 'list the models')
    .alias('list')
    .action((flags: CommonFlags) => withClient(flags, (client) => printModels(client, flags.json)));
  add('rm <name>', 'remove a model; its documents stay').alias('delete').action(remove);
  for (const command of model.commands) withLocationOptions(command.option('--json', 'print JSON'));
  return model;
}

const missing = (name: string): ApiError =>
  ApiError.coded('NOT_FOUND', `there is no model ${name}; \`xylem model ls\` lists them`);

function draft(named: string | undefined, flags: Partial<CommonFlags>): Promise<void> {
  if (named !== undefined && flags.collection !== undefined) throw usageError('name the collection once');
  const collection = named ?? flags.collection ?? 'default';
  return withClient(flags, async (client) => {
    const query = 'query ($collection: String!) { source: draftModel(collection: $collection) }';
    const { source } = await client.graphql<{ source: string }>(query, { collection });
    await (flags.json ? printJson([{ collection, source }]) : print(source));
  });
}

/** `put shop.graphql` is short for `put shop shop.graphql`. */
async function put(first: string, second: string | undefined, flags: CommonFlags): Promise<void> {
  const isFileAlone = second === undefined && MODEL_FILE.test(first);
  const [name, file] = isFileAlone ? [path.basename(first).replace(MODEL_FILE, ''), first] : [first, second ?? '-'];
  const source = await readQueryFile(file);
  const mutation = 'mutation ($name: String!, $source: String!) { putModel(name: $name, source: $source) { name } }';
  const store = async (client: Client): Promise<void> => {
    await client.graphql(mutation, { name, source }).catch((error) => Promise.reject(placedInFile(file, error)));
    const route = `${modelPath(name)}/graphql`;
    tell(`Stored the model ${name}. A server has its API at ${route}.`);
    if (flags.json) await printJson([{ name, route }]);
  };
  await withClient(flags, store, { mayCreate: true });
}

function get(name: string, flags: CommonFlags & { sdl?: boolean }): Promise<void> {
  const field = flags.sdl ? 'sdl' : 'source';
  return withClient(flags, async (client) => {
    const query = `query ($name: String!) { model(name: $name) { name ${field} } }`;
    const { model } = await client.graphql<{ model: Record<typeof field, string> | null }>(query, { name });
    if (!model) throw missing(name);
    await (flags.json ? printJson([model]) : print(flags.sdl ? `${model.sdl.trimEnd()}\n` : model.source));
  });
}

function remove(name: string, flags: CommonFlags): Promise<void> {
  return withClient(flags, async (client) => {
    const mutation = 'mutation ($name: String!) { existed: deleteModel(name: $name) }';
    const { existed } = await client.graphql<{ existed: boolean }>(mutation, { name }, { isRepeatable: false });
    if (!existed) throw missing(name);
    tell(`Removed the model ${name}.`);
    if (flags.json) await printJson([{ name }]);
  });
}

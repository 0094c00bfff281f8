import { Command, Option } from 'commander';
import { ApiError } from '../client/api-error.ts';
import type { Client } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { printModels } from '../client/models.ts';
import { documentPages } from '../client/pages.ts';
import { printSchemas } from '../client/schemas.ts';
import { usageError } from '../exit-codes.ts';
import { type LocationFlags, withLocationOptions } from '../location.ts';
import { examples, positiveInteger } from '../options.ts';
import { figure, printJson, printLines, tell } from '../output.ts';

interface Flags extends LocationFlags {
  collection?: string;
  prefix?: string;
  limit?: number;
  schemas?: boolean;
  models?: boolean;
  json?: boolean;
}

interface ListedDocument {
  uri: string;
  version: number;
  updatedAt: string;
}

export function lsCommand(): Command {
  const command = new Command('ls')
    .description("list the collections, one collection's documents, the schemas, or the models")
    .argument('[collection]', 'list the documents of this collection')
    .option('-c, --collection <name>', 'the same as the argument')
    .option('--prefix <text>', 'only the documents whose URI starts with this')
    .option('--limit <n>', 'stop after this many documents', positiveInteger)
    .addOption(new Option('--schemas', 'list the schemas').conflicts(['collection', 'prefix', 'limit']))
    .addOption(new Option('--models', 'list the models').conflicts(['collection', 'prefix', 'limit', 'schemas']))
    .option('--json', 'print one JSON object a line')
    .addHelpText(
      'after',
      examples(
        'xylem ls                            each collection: name, documents, schema',
        'xylem ls default                    each document: URI, version, time of its last change',
        'xylem ls invoices --prefix 2024/',
        'xylem ls --schemas                  each schema: name, language, the collections bound to it',
        'xylem ls --models                   each model: name, the route of its API',
      ),
    );
  return withLocationOptions(command).action(run);
}

function run(named: string | undefined, flags: Flags): Promise<void> {
  if (named !== undefined && flags.schemas) throw usageError('--schemas lists every schema, and takes no collection');
  if (named !== undefined && flags.models) throw usageError('--models lists every model, and takes no collection');
  if (named !== undefined && flags.collection !== undefined)
    throw usageError('name the collection once; to list only some of its documents, use --prefix');
  const isAboutDocuments = flags.prefix !== undefined || flags.limit !== undefined;
  const collection = named ?? flags.collection ?? (isAboutDocuments ? 'default' : undefined);
  return withClient(flags, (client) => {
    if (flags.schemas) return printSchemas(client, flags.json);
    if (flags.models) return printModels(client, flags.json);
    return collection === undefined ? printCollections(client, flags) : printDocuments(client, collection, flags);
  });
}

async function printCollections(client: Client, { json }: Flags): Promise<void> {
  type Data = { collections: { name: string; documentCount: number; schema: { name: string } | null }[] };
  const data = await client.graphql<Data>('{ collections { name documentCount schema { name } } }');
  const collections = data.collections.map(({ schema, ...others }) => ({ ...others, schema: schema?.name ?? null }));
  if (collections.length === 0) tell('There are no collections.');
  if (json) return printJson(collections);
  await printLines(
    collections.map(({ name, documentCount, schema }) => [name, documentCount, ...(schema ? [schema] : [])].join('\t')),
  );
}

async function printDocuments(client: Client, collection: string, { prefix, limit, json }: Flags): Promise<void> {
  const fields = json ? 'uri version updatedAt encoding sha256' : 'uri version updatedAt';
  let total: number | undefined;
  for await (const { nodes, totalCount } of documentPages<ListedDocument>(client, collection, prefix, fields, limit)) {
    total = totalCount;
    if (json) await printJson(nodes);
    else await printLines(nodes.map(({ uri, version, updatedAt }) => [uri, version, updatedAt].join('\t')));
  }
  if (total === undefined)
    throw ApiError.coded('NOT_FOUND', `there is no collection ${collection}; \`xylem ls\` lists the collections`);
  if (total === 0) tell(`There are no documents in ${collection}${prefix ? ` whose URI starts with ${prefix}` : ''}.`);
  if (limit !== undefined && total > limit)
    tell(`These are the first ${figure(limit)} of ${figure(total)}; see --limit.`);
}

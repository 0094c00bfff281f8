// Removes just what is named. A name is never a pattern or a prefix, and a missing name never means "everything".
// No request is sent twice: after a lost reply, the repeat could remove something that has been stored in between.

import { Command, Option } from 'commander';
import { ApiError, hasCode } from '../client/api-error.ts';
import type { Client } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { deleteSchema } from '../client/schemas.ts';
import { EXIT, usageError } from '../exit-codes.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples, versionNumber } from '../options.ts';
import { counted, printJson, tell } from '../output.ts';

interface Flags extends CommonFlags {
  wholeCollection?: boolean;
  schema?: boolean;
  yes?: boolean;
  ifVersion?: number;
}

/** Removes one thing, says so on stderr, and returns its line of `--json`. */
type Removal = (client: Client, name: string, flags: Flags) => Promise<object>;

/** The refusals that concern just one name. After any other, such as a refused key, the command stops. */
const CODES_OF_A_NAME = ['NOT_FOUND', 'CONFLICT', 'BAD_USER_INPUT'];

export function rmCommand(): Command {
  const command = new Command('rm')
    .description('remove documents, whole collections or schemas')
    .argument('<names...>', 'the exact URIs of documents, or the names of collections or schemas')
    .addOption(collectionOption())
    .option('--if-version <n>', 'only if the one document that is named is still at this version', versionNumber)
    .addOption(
      new Option(
        '--whole-collection',
        'the names are collections, to remove with their history; needs --yes',
      ).conflicts(['collection', 'ifVersion', 'schema']),
    )
    .addOption(
      new Option('--schema', 'the names are schemas, which nothing may be using').conflicts([
        'collection',
        'ifVersion',
      ]),
    )
    .option('--yes', 'confirm --whole-collection')
    .option('--json', 'print one JSON object for each thing that was removed')
    .addHelpText(
      'after',
      examples(
        'xylem rm hamlet.xml',
        'xylem rm -c invoices 2024/17.xml 2024/18.xml',
        'xylem rm --whole-collection invoices --yes',
        'xylem rm --schema order',
      ),
    );
  return withLocationOptions(command).action(run);
}

function run(given: string[], flags: Flags): Promise<void> {
  const names = [...new Set(given)];
  if (flags.ifVersion !== undefined && names.length > 1) throw usageError('--if-version takes just one document');
  if (flags.wholeCollection && !flags.yes)
    throw usageError('removing a collection also removes its history, and cannot be undone; add --yes to go ahead');
  const remove = flags.wholeCollection ? removeCollection : flags.schema ? removeSchema : removeDocument;
  return withClient(flags, async (client) => {
    const removed: object[] = [];
    try {
      for (const name of names) await remove(client, name, flags).then((line) => removed.push(line), reportRefusal);
    } finally {
      // Printed at the end, so that a reader who stops early, as `head` does, cannot cut the removals short.
      if (flags.json) await printJson(removed);
    }
    if (remove === removeDocument && removed.length > 0)
      tell('`xylem versions` and `xylem revert` bring a document back, for as long as history keeps it.');
  });
}

function reportRefusal(error: unknown): void {
  if (!hasCode(error, ...CODES_OF_A_NAME)) throw error;
  tell(`xylem: ${error.message}`);
  process.exitCode = EXIT.failed;
}

const removeDocument: Removal = async (client, uri, { collection, ifVersion }) => {
  const query = `mutation ($collection: String!, $uri: String!, $ifVersion: Int) {
    existed: deleteDocument(collection: $collection, uri: $uri, ifVersion: $ifVersion)
  }`;
  const variables = { collection, uri, ifVersion };
  if (!(await client.graphql<{ existed: boolean }>(query, variables, { isRepeatable: false })).existed)
    throw ApiError.coded('NOT_FOUND', `there is no document ${uri} in the collection ${collection}`);
  tell(`Removed the document ${uri} from the collection ${collection}.`);
  return { removed: 'document', collection, uri };
};

const removeCollection: Removal = async (client, name) => {
  const lookUp = 'query ($name: String!) { collection(name: $name) { documentCount } }';
  const { collection } = await client.graphql<{ collection: { documentCount: number } | null }>(lookUp, { name });
  const query = 'mutation ($name: String!) { existed: deleteCollection(name: $name) }';
  if (!collection || !(await client.graphql<{ existed: boolean }>(query, { name }, { isRepeatable: false })).existed)
    throw ApiError.coded('NOT_FOUND', `there is no collection ${name}`);
  tell(`Removed the collection ${name}, with ${counted(collection.documentCount, 'document')} and its history.`);
  return { removed: 'collection', name, documentCount: collection.documentCount };
};

const removeSchema: Removal = async (client, name) => {
  await deleteSchema(client, name);
  tell(`Removed the schema ${name}.`);
  return { removed: 'schema', name };
};

import { Command } from 'commander';
import { ApiError } from '../client/api-error.ts';
import { type Client, documentPath } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples, versionNumber } from '../options.ts';
import { printAll, printJson, printLines } from '../output.ts';

interface Flags extends CommonFlags {
  version?: number;
}

export function getCommand(): Command {
  const command = new Command('get')
    .description('print a document, in its own encoding')
    .argument('<uri>', "the document's URI")
    .addOption(collectionOption())
    .option('--version <n>', 'an earlier version; `xylem versions` lists them', versionNumber)
    .option('--json', 'print its text, version, encoding and hash as JSON')
    .addHelpText(
      'after',
      examples(
        'xylem get hamlet.xml > hamlet.xml',
        'xylem get hamlet.xml --version 1',
        'xylem get -c invoices 2024/17.xml --json',
      ),
    );
  return withLocationOptions(command).action(run);
}

function run(uri: string, flags: Flags): Promise<void> {
  const { collection, version } = flags;
  return withClient(flags, async (client) => {
    if (flags.json) await printJson([await read(client, uri, flags)]);
    // A terminal could not show the bytes of another encoding.
    else if (process.stdout.isTTY) await printLines([(await read(client, uri, flags)).xml.trimEnd()]);
    else
      await printAll(
        client.download(documentPath(collection, uri) + (version === undefined ? '' : `?version=${version}`)),
      );
  });
}

async function read(client: Client, uri: string, { collection, version }: Flags): Promise<{ xml: string }> {
  const query = `query ($collection: String!, $uri: String!, $version: Int) {
    document(collection: $collection, uri: $uri, version: $version) {
      collection uri version updatedAt encoding sha256 xml
    }
  }`;
  const { document } = await client.graphql<{ document: { xml: string } | null }>(query, { collection, uri, version });
  if (!document) throw ApiError.coded('NOT_FOUND', `there is no document ${uri} in the collection ${collection}`);
  return document;
}

import { Command } from 'commander';
import { ApiError } from '../client/api-error.ts';
import { type Client, documentPath } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples } from '../options.ts';
import { printAll, printJson, printLines } from '../output.ts';

export function getCommand(): Command {
  const command = new Command('get')
    .description('print a document, in its own encoding')
    .argument('<uri>', "the document's URI")
    .addOption(collectionOption())
    .option('--json', 'print its text and what is known of it as JSON')
    .addHelpText('after', examples('xylem get hamlet.xml > hamlet.xml', 'xylem get -c invoices 2024/17.xml --json'));
  return withLocationOptions(command).action(run);
}

function run(uri: string, flags: CommonFlags): Promise<void> {
  const { collection } = flags;
  return withClient(flags, async (client) => {
    if (flags.json) await printJson([await read(client, collection, uri)]);
    // A terminal could not show the bytes of another encoding.
    else if (process.stdout.isTTY) await printLines([(await read(client, collection, uri)).xml.trimEnd()]);
    else await printAll(client.download(documentPath(collection, uri)));
  });
}

async function read(client: Client, collection: string, uri: string): Promise<{ xml: string }> {
  const query = `query ($collection: String!, $uri: String!) {
    document(collection: $collection, uri: $uri) { collection uri version updatedAt encoding sha256 xml }
  }`;
  const { document } = await client.graphql<{ document: { xml: string } | null }>(query, { collection, uri });
  if (!document) throw ApiError.coded('NOT_FOUND', `there is no document ${uri} in the collection ${collection}`);
  return document;
}

import { Command } from 'commander';
import { withClient } from '../client/connect.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples, versionNumber } from '../options.ts';
import { printJson, tell } from '../output.ts';

interface Flags extends CommonFlags {
  version: number;
  ifVersion?: number;
}

const RESTORE = `mutation ($collection: String!, $uri: String!, $version: Int!, $ifVersion: Int) {
  restoreDocument(collection: $collection, uri: $uri, version: $version, ifVersion: $ifVersion) {
    collection uri version updatedAt
  }
}`;

export function revertCommand(): Command {
  const command = new Command('revert')
    .description('store an earlier version of a document as its next one, also after it has been deleted')
    .argument('<uri>', "the document's URI")
    .requiredOption('--version <n>', 'the version to bring back; `xylem versions` lists them', versionNumber)
    .option('--if-version <n>', 'only if the document is still at this version, or with 0 still deleted', versionNumber)
    .addOption(collectionOption())
    .option('--json', 'print the new version as JSON')
    .addHelpText(
      'after',
      examples('xylem revert hamlet.xml --version 2', 'xylem revert -c invoices 17.xml --version 1 --if-version 4'),
    );
  return withLocationOptions(command).action(run);
}

function run(uri: string, flags: Flags): Promise<void> {
  const { collection, version, ifVersion } = flags;
  return withClient(flags, async (client) => {
    type Data = { restoreDocument: { version: number } };
    const { restoreDocument: stored } = await client.graphql<Data>(RESTORE, { collection, uri, version, ifVersion });
    tell(`Stored version ${version} of ${uri} again, as version ${stored.version}.`);
    if (flags.json) await printJson([stored]);
  });
}

import { Command } from 'commander';
import { withClient } from '../client/connect.ts';
import { EXIT, usageError } from '../exit-codes.ts';
import { STANDARD_INPUT } from '../files/finder.ts';
import { extensionsOption, findFiles, pathsOrInput } from '../files/found.ts';
import { importFiles } from '../import/import-files.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples } from '../options.ts';
import { printJson } from '../output.ts';
import { locationArguments } from '../suggested-command.ts';

interface Flags extends CommonFlags {
  prefix?: string;
  uri?: string;
  schema?: string;
  extensions?: string[];
  force?: boolean;
}

export function importCommand(): Command {
  const command = new Command('import')
    .description('store files, skipping those that have not changed')
    .argument('[paths...]', 'files, folders, globs, .gz and .zip files, or - for standard input')
    .addOption(collectionOption())
    .option('--prefix <text>', 'put this before every URI, such as 2024/')
    .option('--uri <uri>', 'the URI of a single document, in place of its file name')
    .option('--schema <name>', "a stored schema for these documents, in place of the collection's")
    .addOption(extensionsOption())
    .option(
      '--force',
      'also store files that are unchanged, or whose documents were edited, replaced or deleted in the store',
    )
    .option('--json', 'print a report as JSON')
    .addHelpText(
      'after',
      examples(
        'xylem import plays/',
        "xylem import -c invoices --prefix 2024/ 'exports/**/*.xml.gz' march.zip",
        'cat note.xml | xylem import --uri notes/1.xml --url http://127.0.0.1:4000',
      ),
    );
  return withLocationOptions(command).action(run);
}

async function run(given: string[], flags: Flags): Promise<void> {
  const paths = pathsOrInput(given);
  if (paths.includes(STANDARD_INPUT) && flags.uri === undefined)
    throw usageError('name a file or a folder, or give the document on standard input a URI with --uri');
  const found = await findFiles(paths, flags.extensions);
  if (flags.uri !== undefined) {
    if (found.inputs.length > 1) throw usageError('--uri names one document, but there are more; use --prefix');
    for (const input of found.inputs) input.uri = flags.uri;
  }
  await withClient(
    flags,
    async (client) => {
      const report = await importFiles(client, found, { ...flags, where: locationArguments(flags) });
      if (report.failed > 0) process.exitCode = EXIT.failed;
      if (flags.json) await printJson([report]);
    },
    { mayCreate: true },
  );
}

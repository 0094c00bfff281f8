import { Command } from 'commander';
import pMap from 'p-map';
import { ApiError, hasCode } from '../client/api-error.ts';
import { type Client, documentPath } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { documentPages } from '../client/pages.ts';
import { EXIT } from '../exit-codes.ts';
import { byFile, describe, FileError, type Problem, problemsFrom } from '../files/problems.ts';
import { relativePathFor, TargetFolder } from '../files/target-folder.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples } from '../options.ts';
import { counted, figure, printJson, tell } from '../output.ts';
import { Progress } from '../progress.ts';

interface Flags extends CommonFlags {
  prefix?: string;
  force?: boolean;
}

interface Listed {
  uri: string;
  sha256: string | null;
}

const DOWNLOADS_AT_ONCE = 8;

export function exportCommand(): Command {
  const command = new Command('export')
    .description("write a collection's documents as files, each in its own encoding")
    .argument('<folder>', 'where to write them')
    .addOption(collectionOption())
    .option('--prefix <text>', 'only the documents whose URI starts with this')
    .option('--force', 'replace files that exist and differ')
    .option('--json', 'print a report as JSON')
    .addHelpText('after', examples('xylem export out/', 'xylem export -c invoices --prefix 2024/ --force out/'));
  return withLocationOptions(command).action((folder: string, flags: Flags) =>
    withClient(flags, (client) => run(client, folder, flags)),
  );
}

async function run(client: Client, folder: string, flags: Flags): Promise<void> {
  const { collection } = flags;
  const documents = await list(client, flags);
  const target = new TargetFolder(folder, flags.force ?? false);
  const progress = new Progress('Exporting', documents.length);
  const tally = { written: 0, unchanged: 0 };
  const problems: Problem[] = [];
  const renamed: { uri: string; file: string }[] = [];

  const write = async ({ uri, sha256 }: Listed): Promise<void> => {
    const file = target.fileFor(uri);
    try {
      const isWritten = await target.write(uri, sha256, () => client.download(documentPath(collection, uri)));
      tally[isWritten ? 'written' : 'unchanged']++;
      if (relativePathFor(uri) !== uri) renamed.push({ uri, file });
    } catch (error) {
      if (hasCode(error, 'NOT_FOUND')) problems.push({ file, code: error.code, message: error.message });
      else problems.push(...problemsFrom(file, error instanceof ApiError ? error : FileError.from(error)));
    }
    progress.advance();
  };
  // Documents whose URI needs no change are written first, so that a renamed one cannot take their file.
  const keepsItsName = ({ uri }: Listed): boolean => relativePathFor(uri) === uri;
  try {
    await pMap(documents.filter(keepsItsName), write, { concurrency: DOWNLOADS_AT_ONCE });
    for (const document of documents) if (!keepsItsName(document)) await write(document);
  } finally {
    progress.end();
  }

  for (const { uri, file } of renamed) tell(`${uri} is written as ${file}`);
  for (const problem of problems.sort(byFile)) tell(describe(problem));
  const failed = problems.length;
  const others = [
    tally.unchanged > 0 && `; ${figure(tally.unchanged)} unchanged`,
    failed > 0 && `; ${figure(failed)} failed`,
  ];
  tell(`Exported ${counted(tally.written, 'document')} to ${folder}${others.filter(Boolean).join('')}.`);
  if (failed > 0) process.exitCode = EXIT.failed;
  if (flags.json) await printJson([{ collection, ...tally, renamed, failed, problems }]);
}

async function list(client: Client, { collection, prefix }: Flags): Promise<Listed[]> {
  const pages: Listed[][] = [];
  for await (const { nodes } of documentPages<Listed>(client, collection, prefix, 'uri sha256')) pages.push(nodes);
  if (pages.length === 0) throw ApiError.coded('NOT_FOUND', `there is no collection ${collection}`);
  return pages.flat();
}

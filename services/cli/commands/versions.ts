import { Command } from 'commander';
import { versionsPath } from '../client/client.ts';
import { withClient } from '../client/connect.ts';
import { withLocationOptions } from '../location.ts';
import { type CommonFlags, collectionOption, examples, positiveInteger } from '../options.ts';
import { asOneLine, printJson, printLines, tell } from '../output.ts';

interface Flags extends CommonFlags {
  limit?: number;
}

interface Version {
  version: number;
  updatedAt: string;
  kind: string;
  summary: string[];
}

export function versionsCommand(): Command {
  const command = new Command('versions')
    .description("list a document's versions, the newest first, also after it has been deleted")
    .argument('<uri>', "the document's URI")
    .addOption(collectionOption())
    .option('--limit <n>', 'stop after this many versions', positiveInteger)
    .option('--json', 'print one JSON object a line')
    .addHelpText(
      'after',
      examples(
        'xylem versions hamlet.xml',
        'xylem get hamlet.xml --version 2       print one of them',
        'xylem revert hamlet.xml --version 2    make it the current one again',
      ),
    );
  return withLocationOptions(command).action(run);
}

function run(uri: string, flags: Flags): Promise<void> {
  const { collection, limit } = flags;
  return withClient(flags, async (client) => {
    const path = versionsPath(collection, uri) + (limit === undefined ? '' : `?first=${limit}`);
    const { versions, isDeleted } = await client.json<{ versions: Version[]; isDeleted: boolean }>({
      method: 'GET',
      path,
    });
    await (flags.json ? printJson(versions) : printLines(versions.map(lineOf)));
    if (isDeleted) tell(`${uri} has been deleted; \`xylem revert\` brings a version back.`);
  });
}

function lineOf({ version, updatedAt, kind, summary }: Version): string {
  return [version, updatedAt, kind, asOneLine(summary.join('; '))].join('\t').trimEnd();
}

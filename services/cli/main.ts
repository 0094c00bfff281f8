#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { showSourceLinesOnCrash } from '../gateway/observability/source-lines.ts';
import { backupCommand } from './commands/backup.ts';
import { exportCommand } from './commands/export.ts';
import { getCommand } from './commands/get.ts';
import { importCommand } from './commands/import.ts';
import { inspectCommand } from './commands/inspect.ts';
import { keysCommand } from './commands/keys.ts';
import { lsCommand } from './commands/ls.ts';
import { modelCommand } from './commands/model.ts';
import { moduleCommand } from './commands/module.ts';
import { queryCommand } from './commands/query.ts';
import { restoreCommand } from './commands/restore.ts';
import { revertCommand } from './commands/revert.ts';
import { rmCommand } from './commands/rm.ts';
import { rowsCommand } from './commands/rows.ts';
import { schemaCommand } from './commands/schema.ts';
import { searchCommand } from './commands/search.ts';
import { serveCommand } from './commands/serve.ts';
import { validateCommand } from './commands/validate.ts';
import { verifyCommand } from './commands/verify.ts';
import { versionsCommand } from './commands/versions.ts';
import { xqueryCommand } from './commands/xquery.ts';
import { CommandError, EXIT, messageOf } from './exit-codes.ts';
import { examples } from './options.ts';
import { ClosedPipe, tell } from './output.ts';
import { endOnSignalsAsProcessOne } from './signals.ts';

const { version, description } = createRequire(import.meta.url)('../../../package.json');

const COMMANDS = [
  serveCommand,
  importCommand,
  lsCommand,
  queryCommand,
  xqueryCommand,
  searchCommand,
  rowsCommand,
  getCommand,
  versionsCommand,
  revertCommand,
  rmCommand,
  exportCommand,
  validateCommand,
  schemaCommand,
  modelCommand,
  moduleCommand,
  inspectCommand,
  keysCommand,
  backupCommand,
  restoreCommand,
  verifyCommand,
];

const EXAMPLES = examples(
  'xylem serve plays/                 import a folder, and browse it in the web console',
  'xylem import plays/                the same with no server',
  'xylem query //SCENE/TITLE --text',
  'xylem search poison --within //SPEECH',
);

/** On a wrong command line, Commander would exit with 1 by itself. Making it throw lets us exit with 2. */
function throwingOnExit(command: Command): Command {
  command.commands.forEach(throwingOnExit);
  return command.exitOverride();
}

/** Whether the words are just the name of a command, such as `schema list`, with no argument or option. */
function namesCommand(parent: Command, [first, ...rest]: string[]): boolean {
  const command = parent.commands.find((child) => child.name() === first);
  return first === undefined || (command !== undefined && namesCommand(command, rest));
}

showSourceLinesOnCrash();
endOnSignalsAsProcessOne();
// These events would end the process. A failed write to stdout rejects its own promise, and one to stderr does not
// matter.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const xylem = new Command('xylem').description(description).version(version).addHelpText('after', EXAMPLES);
for (const command of COMMANDS) xylem.addCommand(command());
// Otherwise the program would take the `--version` of `xylem get a.xml --version 1` for its own.
xylem.enablePositionalOptions();
const words = process.argv.slice(2);
const asksForVersion = ['--version', '-V'].includes(words.at(-1) ?? '') && namesCommand(xylem, words.slice(0, -1));

try {
  await throwingOnExit(xylem).parseAsync(asksForVersion ? ['--version'] : words, { from: 'user' });
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
  else if (!(error instanceof ClosedPipe)) {
    tell(`xylem: ${messageOf(error)}`);
    process.exitCode = error instanceof CommandError ? error.exitCode : EXIT.failed;
  }
}

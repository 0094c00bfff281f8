import { once } from 'node:events';
import { Command } from 'commander';
import { flagOf, SETTINGS, type ServerSettings, variableOf } from '../../gateway/settings.ts';
import { Client, collectionPath } from '../client/client.ts';
import { inProcess } from '../client/transports.ts';
import { CommandError } from '../exit-codes.ts';
import { extensionsOption, findFiles } from '../files/found.ts';
import { describe } from '../files/problems.ts';
import { importFiles } from '../import/import-files.ts';
import { SETTING_NAMES, settingsFrom, typedPath } from '../location.ts';
import { collectionOption, examples } from '../options.ts';
import { tell } from '../output.ts';
import { stopOnSignals } from '../signals.ts';
import { storeArguments } from '../suggested-command.ts';

type Flags = Partial<Record<keyof ServerSettings, string | boolean>> & { collection: string; extensions?: string[] };

const PLACEHOLDERS: Record<string, string> = {
  host: 'address',
  data: 'folder',
  mongodb: 'uri',
  logLevel: 'level',
  corsOrigins: 'origins',
};

export function serveCommand(): Command {
  const command = new Command('serve')
    .description('start the server and its web console')
    .argument('[paths...]', 'folders or files to import, as `xylem import` does')
    .addOption(collectionOption())
    .addOption(extensionsOption())
    .addHelpText('after', examples('xylem serve plays/', 'xylem serve --port 8080 --mongodb mongodb://127.0.0.1/xylem'))
    .optionsGroup('Settings:');
  for (const name of SETTING_NAMES) {
    const { about, default: fallback } = SETTINGS[name];
    const isSwitch = typeof fallback === 'boolean';
    const flag = isSwitch ? flagOf(name) : `${flagOf(name)} <${PLACEHOLDERS[name] ?? 'n'}>`;
    const shownDefault = isSwitch || fallback === undefined || fallback === '' ? '' : `, default ${fallback}`;
    command.option(flag, `${about} (${variableOf(name)}${shownDefault})`);
  }
  return command.action(serve);
}

async function serve(paths: string[], flags: Flags): Promise<void> {
  const settings = settingsFrom(flags);
  const found = paths.length > 0 ? await findFiles(paths.map(typedPath), flags.extensions) : undefined;
  if (found?.inputs.length === 0) throw new CommandError(describe(found.problems[0]));
  // The graphql package reads this when it loads. Outside production it runs slow development checks on every field.
  process.env.NODE_ENV ??= 'production';
  // Loaded here so that --help answers at once.
  const { startServer } = await import('../../gateway/server.ts');
  const server = await startServer(settings, tell);
  const stop = new AbortController();
  const { signal } = stop;
  // Under npm, Ctrl-C arrives twice: from the terminal, and forwarded by npm. So a second signal does not force an
  // exit.
  stopOnSignals(() => stop.abort());
  try {
    console.log(`Xylem is listening on ${server.url}/graphql, using ${server.database.engine.store.description}`);
    const options = { collection: flags.collection, where: storeArguments(settings), isRoutine: true, signal };
    if (found) await importFiles(new Client(inProcess(server)), found, options);
    if (!signal.aborted) {
      if (found) console.log(`Typed GraphiQL: ${server.url}${collectionPath(flags.collection)}/graphiql`);
      console.log(`GraphiQL: ${server.url}/graphiql\nConsole:  ${server.url}/`);
      await once(signal, 'abort');
    }
  } finally {
    await server.close();
  }
  console.log('Xylem has stopped');
}

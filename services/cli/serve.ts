import { Command, Option } from 'commander';
import { flagOf, resolveSettings, SETTINGS, type ServerSettings, variableOf } from '../gateway/settings.ts';

const NAMES = Object.keys(SETTINGS) as (keyof ServerSettings)[];
const PLACEHOLDERS: Partial<Record<keyof ServerSettings, string>> = {
  host: 'address',
  data: 'folder',
  mongodb: 'uri',
  logLevel: 'level',
};

export function serveCommand(): Command {
  const command = new Command('serve').description('start the server');
  for (const name of NAMES) {
    const { about, default: fallback } = SETTINGS[name];
    const isSwitch = typeof fallback === 'boolean';
    const flag = isSwitch ? flagOf(name) : `${flagOf(name)} <${PLACEHOLDERS[name] ?? 'n'}>`;
    command.addOption(
      new Option(
        flag,
        `${about} (${variableOf(name)}${isSwitch || fallback === undefined ? '' : `, default ${fallback}`})`,
      ),
    );
  }
  return command.action(serve);
}

async function serve(flags: Partial<Record<keyof ServerSettings, string | boolean>>): Promise<void> {
  const settings = resolveSettings(
    Object.fromEntries(NAMES.map((name) => [name, flags[name] ?? process.env[variableOf(name)]])),
  );
  // Loaded here so that --help answers at once.
  const { startServer } = await import('../gateway/server.ts');
  const server = await startServer(settings);
  // npm passes a signal on to a child that has had it from the terminal already, so repeats are ignored.
  const stopped = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  console.log(`Xylem is listening on ${server.url}/graphql, using ${server.database.engine.store.description}`);
  console.log(`GraphiQL: ${server.url}/graphiql`);
  await stopped;
  await server.close();
  console.log('Xylem has stopped');
}

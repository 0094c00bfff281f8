// The flags that say where the data is. A flag outranks every environment variable.

import path from 'node:path';
import { type Command, Option } from 'commander';
import { resolveSettings, SETTINGS, type ServerSettings, variableOf } from '../gateway/settings.ts';

export interface StoreFlags {
  data?: string;
  mongodb?: string;
}

export interface LocationFlags extends StoreFlags {
  url?: string;
  key?: string;
}

export const SETTING_NAMES = Object.keys(SETTINGS) as (keyof ServerSettings)[];

/** For a command that always opens the store itself. `settingsFrom` reads the flags. */
export function withStoreOptions(command: Command): Command {
  const { data, mongodb } = SETTINGS;
  return command
    .optionsGroup('Where the data is:')
    .option('--data <folder>', `${data.about} (${variableOf('data')}, default ${data.default})`)
    .addOption(new Option('--mongodb <uri>', `${mongodb.about} (${variableOf('mongodb')})`).conflicts('data'));
}

/** For a command that can also talk to a server. `withClient` reads the flags. */
export function withLocationOptions(command: Command): Command {
  return withStoreOptions(command)
    .addOption(new Option('--url <url>', 'a running server, to use instead (XYLEM_URL)').conflicts(['data', 'mongodb']))
    .option('--key <key>', "the server's API key (XYLEM_KEY)");
}

export function settingsFrom(flags: Partial<Record<keyof ServerSettings, unknown>>): ServerSettings {
  const given = Object.fromEntries(SETTING_NAMES.map((name) => [name, flags[name] ?? fromEnvironment(name)]));
  if (flags.data) Object.assign(given, { data: typedPath(`${flags.data}`), mongodb: flags.mongodb });
  return resolveSettings(given);
}

/**
 * Beside a service named xylem, Kubernetes and Docker's links set XYLEM_PORT to its address, such as
 * `tcp://10.0.0.7:4000`.
 */
function fromEnvironment(name: keyof ServerSettings): string | undefined {
  const value = process.env[variableOf(name)];
  return name === 'port' && /^(?:tcp|udp|sctp):\/\//.test(value ?? '') ? undefined : value;
}

export function serverUrlFrom({ url, data, mongodb }: LocationFlags): string | undefined {
  return url ?? (data || mongodb ? undefined : process.env.XYLEM_URL || undefined);
}

/** `npm start` runs in the package's folder, so a relative path is resolved against the folder where it was typed. */
export function typedPath(given: string): string {
  const { INIT_CWD, npm_lifecycle_event: script, npm_package_name: name } = process.env;
  const wasMoved = INIT_CWD && INIT_CWD !== process.cwd() && script === 'start' && name === 'xylem-db';
  return wasMoved && given !== '-' ? path.resolve(INIT_CWD, given) : given;
}

import { setTimeout as sleep } from 'node:timers/promises';
import { Command, Option } from 'commander';
import type { ApiKey, ApiKeys, Role } from '../../database/catalog/api-keys.ts';
import { type StoreFlags, withStoreOptions } from '../location.ts';
import { printJson, printLines, tell } from '../output.ts';
import { Table } from '../table.ts';
import { ownStoreSettings, withOperations } from '../whole-store.ts';

interface Flags extends StoreFlags {
  json?: boolean;
}

const ROLES: Role[] = ['read', 'write', 'admin'];
const EXAMPLES = `
Examples:
  xylem keys create --role admin --name operations
  xylem keys create --role read --collection plays --collection poems
  xylem keys list
  xylem keys revoke 3f9c2a71b0de

Clients send a key as "Authorization: Bearer KEY". Once a store has had a key, every request needs one.`;

export function keysCommand(): Command {
  const keys = new Command('keys').description('create, list and revoke API keys').addHelpText('after', EXAMPLES);
  const subcommand = (name: string, description: string): Command =>
    withStoreOptions(keys.command(name).description(description)).optionsGroup('Options:');

  subcommand('create', 'create a key, and print it once')
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).makeOptionMandatory())
    .option('--collection <name>', 'limit it to this collection; may be repeated', (name, names?: string[]) => [
      ...(names ?? []),
      name,
    ])
    .option('--name <text>', 'a note of who or what uses it')
    .option('--json', 'print JSON')
    .action(create);
  subcommand('list', 'list the keys, without their secrets')
    .option('--json', 'print one JSON object a line')
    .action(list);
  subcommand('revoke', 'revoke a key, and close its subscriptions')
    .argument('<id>', 'its id, or the key')
    .action(revoke);
  subcommand('reset', 'delete every key, so that requests need none again')
    .requiredOption('--yes', 'confirm it')
    .action(reset);
  return keys;
}

async function create(flags: Flags & { role: Role; collection?: string[]; name?: string }): Promise<void> {
  const grant = { role: flags.role, collections: flags.collection ? [...new Set(flags.collection)] : null };
  await change(flags, async (keys, store) => {
    const { key, secret } = await keys.create(grant, flags.name);
    await (flags.json ? printJson([{ ...shown(key), key: secret }]) : printLines([secret]));
    tell(`Created the key ${key.id} in ${store}. Keep it now: it cannot be shown again.`);
  });
}

async function list(flags: Flags): Promise<void> {
  await open(flags, async (keys, store) => {
    const all = (await keys.list()).map(shown);
    if (all.length === 0) return tell(`There are no keys in ${store}.`);
    if (flags.json) return printJson(all);
    const table = new Table<(typeof all)[number]>([
      { title: 'ID', cell: (key) => key.id },
      { title: 'ROLE', cell: (key) => key.role },
      { title: 'COLLECTIONS', cell: (key) => key.collections?.join(',') ?? '(all)' },
      { title: 'CREATED', cell: (key) => key.createdAt.slice(0, 10) },
      { title: 'REVOKED', cell: (key) => key.revokedAt?.slice(0, 10) ?? '-' },
      { title: 'NAME', cell: (key) => key.name },
    ]);
    await table.print(all);
  });
}

async function revoke(given: string, flags: Flags): Promise<void> {
  const id = /^xylem_([^_]*)/.exec(given)?.[1] ?? given;
  await change(flags, async (keys, store) => {
    if (!(await keys.revoke(id))) throw new Error(`there is no key ${id} in ${store}; see \`xylem keys list\``);
    tell(`Revoked the key ${id}.`);
    if ((await keys.list()).every((key) => key.revokedAt !== null))
      tell('No key is left, so every request is refused until `xylem keys create` or `xylem keys reset`.');
  });
}

async function reset(flags: Flags): Promise<void> {
  await change(flags, async (keys, store) => {
    await keys.reset();
    tell(`There are no keys in ${store} now.`);
  });
}

function shown({ id, name, role, collections, createdAt, revokedAt }: ApiKey) {
  const timeOf = (time: number): string => new Date(time).toISOString();
  const times = { createdAt: timeOf(createdAt), revokedAt: revokedAt === null ? null : timeOf(revokedAt) };
  return { id, name, role, collections, ...times };
}

type Use = (keys: ApiKeys, store: string) => Promise<void>;

/** Servers cache the keys briefly, so this waits that long. When the command ends, every server obeys the change. */
async function change(flags: Flags, use: Use): Promise<void> {
  await open(flags, use);
  await sleep((await import('../../database/catalog/api-keys.ts')).KEY_CACHE_MS);
}

async function open(flags: Flags, use: Use): Promise<void> {
  const settings = ownStoreSettings({ ...flags, workers: 1 });
  // Only `keys create`, which is the one with --role, may create a store.
  const opening = { mayCreate: 'role' in flags, notify: tell };
  // Loaded here so that --help answers at once.
  const { withApiKeys } = await import('../../database/catalog/api-keys.ts');
  const { createLogger } = await import('../../gateway/observability/logger.ts');
  await withOperations(() => withApiKeys(settings, createLogger('error'), use, opening));
}

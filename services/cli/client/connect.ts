import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { ServerSettings } from '../../gateway/settings.ts';
import { CommandError, EXIT, messageOf } from '../exit-codes.ts';
import { type LocationFlags, lacksStore, serverUrlFrom, settingsFrom } from '../location.ts';
import { Client } from './client.ts';
import { inProcess, overNetwork } from './transports.ts';

type Use = (client: Client) => Promise<void>;

/** Only a command that stores something may create the data folder. */
export async function withClient(flags: LocationFlags, use: Use, { mayCreate = false } = {}): Promise<void> {
  const url = serverUrlFrom(flags);
  if (url !== undefined) return use(new Client(overNetwork(url, (flags.key ?? process.env.XYLEM_KEY)?.trim())));
  const settings = storeSettings(flags);
  if (!mayCreate && lacksStore(settings)) {
    throw new CommandError(
      `there is no store in ${path.resolve(settings.data)}; fill one with \`xylem import\`, or name another with --data, --mongodb or --url`,
      EXIT.unavailable,
    );
  }
  await withGateway(settings, use);
}

/** An empty store that is gone afterwards. */
export async function withScratchClient(use: Use): Promise<void> {
  const data = await mkdtemp(path.join(tmpdir(), 'xylem-'));
  try {
    await withGateway(storeSettings({ data }), use);
  } finally {
    await rm(data, { recursive: true, force: true });
  }
}

function storeSettings({ data, mongodb }: LocationFlags): ServerSettings {
  // The command reports each failure itself.
  return settingsFrom({ data, mongodb, logLevel: process.env.XYLEM_LOG_LEVEL || 'error' });
}

async function withGateway(settings: ServerSettings, use: Use): Promise<void> {
  // Loaded here so that --help and --url do not wait for it.
  const { openGateway } = await import('../../gateway/server.ts');
  const gateway = await openGateway(settings).catch((cause) => {
    throw new CommandError(`the store cannot be opened: ${messageOf(cause)}`, EXIT.unavailable, { cause });
  });
  try {
    await use(new Client(inProcess(gateway)));
  } finally {
    await gateway.close();
  }
}

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { MissingStore, type Opening } from '../../database/settings.ts';
import type { ServerSettings } from '../../gateway/settings.ts';
import { CommandError, EXIT, messageOf } from '../exit-codes.ts';
import { type LocationFlags, serverUrlFrom, settingsFrom } from '../location.ts';
import { tell } from '../output.ts';
import { Client } from './client.ts';
import { inProcess, overNetwork } from './transports.ts';

type Use = (client: Client) => Promise<void>;

/**
 * Calls `use` with a client of the server that the flags name, or else of a gateway that is started in this process.
 * Only a command that stores something should pass `mayCreate`.
 */
export async function withClient(flags: LocationFlags, use: Use, { mayCreate = false } = {}): Promise<void> {
  const url = serverUrlFrom(flags);
  if (url !== undefined) return use(new Client(overNetwork(url, (flags.key ?? process.env.XYLEM_KEY)?.trim())));
  // Notices are printed at the end. One can come with the first write, and would garble the progress bar.
  const notices: string[] = [];
  try {
    await withGateway(storeSettings(flags), use, { mayCreate, notify: (notice) => notices.push(notice) });
  } finally {
    for (const notice of notices) tell(notice);
  }
}

/** Like `withClient`, on an empty temporary store that is deleted afterwards. */
export async function withScratchClient(use: Use): Promise<void> {
  const data = await mkdtemp(path.join(tmpdir(), 'xylem-'));
  try {
    await withGateway(storeSettings({ data }), use, { notify: () => {} });
  } finally {
    await rm(data, { recursive: true, force: true });
  }
}

function storeSettings({ data, mongodb }: LocationFlags): ServerSettings {
  // The gateway logs only errors, because the command reports each refused request itself.
  return settingsFrom({ data, mongodb, logLevel: process.env.XYLEM_LOG_LEVEL || 'error' });
}

async function withGateway(settings: ServerSettings, use: Use, opening: Opening): Promise<void> {
  // Loaded here so that --help and --url do not wait for it.
  const { openGateway } = await import('../../gateway/server.ts');
  const gateway = await openGateway(settings, opening).catch((cause) => {
    const reason =
      cause instanceof MissingStore
        ? `${cause.message}; fill one with \`xylem import\`, or name another with --data, --mongodb or --url`
        : `the store cannot be opened: ${messageOf(cause)}`;
    throw new CommandError(reason, EXIT.unavailable, { cause });
  });
  try {
    await use(new Client(inProcess(gateway)));
  } finally {
    await gateway.close();
  }
}

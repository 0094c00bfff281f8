// What keys, backup, restore and verify share. They open the store itself, and work beside a running server.

import path from 'node:path';
import type * as Operations from '../database/backup/operations.ts';
import type { ServerSettings } from '../gateway/settings.ts';
import { CommandError, EXIT, messageOf, usageError } from './exit-codes.ts';
import { lacksStore, type StoreFlags, settingsFrom } from './location.ts';

/** Whoever has set XYLEM_URL means that server's store, and not the default one. */
export function ownStoreSettings(flags: StoreFlags & Partial<ServerSettings>): ServerSettings {
  const { XYLEM_URL, XYLEM_DATA, MONGODB_URI } = process.env;
  if (XYLEM_URL && !(flags.data || flags.mongodb || XYLEM_DATA || MONGODB_URI))
    throw usageError("this command cannot go through XYLEM_URL; give it the server's --data or --mongodb");
  return settingsFrom(flags);
}

export function requireStore(settings: ServerSettings): void {
  if (!lacksStore(settings)) return;
  const reason = `there is no store in ${path.resolve(settings.data)}; name another with --data or --mongodb`;
  throw new CommandError(reason, EXIT.unavailable);
}

/** A failure of the store has its own exit code, and any other has `exitCode`. */
export async function withOperations<Result>(
  use: (operations: typeof Operations) => Promise<Result>,
  exitCode: number = EXIT.failed,
): Promise<Result> {
  // Loaded here so that --help answers at once.
  const operations = await import('../database/backup/operations.ts');
  return use(operations).catch((cause) => {
    throw new CommandError(messageOf(cause), operations.isStoreFailure(cause) ? EXIT.unavailable : exitCode, { cause });
  });
}

// Shared by `keys`, `backup`, `restore` and `verify`. They open the store directly, even while a server is using it.

import type * as Operations from '../database/backup/operations.ts';
import { MissingStore } from '../database/settings.ts';
import type { ServerSettings } from '../gateway/settings.ts';
import { CommandError, EXIT, messageOf, usageError } from './exit-codes.ts';
import { type StoreFlags, settingsFrom } from './location.ts';
import { ClosedPipe } from './output.ts';

/**
 * Refuses to fall back on the default folder if only XYLEM_URL is set, since the user then means that server's store.
 */
export function ownStoreSettings(flags: StoreFlags & Partial<ServerSettings>): ServerSettings {
  const { XYLEM_URL, XYLEM_DATA, MONGODB_URI } = process.env;
  if (XYLEM_URL && !(flags.data || flags.mongodb || XYLEM_DATA || MONGODB_URI))
    throw usageError("this command cannot go through XYLEM_URL; give it the server's --data or --mongodb");
  return settingsFrom(flags);
}

/** Exits with 3 if the store is missing or fails, and with `exitCode` on any other error. */
export async function withOperations<Result>(
  use: (operations: typeof Operations) => Promise<Result>,
  exitCode: number = EXIT.failed,
): Promise<Result> {
  // Loaded here so that --help answers at once.
  const operations = await import('../database/backup/operations.ts');
  return use(operations).catch((cause) => {
    if (cause instanceof ClosedPipe) throw cause;
    if (cause instanceof MissingStore)
      throw new CommandError(`${cause.message}; name another with --data or --mongodb`, EXIT.unavailable);
    throw new CommandError(messageOf(cause), operations.isStoreFailure(cause) ? EXIT.unavailable : exitCode, { cause });
  });
}

// What keys, backup, restore and verify share. They open the store itself, and work beside a running server.

import type * as Operations from '../database/backup/operations.ts';
import { MissingStore } from '../database/settings.ts';
import type { ServerSettings } from '../gateway/settings.ts';
import { CommandError, EXIT, messageOf, usageError } from './exit-codes.ts';
import { type StoreFlags, settingsFrom } from './location.ts';
import { ClosedPipe } from './output.ts';

/** Whoever has set XYLEM_URL means that server's store, and not the default one. */
export function ownStoreSettings(flags: StoreFlags & Partial<ServerSettings>): ServerSettings {
  const { XYLEM_URL, XYLEM_DATA, MONGODB_URI } = process.env;
  if (XYLEM_URL && !(flags.data || flags.mongodb || XYLEM_DATA || MONGODB_URI))
    throw usageError("this command cannot go through XYLEM_URL; give it the server's --data or --mongodb");
  return settingsFrom(flags);
}

/** A store that is absent or fails has its own exit code, and any other has `exitCode`. */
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

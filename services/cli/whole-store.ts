// What keys, backup, restore and verify share. They open the store itself, and work beside a running server.

import { existsSync } from 'node:fs';
import path from 'node:path';
import type * as Operations from '../database/backup/operations.ts';
import type { ServerSettings } from '../gateway/settings.ts';
import { CommandError, EXIT, messageOf } from './exit-codes.ts';
import { type StoreFlags, settingsFrom } from './location.ts';

/** Whoever has set XYLEM_URL means that server's store, and not the default one. */
export function ownStoreSettings(flags: StoreFlags & Partial<ServerSettings>): ServerSettings {
  const { XYLEM_URL, XYLEM_DATA, MONGODB_URI } = process.env;
  if (XYLEM_URL && !(flags.data || flags.mongodb || XYLEM_DATA || MONGODB_URI))
    throw new CommandError(
      "this command cannot go through XYLEM_URL; give it the server's --data or --mongodb",
      EXIT.usage,
    );
  return settingsFrom(flags);
}

/** Opening a folder makes a store in it, and a mistyped name must not look like an empty one. */
export function requireStore({ data, mongodb }: ServerSettings): void {
  if (mongodb || existsSync(path.join(data, 'xylem.mdb'))) return;
  const reason = `there is no store in ${path.resolve(data)}; name another with --data or --mongodb`;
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

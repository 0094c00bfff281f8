// The entry points for backup, restore and verify. Each opens and closes the store, and runs no merges or garbage
// collection.

import type { Opening, StoreLocation } from '../../storage/open.ts';
import type { Store } from '../../storage/store.ts';
import { Engine } from '../runtime/engine.ts';
import { GuardedStore, openOrFail } from '../runtime/guarded-store.ts';
import type { Logger, Settings } from '../settings.ts';
import { ArchiveReader } from './archive.ts';
import { Backup, type BackupResult } from './backup.ts';
import { Restore } from './restore.ts';
import { type Verdict, Verification } from './verify.ts';

export { isStoreFailure } from '../runtime/guarded-store.ts';

export interface StoreDescription {
  store: string;
}

export function backUp(
  location: StoreLocation,
  write: (bytes: Buffer) => Promise<void>,
): Promise<BackupResult & StoreDescription> {
  return withStore(location, { mayCreate: false }, (store) => new Backup(store, write).run());
}

/** Checks the backup's opening first, so that no store is created for a file that is not a backup. */
export async function restore(
  location: StoreLocation,
  source: AsyncIterable<Buffer>,
  notify?: Opening['notify'],
): Promise<BackupResult & StoreDescription> {
  const archive = await ArchiveReader.open(source);
  return withStore(location, { notify }, (store) => new Restore(store).run(archive));
}

export async function verify(settings: Settings & StoreLocation, log: Logger): Promise<Verdict & StoreDescription> {
  const engine = await Engine.start(await openOrFail(settings, { mayCreate: false }), settings, log, Date.now, {
    isGuest: true,
  });
  try {
    return { ...(await new Verification(engine).run()), store: engine.store.description };
  } finally {
    await engine.close();
  }
}

async function withStore<Result>(
  location: StoreLocation,
  opening: Opening,
  use: (store: Store) => Promise<Result>,
): Promise<Result & StoreDescription> {
  const store = new GuardedStore(await openOrFail(location, opening));
  try {
    return { ...(await use(store)), store: store.description };
  } finally {
    await store.close();
  }
}

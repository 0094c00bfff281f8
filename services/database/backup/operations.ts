// Backup, restore and verify, each on a store that it opens and closes. None merges or collects.

import type { Opening, StoreLocation } from '../../storage/open.ts';
import type { Store } from '../../storage/store.ts';
import { Engine } from '../runtime/engine.ts';
import { GuardedStore, openOrFail } from '../runtime/guarded-store.ts';
import type { Logger, Settings } from '../settings.ts';
import { ArchiveReader } from './archive.ts';
import { Backup, type Copied } from './backup.ts';
import { Restore } from './restore.ts';
import { type Verdict, Verification } from './verify.ts';

export { isStoreFailure } from '../runtime/guarded-store.ts';

export interface Described {
  store: string;
}

export function backUp(location: StoreLocation, write: (bytes: Buffer) => Promise<void>): Promise<Copied & Described> {
  return withStore(location, { mayCreate: false }, (store) => new Backup(store, write).run());
}

/** What is no backup at all is refused before a store is made for it. */
export async function restore(
  location: StoreLocation,
  source: AsyncIterable<Buffer>,
  notify?: Opening['notify'],
): Promise<Copied & Described> {
  const archive = await ArchiveReader.open(source);
  return withStore(location, { notify }, (store) => new Restore(store).run(archive));
}

export async function verify(settings: Settings & StoreLocation, log: Logger): Promise<Verdict & Described> {
  const engine = await Engine.start(await openOrFail(settings, { mayCreate: false }), settings, log, Date.now);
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
): Promise<Result & Described> {
  const store = new GuardedStore(await openOrFail(location, opening));
  try {
    return { ...(await use(store)), store: store.description };
  } finally {
    await store.close();
  }
}

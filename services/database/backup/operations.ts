// Backup, restore and verify, each on a store that it opens and closes. None merges or collects.

import { openStore, type StoreLocation } from '../../storage/open.ts';
import type { Store } from '../../storage/store.ts';
import { Engine } from '../engine.ts';
import { guarded, storeFailure } from '../guarded-store.ts';
import type { Logger, Settings } from '../settings.ts';
import { ArchiveReader } from './archive.ts';
import { Backup, type Copied } from './backup.ts';
import { Restore } from './restore.ts';
import { type Verdict, Verification } from './verify.ts';

export { isStoreFailure } from '../guarded-store.ts';

export interface Described {
  store: string;
}

export function backUp(location: StoreLocation, write: (bytes: Buffer) => Promise<void>): Promise<Copied & Described> {
  return withStore(location, (store) => new Backup(store, write).run());
}

/** What is no backup at all is refused before a store is made for it. */
export async function restore(location: StoreLocation, source: AsyncIterable<Buffer>): Promise<Copied & Described> {
  const archive = await ArchiveReader.open(source);
  return withStore(location, (store) => new Restore(store).run(archive));
}

export async function verify(settings: Settings & StoreLocation, log: Logger): Promise<Verdict & Described> {
  const engine = await Engine.start(await open(settings), settings, log, Date.now);
  try {
    return { ...(await new Verification(engine).run()), store: engine.store.description };
  } finally {
    await engine.close();
  }
}

async function withStore<Result>(
  location: StoreLocation,
  use: (store: Store) => Promise<Result>,
): Promise<Result & Described> {
  const store = guarded(await open(location));
  try {
    return { ...(await use(store)), store: store.description };
  } finally {
    await store.close();
  }
}

function open(location: StoreLocation): Promise<Store> {
  return openStore(location).catch((cause) => {
    throw storeFailure(cause);
  });
}

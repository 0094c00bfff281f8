import type { Store } from './store.ts';

export interface StoreLocation {
  data: string;
  mongodb?: string;
}

/** Loads only the driver that is needed. */
export async function openStore({ data, mongodb }: StoreLocation): Promise<Store> {
  if (mongodb) return (await import('./mongo/mongo-store.ts')).MongoStore.open(mongodb);
  return (await import('./embedded/embedded-store.ts')).EmbeddedStore.open(data);
}

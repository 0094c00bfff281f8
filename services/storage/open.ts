import { type BlockMetadata, DEFAULT_STORE_TIMEOUT_MS, type OpenOptions, type Store } from './store.ts';

export interface StoreLocation {
  data: string;
  mongodb?: string;
  storeTimeoutMs?: number;
}

export type Opening = Partial<Omit<OpenOptions, 'timeoutMs'>>;

/** Loads only the driver that is needed. */
export async function openStore(
  { data, mongodb, storeTimeoutMs = DEFAULT_STORE_TIMEOUT_MS }: StoreLocation,
  { mayCreate = true, notify = () => {} }: Opening = {},
): Promise<Store & BlockMetadata> {
  const options = { mayCreate, notify, timeoutMs: storeTimeoutMs };
  if (mongodb) return (await import('./mongo/mongo-store.ts')).MongoStore.open(mongodb, options);
  return (await import('./embedded/embedded-store.ts')).EmbeddedStore.open(data, options);
}

import { XylemError } from '../../workers/tasks.ts';
import type { Store } from '../storage/store.ts';

const FAILED = 'the store failed: ';

export const storeFailure = (cause: unknown): XylemError =>
  new XylemError('UNAVAILABLE', `${FAILED}${cause instanceof Error ? cause.message : cause}`, {}, { cause });

/** It goes by the message, which is all that survives a trip through a worker. */
export const isStoreFailure = (error: unknown): boolean =>
  error instanceof XylemError && error.message.includes(FAILED);

/** The same store, with whatever it throws reported as UNAVAILABLE. */
export function guarded(store: Store): Store {
  const guard = async <Result>(call: () => Promise<Result>): Promise<Result> => {
    try {
      return await call();
    } catch (cause) {
      throw storeFailure(cause);
    }
  };
  return {
    description: store.description,
    ping: () => guard(() => store.ping()),
    readHead: (collection) => guard(() => store.readHead(collection)),
    listHeads: () => guard(() => store.listHeads()),
    swapHead: (head) => guard(() => store.swapHead(head)),
    writeBlocks: (collection, blocks) => guard(() => store.writeBlocks(collection, blocks)),
    readBlocks: (addresses) => guard(() => store.readBlocks(addresses)),
    listOwners: (collection) => guard(() => store.listOwners(collection)),
    listBlocks: (collection, owners) => guard(() => store.listBlocks(collection, owners)),
    deleteOwners: (collection, owners) => guard(() => store.deleteOwners(collection, owners)),
    close: () => store.close(),
  };
}

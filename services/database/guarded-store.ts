import { XylemError } from '../../workers/tasks.ts';
import type { Store } from '../storage/store.ts';

/** The same store, with whatever it throws reported as UNAVAILABLE. */
export function guarded(store: Store): Store {
  const guard = async <Result>(call: () => Promise<Result>): Promise<Result> => {
    try {
      return await call();
    } catch (cause) {
      throw new XylemError(
        'UNAVAILABLE',
        `the store failed: ${cause instanceof Error ? cause.message : cause}`,
        {},
        { cause },
      );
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
    deleteOwners: (collection, owners) => guard(() => store.deleteOwners(collection, owners)),
    close: () => store.close(),
  };
}

import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Head } from '../../storage/store.ts';
import type { Engine } from '../runtime/engine.ts';
import { isStoreTimeout } from '../runtime/guarded-store.ts';
import { outcomeUnknown } from './write-outcome.ts';

const SWAP_ATTEMPTS = 3;

/** The fields that chain a stored state to the one before. Both collection states and system states have them. */
export interface Link {
  commit: string;
  previous: string | null;
  sequence: number;
}

/**
 * Commits by pointing the head at a stored state. Returns false if another writer committed first.
 *
 * A swap that fails with an error is sent again. It cannot apply twice, and the chain of commits shows whether an
 * earlier attempt applied. A swap that times out is not sent again, or the client would wait several times as long for
 * the same answer.
 */
export async function advanceHead(engine: Engine, head: Head, link: Link): Promise<boolean> {
  const next = { ...head, version: head.version + 1, commit: link.commit };
  for (let attempt = 1; ; attempt++) {
    try {
      return (await engine.store.swapHead(next)) || (attempt > 1 && (await isInHistory(engine, head.collection, link)));
    } catch (cause) {
      if (attempt === SWAP_ATTEMPTS || isStoreTimeout(cause)) throw outcomeUnknown(cause);
    }
  }
}

export function gracePeriodExceeded(): XylemError {
  return new XylemError('UNAVAILABLE', 'the write took longer than the grace period (--grace-ms); nothing was stored');
}

async function isInHistory(
  { store, blocks }: Engine,
  collection: string,
  { commit, sequence }: Link,
): Promise<boolean> {
  let current = (await store.readHead(collection))?.commit;
  while (current && current !== commit) {
    const state = await blocks.state<Link>(current);
    current = state.sequence > sequence ? state.previous : null;
  }
  return current === commit;
}

import { XylemError } from '../../../workers/protocol/errors.ts';
import type { Head } from '../../storage/store.ts';
import type { Engine } from '../runtime/engine.ts';
import { isStoreTimeout } from '../runtime/guarded-store.ts';
import { outcomeUnknown } from './write-outcome.ts';

const SWAP_ATTEMPTS = 3;

/** What every stored state has, whether of a collection or of the schema registry. */
export interface Link {
  commit: string;
  previous: string | null;
  sequence: number;
}

/**
 * Moves a head on to a stored state. False if another writer got in first.
 * A swap whose reply is lost is sent again. It cannot apply twice, and its commit id shows whether it applied once.
 * One that runs out of time is not, or its client would wait several times as long for the same answer.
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

export function outlastedGrace(): XylemError {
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

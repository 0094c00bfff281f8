// The last step of a restore into MongoDB: adding the plain fields to the blocks of nodes and postings that lack them.
// A backup has those fields only if it was made from MongoDB, and only for blocks that were written in stored format 2.

import { deltaAddress } from '../../../workers/segment/format/manifest.ts';
import { openStore, type StoreLocation } from '../../storage/open.ts';
import type { Head } from '../../storage/store.ts';
import { Engine } from '../runtime/engine.ts';
import { StoreDeadlines } from '../runtime/store-deadlines.ts';
import type { Logger, Settings } from '../settings.ts';
import { liveSetNow } from './consistent-reads.ts';

type Descriptions = Map<string, Record<string, unknown>>;

/** The store is complete and usable before this starts, and stays so if it fails or is interrupted. */
export async function describeRestored(settings: Settings & StoreLocation, log: Logger): Promise<void> {
  const store = await openStore(settings, { mayCreate: false });
  const deadlines = new StoreDeadlines(store);
  const engine = await Engine.start(store, settings, log, Date.now, { isGuest: true });
  try {
    for (const head of await engine.collectionHeads()) {
      const owners = new Set(await deadlines.ofUnknownSize(() => store.undescribedOwners(head.collection)));
      if (owners.size === 0) continue;
      for await (const descriptions of describeOwners(engine, head, owners))
        await deadlines.ofUnknownSize(() => store.addDescriptions(descriptions));
    }
  } finally {
    await engine.close();
  }
}

/** A delta is described in the document that it made, so owners are found through the versions that use them. */
async function* describeOwners(
  { store, blocks, pool }: Engine,
  head: Head,
  owners: Set<string>,
): AsyncGenerator<Descriptions> {
  const { earlier } = await liveSetNow(store, blocks, head);
  for (const { commit } of [head, ...earlier]) {
    for (const { id, edited } of commit ? (await blocks.state(commit)).segments : []) {
      const segment = edited?.base ?? id;
      if (owners.delete(segment)) yield await pool.run('describeSegment', { segment });
      if (!edited) continue;
      const deltas: Descriptions = new Map();
      for (const [index, delta] of edited.deltas.entries()) {
        if (!owners.delete(delta)) continue;
        const upToDelta = { ...edited, deltas: edited.deltas.slice(0, index + 1) };
        deltas.set(deltaAddress(delta), await pool.run('describeDelta', upToDelta));
      }
      if (deltas.size > 0) yield deltas;
    }
  }
}

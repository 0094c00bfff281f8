// System state is what belongs to no collection: the schemas, the views, the modules, the models and the API keys.
// Each has a head of its own, and is committed and garbage-collected like a collection.

import { stateAddress } from '../../../workers/collection/format/state.ts';
import { XylemError } from '../../../workers/protocol/errors.ts';
import { type Block, jsonBlock } from '../../../workers/segment/format/blocks.ts';
import type { Head } from '../../storage/store.ts';
import { systemHead } from '../names.ts';
import type { Engine } from '../runtime/engine.ts';
import { advanceHead, type Link } from '../write/head-swap.ts';
import { untilCommitted } from '../write/write-outcome.ts';

const MAX_RACES = 50;

export const byName = (a: { name: string }, b: { name: string }): number =>
  Buffer.compare(Buffer.from(a.name), Buffer.from(b.name));

/** The current state, including every change that any gateway has acknowledged. Undefined if there has been none. */
export async function readSystemState<Content>({ store, blocks }: Engine, name: string): Promise<Content | undefined> {
  const commit = (await store.readHead(systemHead(name)))?.commit;
  return commit ? blocks.state<Content & Link>(commit) : undefined;
}

/** `commit` is the id that the new commit will have. */
type Change<Content> = (current: Content | undefined, head: Head, commit: string) => Content | undefined;
/** Blocks to store beside the new state, with its commit as their owner. */
type Attachments = (commit: string) => Block[];

/**
 * Commits the state that `change` returns, and calls it again if another writer commits first. If `change` returns
 * undefined, nothing is written and the result is false.
 */
export function changeSystemState<Content>(
  engine: Engine,
  name: string,
  change: Change<Content>,
  attachments: Attachments = () => [],
): Promise<boolean> {
  return untilCommitted(() => commitChange(engine, name, change, attachments));
}

async function commitChange<Content>(
  engine: Engine,
  name: string,
  change: Change<Content>,
  attachments: Attachments,
): Promise<boolean> {
  const collection = systemHead(name);
  for (let races = 0; races <= MAX_RACES; races++) {
    const head = (await engine.store.readHead(collection)) ?? { collection, version: 0, commit: null, mark: null };
    const base = head.commit ? await engine.blocks.state<Content & Link>(head.commit) : undefined;
    const commit = engine.newOwnerUnder(head);
    const content = change(base, head, commit);
    if (!content) return false;
    // Create the head only now, so that a request that changes nothing writes nothing.
    if (!head.commit && (await engine.headForWriting(collection)).version !== head.version) continue;
    const link = { commit, previous: head.commit, sequence: (base?.sequence ?? 0) + 1 };
    const data = jsonBlock({ ...content, ...link });
    await engine.blocks.write(head.collection, [
      { address: stateAddress(link.commit), about: { sequence: link.sequence }, data },
      ...attachments(commit),
    ]);
    if (await advanceHead(engine, head, link)) return true;
    await engine.backOff(races);
  }
  throw new XylemError('UNAVAILABLE', `other writers are changing the ${name} too fast; nothing was stored`);
}

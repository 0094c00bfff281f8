// The garbage collector. It deletes unused blocks in two steps, a grace period apart, with no transaction and no
// coordination between gateways. Blocks are deleted by owner (see `runtime/block-groups.ts`).
//
// Mark: swap the head to record its commit, the history to keep, and a horizon one grace period in the past. From then
// on the committer refuses new owners that were created before the horizon. So an owner older than the horizon, which
// neither the marked commit nor the kept history needs, can never be needed again.
//
// Sweep: once the mark is a grace period old, cursors on earlier snapshots have expired. Delete those owners.
//
// So whoever reads a head can read all its blocks for as long as its mark stays the same. Backups and `xylem verify`
// rely on this.

import type { GarbageMark, Store } from '../../storage/store.ts';
import { batchesOf } from '../batches.ts';
import { historyToKeep, WHOLE_HISTORY } from '../history/retention.ts';
import { isSystemHead } from '../names.ts';
import { creationTimeOf } from '../runtime/block-groups.ts';
import type { Engine } from '../runtime/engine.ts';
import { liveSetOf } from './live-set.ts';

const OWNERS_PER_DELETE = 500;
const MARK_ATTEMPTS = 20;

export async function collectGarbage(engine: Engine, collection: string): Promise<void> {
  const { store, settings, now } = engine;
  const mark = (await store.readHead(collection))?.mark;
  if (mark && now() < mark.at + settings.graceMs) return;
  const owners = await store.listOwners(collection);
  const dead = new Set(mark ? await deadOwners(engine, collection, mark, owners) : []);
  await deleteOwners(store, collection, [...dead]);

  const remaining = owners.filter((owner) => !dead.has(owner));
  const next = await markAfter(engine, collection, mark, remaining);
  if (!next) return;
  // Keep slow work out from between this read and the swap, or a steady stream of writes would always win the race.
  for (let attempt = 0; attempt < MARK_ATTEMPTS; attempt++) {
    const head = await store.readHead(collection);
    if (!head || head.mark?.at !== mark?.at) return;
    const placed = { ...next, at: now(), commit: head.commit };
    if (await store.swapHead({ ...head, version: head.version + 1, mark: placed })) return;
  }
}

export async function deleteOwners(store: Store, collection: string, owners: string[]): Promise<void> {
  for (const batch of batchesOf(owners, () => 1, OWNERS_PER_DELETE)) await store.deleteOwners(collection, batch);
}

/** The next garbage mark, or undefined if it would free nothing or another gateway has placed one meanwhile. */
async function markAfter(
  engine: Engine,
  collection: string,
  previous: GarbageMark | null | undefined,
  owners: string[],
): Promise<GarbageMark | undefined> {
  const { store, blocks, settings, now } = engine;
  const head = await store.readHead(collection);
  if (!head || head.mark?.at !== previous?.at) return undefined;
  const at = now();
  const mark: GarbageMark = {
    at,
    horizon: Math.max(at - settings.graceMs, previous?.horizon ?? 0),
    commit: head.commit,
  };
  if (!owners.some((owner) => creationTimeOf(owner) < mark.horizon)) return undefined;
  if (head.commit && !isSystemHead(collection)) {
    const state = await blocks.state(head.commit);
    mark.history = await historyToKeep(engine, state, at, previous?.history ?? WHOLE_HISTORY, owners);
  }
  return (await deadOwners(engine, collection, mark, owners)).length > 0 ? mark : undefined;
}

async function deadOwners(
  { blocks }: Engine,
  collection: string,
  mark: GarbageMark,
  owners: string[],
): Promise<string[]> {
  const { owners: needed } = await liveSetOf(blocks, { collection, commit: mark.commit }, mark.history, owners);
  return owners.filter((owner) => creationTimeOf(owner) < mark.horizon && !needed.has(owner));
}

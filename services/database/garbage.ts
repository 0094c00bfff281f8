// Collects dead blocks in two steps, a grace period apart, with no transaction and no agreement between gateways.
//
// Mark: swap the head to record its commit, and a horizon one grace period back. From then on the committer
// refuses owners born before the horizon. So such an owner that the marked commit does not name, and that
// history does not keep, is dead for good.
// Sweep: once the mark is a grace period old, no cursor from before it is owed anything. Delete those owners.

import { ownersOf } from '../../workers/tasks.ts';
import type { GarbageMark } from '../storage/store.ts';
import { batchesOf } from './batches.ts';
import type { Engine } from './engine.ts';
import { isSystemHead, REGISTRY } from './names.ts';
import { birthOf } from './owners.ts';
import type { RegistryState } from './registry.ts';
import { retainedBy } from './retention.ts';

const OWNERS_PER_DELETE = 500;
const MARK_ATTEMPTS = 20;

export async function collectGarbage(engine: Engine, collection: string): Promise<void> {
  const { store, settings, now } = engine;
  const mark = (await store.readHead(collection))?.mark;
  if (mark && now() < mark.at + settings.graceMs) return;
  const owners = await store.listOwners(collection);
  const dead = mark ? await deadAt(engine, collection, mark, owners) : new Set<string>();
  for (const batch of batchesOf([...dead], () => 1, OWNERS_PER_DELETE)) await store.deleteOwners(collection, batch);
  const remaining = owners.filter((owner) => !dead.has(owner));

  for (let attempt = 0; attempt < MARK_ATTEMPTS; attempt++) {
    const head = await store.readHead(collection);
    if (!head || head.mark?.at !== mark?.at) return;
    const next = { at: now(), horizon: Math.max(now() - settings.graceMs, mark?.horizon ?? 0), commit: head.commit };
    if ((await deadAt(engine, collection, next, remaining)).size === 0) return;
    if (await store.swapHead({ ...head, version: head.version + 1, mark: next })) return;
  }
}

async function deadAt(
  engine: Engine,
  collection: string,
  { at, horizon, commit }: GarbageMark,
  owners: string[],
): Promise<Set<string>> {
  const named = new Set(commit ? [commit, ...(await namedBy(engine, collection, commit))] : []);
  const unnamed = owners.filter((owner) => birthOf(owner) < horizon && !named.has(owner));
  if (!commit || isSystemHead(collection) || unnamed.length === 0) return new Set(unnamed);
  const retained = await retainedBy(engine, await engine.blocks.state(commit), at, owners);
  return new Set(unnamed.filter((owner) => !retained.has(owner)));
}

async function namedBy({ blocks }: Engine, collection: string, commit: string): Promise<(string | null)[]> {
  if (collection === REGISTRY)
    return (await blocks.state<RegistryState>(commit)).schemas.map(({ revision }) => revision);
  if (isSystemHead(collection)) return [];
  return (await blocks.state(commit)).segments.flatMap((entry) => [...ownersOf(entry), entry.amendedBy]);
}

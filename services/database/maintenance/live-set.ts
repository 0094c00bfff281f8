// The live set of a head is the owners that it needs. The garbage collector keeps them, a backup copies them, and
// verify checks them.

import { type ImportPageEntry, importsAddress } from '../../../workers/collection/format/import-format.ts';
import type { ModuleList } from '../../../workers/collection/format/modules.ts';
import { ownersOf } from '../../../workers/collection/format/state.ts';
import type { ModelList } from '../../../workers/models/format/stored-models.ts';
import type { KeptHistory } from '../../storage/store.ts';
import type { RegistryState } from '../catalog/schema-registry.ts';
import { keptLogs, WHOLE_HISTORY } from '../history/retention.ts';
import { isSystemHead, MODELS, MODULES, REGISTRY } from '../names.ts';
import type { BlockCache } from '../runtime/block-cache.ts';

export interface LiveSet {
  owners: Set<string>;
  /** The logs that hold earlier versions, each with the ids of the stored segments that those versions are in. */
  earlier: { commit: string; stored: string[] }[];
}

/** Computes a head's live set. `stored` is all the owners that the store lists for the collection. */
export async function liveSetOf(
  blocks: BlockCache,
  { collection, commit }: { collection: string; commit: string | null },
  history: KeptHistory | undefined,
  stored: string[],
): Promise<LiveSet> {
  const { owners, earlier }: LiveSet = { owners: new Set(commit ? [commit] : []), earlier: [] };
  if (commit && collection === REGISTRY)
    for (const { revision } of (await blocks.state<RegistryState>(commit)).schemas) owners.add(revision);
  if (commit && collection === MODULES)
    for (const { owner } of (await blocks.state<ModuleList>(commit)).modules) owners.add(owner);
  if (commit && collection === MODELS)
    for (const { owner } of (await blocks.state<ModelList>(commit)).models) owners.add(owner);
  if (!commit || isSystemHead(collection)) return { owners, earlier };

  const state = await blocks.state(commit);
  for (const entry of state.segments) {
    for (const owner of ownersOf(entry)) owners.add(owner);
    if (entry.amendedBy) owners.add(entry.amendedBy);
  }
  if (state.imports) for (const owner of await importOwners(blocks, state.imports)) owners.add(owner);
  const kept = history ?? WHOLE_HISTORY;
  const present = new Set(stored);
  for await (const { log, keepsVersions } of keptLogs(blocks, state, kept, stored)) {
    owners.add(log.commit);
    if (!keepsVersions) continue;
    const needed = log.segments.flatMap(ownersOf);
    if (log.number <= kept.raisedAt && !needed.every((owner) => present.has(owner))) continue;
    for (const owner of needed) owners.add(owner);
    earlier.push({ commit: log.commit, stored: log.segments.map((entry) => ownersOf(entry)[0]) });
  }
  return { owners, earlier };
}

async function importOwners(blocks: BlockCache, index: string): Promise<string[]> {
  const [block] = await blocks.read([importsAddress(index)]);
  const pages: ImportPageEntry[] = JSON.parse(Buffer.from(block).toString());
  return [index, ...pages.map(({ owner }) => owner)];
}

// A collection from stored format 1 has no records of which documents came from files. But if a file has the same bytes
// as a version in the document's history, it was stored before, and someone has since replaced or deleted it.

import { LRUCache } from 'lru-cache';
import type { Change, Log } from '../../../workers/collection/format/log.ts';
import { type CollectionState, leadingBlocksOf } from '../../../workers/collection/format/state.ts';
import { changesOn, findLog } from '../history/change-log.ts';
import { isRetained } from '../history/history.ts';
import type { Reader } from '../read/reader.ts';
import type { Engine } from '../runtime/engine.ts';

export interface UnrecordedFile {
  uri: string;
  sha256: string;
  /** The number of the log that made the URI's current version, if there are earlier versions. */
  log?: number;
}

/** For each log's number, the URIs to look up in it. */
type Lookups = Map<number, Set<string>>;

/** Caches the result of `deletionsIn`, because every batch of an import needs all the deletions in the history. */
const deletionsByLog = new LRUCache<string, Map<string, number[]>>({ max: 4, ttl: 60_000 });

/**
 * The URIs of the files that equal an earlier version. It walks back through history for all the files together, one
 * version at a time.
 */
export async function findInHistory(
  engine: Engine,
  reader: Reader,
  state: CollectionState,
  files: UnrecordedFile[],
): Promise<Set<string>> {
  const found = new Set<string>();
  if (files.length === 0) return found;
  const hashes = new Map(files.map(({ uri, sha256 }) => [uri, sha256]));
  const deletions = await deletionsIn(engine, state);
  let lookups: Lookups = new Map();
  for (const { uri, log } of files)
    for (const number of [...(log ? [log] : []), ...(deletions.get(uri) ?? [])]) addLookup(lookups, number, uri);

  for (let depth = 0; depth < engine.settings.historyVersions && lookups.size > 0; depth++) {
    const replaced = [];
    for (const [number, uris] of lookups) replaced.push(...(await replacedIn(engine, state, number, uris)));
    const versions = replaced.map(({ commit, segment, ordinal }) => ({ commit, segment, ordinal }));
    const earlierHashes = await reader.run('hashesOfVersions', { versions });
    lookups = new Map();
    for (const [index, { uri, version, log }] of replaced.entries()) {
      if (earlierHashes[index] === hashes.get(uri)) found.add(uri);
      else if (version > 1) addLookup(lookups, log, uri);
    }
  }
  return found;
}

function addLookup(lookups: Lookups, log: number, uri: string): void {
  lookups.set(log, (lookups.get(log) ?? new Set<string>()).add(uri));
}

/** The versions of these URIs that one log replaced or deleted, if they are still kept. */
async function replacedIn(
  engine: Engine,
  state: CollectionState,
  number: number,
  uris: Set<string>,
): Promise<(NonNullable<Change['replaced']> & { uri: string; commit: string })[]> {
  const { blocks } = engine;
  const log = await findLog(blocks, state.logs, number);
  if (!log || !isRetained(engine, log) || !(await blocks.areStored(log.segments.flatMap(leadingBlocksOf)))) return [];
  const pages = new Set([...uris].map((uri) => log.fences.findLastIndex((fence) => fence <= uri) + 1));
  return (await changesOnPages(engine, log, [...pages])).flatMap(({ uri, replaced }) =>
    replaced && uris.has(uri) ? [{ ...replaced, uri, commit: log.commit }] : [],
  );
}

/** For each URI, the numbers of the logs that deleted it. */
async function deletionsIn(engine: Engine, state: CollectionState): Promise<Map<string, number[]>> {
  const before = (later: CollectionState): Promise<Log | undefined> | undefined =>
    later.lastDeletion > 0 ? findLog(engine.blocks, later.logs, later.lastDeletion) : undefined;
  const latest = await before(state);
  if (!latest) return new Map();
  const known = deletionsByLog.get(latest.commit);
  if (known) return known;
  const deletions = new Map<string, number[]>();
  for (let log: Log | undefined = latest; log && isRetained(engine, log); log = await before(log)) {
    const pages = Array.from({ length: log.fences.length + 1 }, (_, page) => page);
    for (const { uri, kind } of await changesOnPages(engine, log, pages))
      if (kind === 'DELETE' && !deletions.get(uri)?.push(log.number)) deletions.set(uri, [log.number]);
  }
  deletionsByLog.set(latest.commit, deletions);
  return deletions;
}

async function changesOnPages({ blocks }: Engine, log: Log, pages: number[]): Promise<Change[]> {
  return (await Promise.all(pages.map((page) => changesOn(blocks, log, page)))).flatMap((changes) => changes ?? []);
}

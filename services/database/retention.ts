// What history and the change feed keep from the collector.

import { type CollectionState, type Log, logOwner, ownersOf, stateAddress } from '../../workers/tasks.ts';
import { changesOn } from './change-log.ts';
import type { Engine } from './engine.ts';

const LOGS_PER_READ = 256;

/** The logs that were recent at the time `at`, and the owners of the earlier versions that were then kept. */
export async function retainedBy(
  engine: Engine,
  state: CollectionState,
  at: number,
  owners: string[],
): Promise<Set<string>> {
  const { blocks, settings } = engine;
  const retained = new Set<string>();
  const laterVersions = new Map<string, number>();
  for await (const log of logsBackFrom(engine, state, owners)) {
    if (log.committedAt + settings.historyMs <= at) break;
    retained.add(log.commit);
    if (log.number < state.historyFrom || log.segments.length === 0) continue;
    const needed = new Set<string>();
    for (let page = 0; page <= log.fences.length; page++) {
      for (const { uri, replaced } of (await changesOn(blocks, log, page)) ?? []) {
        if (!replaced) continue;
        const later = laterVersions.get(uri) ?? 0;
        laterVersions.set(uri, later + 1);
        if (later < settings.historyVersions) needed.add(replaced.segment);
      }
    }
    for (const entry of log.segments)
      if (needed.has(entry.id)) for (const owner of ownersOf(entry)) retained.add(owner);
  }
  return retained;
}

/** Follows the chain, so the logs of commits that lost their race are passed over. `owners` only serve to read ahead. */
async function* logsBackFrom({ blocks }: Engine, state: CollectionState, owners: string[]): AsyncGenerator<Log> {
  const oldestFirst = owners.filter((owner) => owner.endsWith(logOwner(''))).sort();
  let read = new Map<string, Log | undefined>();
  for (let link = state.logs.at(-1); link; ) {
    if (!read.has(link.owner)) {
      const end = oldestFirst.lastIndexOf(link.owner);
      const batch = [...(end > 0 ? oldestFirst.slice(Math.max(0, end - LOGS_PER_READ), end) : []), link.owner];
      const logs = await blocks.jsonIfKept<Log>(batch.map(stateAddress));
      read = new Map(batch.map((owner, index) => [owner, logs[index]]));
    }
    const log = read.get(link.owner);
    if (!log) return;
    yield log;
    link = log.logs.at(-1);
  }
}

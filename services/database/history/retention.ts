// Decides which logs and earlier versions the garbage collector keeps for history and the change feed. The garbage mark
// records the decision, so that the sweep, backups and verify all agree on it, whatever their settings and clocks.

import { changesAddress, type Log, logOwner } from '../../../workers/collection/format/log.ts';
import { type CollectionState, stateAddress } from '../../../workers/collection/format/state.ts';
import type { KeptHistory } from '../../storage/store.ts';
import { type BlockCache, missingBlock } from '../runtime/block-cache.ts';
import type { Engine } from '../runtime/engine.ts';
import { changesOn } from './change-log.ts';

const LOGS_PER_READ = 256;
/** Applies before the first garbage mark, when nothing has been collected. */
export const WHOLE_HISTORY: KeptHistory = { firstLog: 1, lastLog: 0, versions: 0, raisedAt: 0 };

export interface KeptLog {
  log: Log;
  /** Whether the log holds a version to keep. It is opened as one snapshot, so all of its segments are then kept. */
  keepsVersions: boolean;
}

/** The history that the settings keep at time `at`. It never includes what the `previous` mark already gave up. */
export async function historyToKeep(
  { blocks, settings }: Engine,
  state: CollectionState,
  at: number,
  previous: KeptHistory,
  owners: string[],
): Promise<KeptHistory> {
  const lastLog = state.logs.at(-1)?.number ?? 0;
  let firstLog = lastLog + 1;
  for await (const log of logsBackFrom(blocks, state, previous.firstLog, owners)) {
    if (log.committedAt + settings.historyMs <= at) break;
    firstLog = log.number;
  }
  const versions = settings.historyVersions;
  return { firstLog, lastLog, versions, raisedAt: versions > previous.versions ? previous.lastLog : previous.raisedAt };
}

/** The logs to keep, newest first. */
export async function* keptLogs(
  blocks: BlockCache,
  state: CollectionState,
  { firstLog, lastLog, versions }: KeptHistory,
  owners: string[],
): AsyncGenerator<KeptLog> {
  const laterVersions = new Map<string, number>();
  for await (const log of logsBackFrom(blocks, state, firstLog, owners)) {
    if (log.number < state.historyFrom || log.segments.length === 0) yield { log, keepsVersions: false };
    else if (log.number > lastLog) yield { log, keepsVersions: true };
    else {
      let keepsVersions = false;
      for (let page = 0; page <= log.fences.length; page++) {
        const changes = await changesOn(blocks, log, page);
        if (!changes) throw missingBlock(changesAddress(log.commit, page));
        for (const { uri, replaced } of changes) {
          if (!replaced) continue;
          const later = laterVersions.get(uri) ?? 0;
          laterVersions.set(uri, later + 1);
          if (later < versions) keepsVersions = true;
        }
      }
      yield { log, keepsVersions };
    }
  }
}

/**
 * Yields the logs from the latest back to `firstLog`. It follows their links, which skips the logs of commits that lost
 * their swap; `owners` is used only to read ahead. A missing log is an error: treating it as the end of the chain would
 * let one lost block cause all earlier history to be deleted.
 */
async function* logsBackFrom(
  blocks: BlockCache,
  state: CollectionState,
  firstLog: number,
  owners: string[],
): AsyncGenerator<Log> {
  const oldestFirst = owners.filter((owner) => owner.endsWith(logOwner(''))).sort();
  const places = new Map(oldestFirst.map((owner, place) => [owner, place]));
  let read = new Map<string, () => Promise<Log | undefined>>();
  for (let link = state.logs.at(-1); link && link.number >= firstLog; ) {
    if (!read.has(link.owner)) {
      const end = places.get(link.owner) ?? 0;
      const batch = [...oldestFirst.slice(Math.max(0, end - LOGS_PER_READ), end), link.owner];
      const logs = await blocks.jsonAhead<Log>(batch.map(stateAddress));
      read = new Map(batch.map((owner, index) => [owner, logs[index]]));
    }
    const log: Log | undefined = await read.get(link.owner)?.();
    if (!log) throw missingBlock(stateAddress(link.owner));
    yield log;
    link = log.logs.at(-1);
  }
}

// Reads the change logs that `workers/collection/format/log.ts` writes. These functions return undefined for a log that
// has been garbage-collected.

import { type Change, changesAddress, type Log } from '../../../workers/collection/format/log.ts';
import type { LogLink } from '../../../workers/collection/format/state.ts';
import type { BlockCache } from '../runtime/block-cache.ts';

/** Finds the log with this number by following links backwards. `links` may come from any later log or state. */
export async function findLog(blocks: BlockCache, links: LogLink[], number: number): Promise<Log | undefined> {
  for (let from = links; ; ) {
    const nearest = from.find((link) => link.number >= number);
    const log = nearest && (await blocks.stateIfKept<Log>(nearest.owner));
    if (!log || log.number === number) return log;
    from = log.logs;
  }
}

export async function changesOn(blocks: BlockCache, log: Log, page: number): Promise<Change[] | undefined> {
  return page === 0 ? log.changes : blocks.jsonIfKept<Change[]>(changesAddress(log.commit, page));
}

export async function changeOf(blocks: BlockCache, log: Log, uri: string): Promise<Change | undefined> {
  const page = log.fences.findLastIndex((fence) => fence <= uri) + 1;
  return (await changesOn(blocks, log, page))?.find((change) => change.uri === uri);
}

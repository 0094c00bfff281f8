// Finds the two versions of a document on either side of a change. A log keeps the version that its change replaced. The
// version that the change made is the latest, or else is kept by the log of the document's next change.

import type { Change, Log } from '../../../workers/collection/format/log.ts';
import { type CollectionState, leadingBlocksOf } from '../../../workers/collection/format/state.ts';
import type { VersionPlace } from '../../../workers/collection/with-version.ts';
import type { Reader } from '../read/reader.ts';
import type { Engine } from '../runtime/engine.ts';
import { changeOf, findLog } from './change-log.ts';
import { changesGone, type FeedEvent } from './feed.ts';

const versionsGone = (): Error => changesGone('--history-ms, --history-versions');

/** Undefined if the change made a new document. */
export async function versionBefore(
  { blocks }: Engine,
  log: Log,
  { uri, kind, replaced }: Pick<Change, 'uri' | 'kind' | 'replaced'>,
): Promise<VersionPlace | undefined> {
  if (!replaced && kind !== 'DELETE') return undefined;
  // Deleting a collection keeps no versions, but the state before that can be read for the grace period.
  const holder = replaced ? log : await blocks.stateIfKept<CollectionState>(log.previous as string);
  const needed = holder?.segments.filter(({ id }) => !replaced || id === replaced.segment).flatMap(leadingBlocksOf);
  if (!holder || !needed || !(await blocks.areStored(needed))) throw versionsGone();
  return { uri, commit: holder.commit, kept: replaced && { segment: replaced.segment, ordinal: replaced.ordinal } };
}

/** Undefined if the change deleted the document. The reader's snapshot must be no older than the change. */
export async function versionAfter(
  engine: Engine,
  reader: Reader,
  { uri, kind, log }: FeedEvent,
): Promise<VersionPlace | undefined> {
  if (kind === 'DELETE') return undefined;
  const state = await reader.state(log.collection);
  if (state?.logs.at(-1)?.number === log.number) return { uri, commit: state.commit };
  const latest = state && (await reader.run('findDocument', { commit: state.commit, uri }));
  if (latest?.log === log.number) return { uri, commit: latest.commit };

  const { blocks, store } = engine;
  const links = (await blocks.state((await store.readHead(log.collection))?.commit as string)).logs;
  const changeIn = async (number: number): Promise<{ holder: Log; change: Change | undefined }> => {
    const holder = await findLog(blocks, links, number);
    if (holder?.number !== number) throw versionsGone();
    return { holder, change: await changeOf(blocks, holder, uri) };
  };
  // Reading on through the logs is quick for a document that changes often, and going back through its versions is
  // quick for one that does not. So both are done in step. Only the first gets past a deletion.
  for (let ahead = log.number + 1, back = latest?.log ?? 0; ; ahead++) {
    const next = await changeIn(ahead);
    if (next.change) return versionBefore(engine, next.holder, next.change);
    if (back <= ahead) continue;
    const { holder, change } = await changeIn(back);
    back = change?.replaced?.log ?? 0;
    if (change && back === log.number) return versionBefore(engine, holder, change);
  }
}

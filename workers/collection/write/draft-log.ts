// The log of a commit that is being drafted.

import type { Block } from '../../segment/format/blocks.ts';
import { type Change, linksAfter, logOwner, writeLog } from '../format/log.ts';
import type { CollectionState, SegmentEntry } from '../format/state.ts';
import { type Tombstones, writeTombstones } from '../format/tombstones.ts';
import type { Located } from '../snapshot.ts';

export class DraftLog {
  readonly number: number;
  private readonly owner: string;
  private readonly changes = new Map<string, Change>();
  private readonly replaced = new Map<string, { entry: SegmentEntry; versions: Tombstones }>();

  constructor(commit: string, base: CollectionState | undefined) {
    this.number = (base?.logs.at(-1)?.number ?? 0) + 1;
    this.owner = logOwner(commit);
  }

  has(uri: string): boolean {
    return this.changes.has(uri);
  }

  /** `old` is the version that the change replaces or deletes, which the log keeps readable. */
  record(change: Change, old?: Located): void {
    this.changes.set(change.uri, change);
    if (!old) return;
    const { live, ordinal } = old;
    const { version, updatedAt, log, serials } = live.document(ordinal);
    const { id } = live.entry;
    change.replaced = { segment: id, ordinal, version, updatedAt, isEdited: serials !== undefined, log };
    const kept = this.replaced.get(id) ?? { entry: live.entry, versions: new Map() };
    this.replaced.set(id, kept);
    if (version !== live.segment.documents.at(ordinal).version) kept.versions.set(ordinal, version);
  }

  /**
   * Writes the log. `state` comes in with the previous commit's links to logs, and goes out with a link to this one.
   */
  finish(state: CollectionState): { state: CollectionState; blocks: Block[] } {
    const { owner, number } = this;
    const changes = [...this.changes.values()];
    if (changes.length === 0) return { state, blocks: [] };
    const replaced = [...this.replaced.values()];
    const segments = replaced.map(({ entry, versions }) => ({
      ...entry,
      deletedCount: 0,
      deletedBytes: 0,
      amendedBy: versions.size > 0 ? owner : null,
    }));
    const blocks = [
      ...writeLog({ ...state, commit: owner, number, segments, imports: undefined, namespaces: undefined }, changes),
      ...replaced.flatMap(({ entry, versions }) =>
        versions.size > 0 ? writeTombstones(owner, entry.id, versions) : [],
      ),
    ];
    const isDeletion = changes.some(({ kind, replaced }) => kind === 'DELETE' && replaced);
    const logs = linksAfter(state.logs, { number, owner });
    return { state: { ...state, logs, lastDeletion: isDeletion ? number : state.lastDeletion }, blocks };
  }
}

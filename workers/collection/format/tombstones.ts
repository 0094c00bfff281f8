// A segment never changes, so its tombstones record which of its documents have been deleted or replaced since it was
// written. They also hold the version number of an upload that replaced an earlier document, which is known only at the
// commit. The block has two columns: ascending document `ordinals`, and their `versions`. Version 0 means deleted.

import { readArrays, writeArrays } from '../../nodes/array-block.ts';
import { addressOf, type Block, type BlockSource } from '../../segment/format/blocks.ts';

const TOMBSTONES = { ordinals: Int32Array, versions: Int32Array };
export const DELETED = 0;

/** Maps a document's ordinal to its version, or to `DELETED`. */
export type Tombstones = Map<number, number>;

export const tombstonesAddress = (commit: string, segment: string): string =>
  addressOf(commit, 'documents', `amendments-${segment}`);

export function readTombstones(
  { id, amendedBy }: { id: string; amendedBy: string | null },
  source: BlockSource,
): Tombstones {
  if (!amendedBy) return new Map();
  const { ordinals, versions } = readArrays(TOMBSTONES, source.get(tombstonesAddress(amendedBy, id)));
  return new Map(Array.from(ordinals, (ordinal, index) => [ordinal, versions[index]]));
}

export function writeTombstones(commit: string, segment: string, tombstones: Tombstones): Block {
  const ordinals = Int32Array.from(tombstones.keys()).sort();
  const versions = ordinals.map((ordinal) => tombstones.get(ordinal) ?? DELETED);
  return {
    address: tombstonesAddress(commit, segment),
    about: { amends: segment },
    data: writeArrays(TOMBSTONES, { ordinals, versions }),
  };
}

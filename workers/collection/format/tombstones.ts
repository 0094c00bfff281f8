// What has changed about a segment's documents since it was written. Two columns: ascending document
// `ordinals`, and the `versions` that overrule theirs. Version 0 means deleted.

import { readArrays, writeArrays } from '../../nodes/array-block.ts';
import { addressOf, type Block, type BlockSource } from '../../segment/format/blocks.ts';

const TOMBSTONES = { ordinals: Int32Array, versions: Int32Array };
export const DELETED = 0;

/** Version by ordinal. */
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

export function writeTombstones(commit: string, segment: string, amendments: Tombstones): Block {
  const ordinals = Int32Array.from(amendments.keys()).sort();
  const versions = ordinals.map((ordinal) => amendments.get(ordinal) ?? DELETED);
  return {
    address: tombstonesAddress(commit, segment),
    about: { amends: segment },
    data: writeArrays(TOMBSTONES, { ordinals, versions }),
  };
}

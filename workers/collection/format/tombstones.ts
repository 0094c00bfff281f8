// What has changed about a segment's documents since it was written. Two columns: ascending document
// `ordinals`, and the `versions` that overrule theirs. Version 0 means deleted.

import { readColumns, writeColumns } from '../../nodes/array-block.ts';
import { addressOf, type Block, type BlockSource } from '../../segment/format/blocks.ts';

const AMENDMENTS = { ordinals: Int32Array, versions: Int32Array };
export const DELETED = 0;

/** Version by ordinal. */
export type Amendments = Map<number, number>;

export const amendmentsAddress = (commit: string, segment: string): string =>
  addressOf(commit, 'documents', `amendments-${segment}`);

export function readAmendments(
  { id, amendedBy }: { id: string; amendedBy: string | null },
  source: BlockSource,
): Amendments {
  if (!amendedBy) return new Map();
  const { ordinals, versions } = readColumns(AMENDMENTS, source.get(amendmentsAddress(amendedBy, id)));
  return new Map(Array.from(ordinals, (ordinal, index) => [ordinal, versions[index]]));
}

export function writeAmendments(commit: string, segment: string, amendments: Amendments): Block {
  const ordinals = Int32Array.from(amendments.keys()).sort();
  const versions = ordinals.map((ordinal) => amendments.get(ordinal) ?? DELETED);
  return {
    address: amendmentsAddress(commit, segment),
    about: { amends: segment },
    data: writeColumns(AMENDMENTS, { ordinals, versions }),
  };
}

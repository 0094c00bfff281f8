import { LRUCache } from 'lru-cache';
import type { BlockSource } from '../../segment/format/blocks.ts';
import { deltaAddress } from '../../segment/format/manifest.ts';
import type { Segment } from '../../segment/segment.ts';
import { applyDelta } from './delta.ts';
import { EditedSegment } from './edited-segment.ts';
import { uneditedLayout } from './piece-table.ts';

/**
 * An edited document as it is stored: the document at `ordinal` in the `base` segment, and its deltas, oldest first.
 */
export interface Edited {
  base: string;
  ordinal: number;
  deltas: string[];
}

/**
 * A worker's cache of versions of edited documents. A version that is not cached is built by applying deltas to the
 * latest earlier one that is.
 */
export class EditedVersions {
  private readonly source: BlockSource;
  private readonly openBase: (id: string) => Segment;
  private readonly versions = new LRUCache<string, EditedSegment>({ max: 128 });

  constructor(source: BlockSource, openBase: (id: string) => Segment) {
    this.source = source;
    this.openBase = openBase;
  }

  open(edited: Edited): EditedSegment {
    const { base, ordinal, deltas } = edited;
    let applied = deltas.length;
    while (applied > 0 && !this.versions.has(keyOf(edited, applied))) applied--;
    const known = this.versions.get(keyOf(edited, applied)) ?? this.unedited(base, ordinal);
    this.versions.set(keyOf(edited, applied), known);
    if (applied === deltas.length) return known;

    const addresses = deltas.slice(applied).map(deltaAddress);
    this.source.prefetch(addresses);
    let latest = applyDelta(known.layout, this.source.get(addresses[0]));
    for (const address of addresses.slice(1)) latest = applyDelta(latest.layout, this.source.get(address));
    const version = new EditedSegment(deltas[deltas.length - 1], latest.layout, latest.stamp);
    this.remember(edited, version);
    return version;
  }

  /** Caches a version. Earlier versions will seldom be read now, so they drop the pages that they had assembled. */
  remember(edited: Edited, version: EditedSegment): void {
    for (let applied = 0; applied < edited.deltas.length; applied++)
      this.versions.peek(keyOf(edited, applied))?.forget();
    this.versions.set(keyOf(edited, edited.deltas.length), version);
  }

  releaseBlocks(): void {
    for (const version of this.versions.values()) version.forget();
  }

  private unedited(base: string, ordinal: number): EditedSegment {
    const segment = this.openBase(base);
    const { version, updatedAt } = segment.documents.at(ordinal);
    return new EditedSegment(`${base}:${ordinal}`, uneditedLayout(segment, ordinal), { version, updatedAt });
  }
}

/** The key includes the base, because compaction moves a delta onto a new base and the old one may then be deleted. */
const keyOf = ({ base, ordinal, deltas }: Edited, applied: number): string =>
  `${base} ${ordinal} ${deltas[applied - 1]}`;

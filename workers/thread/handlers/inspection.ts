import { describeDelta } from '../../collection/write/describe-delta.ts';
import { levelTableRows, postingRows } from '../../inspect/lists.ts';
import { documentNodes } from '../../inspect/nodes.ts';
import { pathTableRows } from '../../inspect/paths.ts';
import { segmentRows } from '../../inspect/segments.ts';
import { readJson } from '../../segment/format/blocks.ts';
import { type Manifest, manifestAddress } from '../../segment/format/manifest.ts';
import { describeBlocks } from '../../segment/writer/describe-blocks.ts';
import type { Handlers } from './handlers.ts';

export const INSPECTION = {
  inspectNodes: (input, { snapshotCache }) => documentNodes(snapshotCache.snapshot(input.commit), input),
  inspectLevels: (input, { snapshotCache }) => levelTableRows(snapshotCache.snapshot(input.commit), input),
  inspectPostings: (input, { snapshotCache }) => postingRows(snapshotCache.snapshot(input.commit), input),
  inspectPaths: (input, { snapshotCache }) => pathTableRows(snapshotCache.snapshot(input.commit), input),
  inspectSegments: (input, { snapshotCache }) => segmentRows(snapshotCache, input.commit, input),
  describeSegment: ({ segment }, { snapshotCache, blocks }) => {
    const manifest = readJson<Manifest>(blocks.get(manifestAddress(segment)));
    return describeBlocks(segment, manifest, snapshotCache.segment(segment).nodes, (address) => blocks.get(address));
  },
  describeDelta: (edited, { snapshotCache }) => describeDelta(snapshotCache.versions.open(edited)),
} satisfies Partial<Handlers>;

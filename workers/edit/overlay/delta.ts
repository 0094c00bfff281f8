// A delta is what one `editDocument` stores. It is a single block of three columns:
//
//   header u8    JSON: the new version, and the splices, each with the addresses of its segment's blocks
//   ends i32     where each of those blocks ends in `bytes`
//   bytes u8     the blocks, concatenated
//
// Each splice has a tiny segment of its own. That holds just the new nodes, under a temporary root element, with their
// posting lists, value index and word index.

import { readArrays, writeArrays } from '../../nodes/array-block.ts';
import { type Block, bytesBlock } from '../../segment/format/blocks.ts';
import { deltaAddress } from '../../segment/format/manifest.ts';
import type { WrittenSegment } from '../../segment/format/written-segment.ts';
import type { Segment } from '../../segment/segment.ts';
import { StoredSegment } from '../../segment/stored-segment.ts';
import type { Stamp } from './edited-segment.ts';
import { applySplice, type PieceTable, type Splice } from './piece-table.ts';

const DELTA = { header: Uint8Array, ends: Int32Array, bytes: Uint8Array };

export interface DeltaStep {
  splice: Splice;
  fragment: WrittenSegment | undefined;
}

interface Header extends Stamp {
  steps: { splice: Splice; fragment?: { id: string; addresses: string[] } }[];
}

export function writeDelta(id: string, uri: string, stamp: Stamp, steps: DeltaStep[]): Block {
  const header: Header = {
    ...stamp,
    steps: steps.map(({ splice, fragment }) => ({
      splice,
      fragment: fragment && { id: fragment.id, addresses: fragment.blocks.map((block) => block.address) },
    })),
  };
  const blocks = steps.flatMap(({ fragment }) => fragment?.blocks.map((block) => new Uint8Array(block.data)) ?? []);
  const ends: number[] = [];
  for (const block of blocks) ends.push((ends.at(-1) ?? 0) + block.length);
  const data = writeArrays(DELTA, { header: Buffer.from(JSON.stringify(header)), ends, bytes: Buffer.concat(blocks) });
  return { address: deltaAddress(id), about: { uri, version: stamp.version }, data };
}

export function applyDelta(previous: PieceTable, block: SharedArrayBuffer): { layout: PieceTable; stamp: Stamp } {
  const { header, ends, bytes } = readArrays(DELTA, block);
  const { steps, version, updatedAt }: Header = JSON.parse(Buffer.from(header).toString());
  let layout = previous;
  let index = 0;
  for (const { splice, fragment } of steps) {
    const blocks = fragment?.addresses.map((address) => ({
      address,
      data: bytesBlock(bytes.subarray(ends[index - 1] ?? 0, ends[index++])),
    }));
    layout = applySplice(layout, splice, fragment && blocks && segmentInMemory(fragment.id, blocks));
  }
  return { layout, stamp: { version, updatedAt } };
}

export function segmentInMemory(id: string, blocks: Pick<Block, 'address' | 'data'>[]): Segment {
  const byAddress = new Map(blocks.map(({ address, data }) => [address, data]));
  return new StoredSegment(id, { get: (address) => byAddress.get(address) as SharedArrayBuffer, prefetch: () => {} });
}

// A segment that lacks only its two dictionaries. They take most of the time, so other workers can build them side by side.

import type { Name } from '../../nodes/names.ts';
import { PAGE_NODES } from '../../nodes/node-table.ts';
import { TEXT_PAGE_BYTES } from '../text/text.ts';
import { addressOf, type Block, bytesBlock, jsonBlock } from './blocks.ts';
import { type Manifest, manifestAddress, textAddress } from './manifest.ts';
import type { WrittenSegment } from './written-segment.ts';

/** All that the dictionaries are built from. The pages are shared between threads, not copied. */
export interface IndexInput {
  id: string;
  nodeCount: number;
  textBytes: number;
  names: Name[];
  inlineElements: string[];
  nodePages: SharedArrayBuffer[];
  /** The node pages are encoded already, as they will be stored. */
  isPacked: boolean;
  textPages: Uint8Array[];
}

/** Its `blocks` leave out the nodes and the text, which `nodeBlocks` and `textBlocks` give. */
export interface UnindexedSegment extends WrittenSegment {
  manifest: Omit<Manifest, 'idNames' | 'valueFences' | 'termFences'>;
  input: IndexInput;
}

export type WrittenValues = Pick<Manifest, 'idNames' | 'valueFences'> & { blocks: Block[] };
export type WrittenWords = Pick<Manifest, 'termFences'> & { blocks: Block[] };

/** Packed pages stand in for their own data, and so must not be cached. */
export function nodeBlocks({ id, nodePages, isPacked }: IndexInput): Block[] {
  return nodePages.map((data, page) => ({
    address: addressOf(id, 'nodes', page),
    about: { firstNode: page * PAGE_NODES },
    data,
    encoded: isPacked ? new Uint8Array(data) : undefined,
  }));
}

/** Pages that are views of an upload are copied now, so a huge text is best asked for a part at a time. */
export function textBlocks({ id, textPages }: IndexInput, from = 0, to = textPages.length): Block[] {
  return textPages.slice(from, to).map((page, index) => ({
    address: textAddress(id, from + index),
    about: { firstByte: (from + index) * TEXT_PAGE_BYTES },
    data: page.length === page.buffer.byteLength ? (page.buffer as SharedArrayBuffer) : bytesBlock(page),
  }));
}

export function manifestBlock(
  { id, manifest }: UnindexedSegment,
  { idNames, valueFences }: WrittenValues,
  { termFences }: WrittenWords,
): Block {
  const whole: Manifest = { ...manifest, idNames, valueFences, termFences };
  const about = { documents: whole.documentCount, nodes: whole.nodeCount };
  return { address: manifestAddress(id), about, data: jsonBlock(whole) };
}

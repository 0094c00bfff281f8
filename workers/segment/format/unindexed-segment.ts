// A segment that lacks only its two dictionaries. They take most of the time, so other workers can build them side by side.

import type { Name } from '../../nodes/names.ts';
import { addressOf, type Block, type BlockDescription, bytesBlock, jsonBlock } from './blocks.ts';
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
  /** By block address. Set only for a segment that will be stored. */
  descriptions?: Map<string, BlockDescription>;
}

/** Its `blocks` leave out the nodes and the text, which `nodeBlocks` and `textBlocks` give. */
export interface UnindexedSegment extends WrittenSegment {
  manifest: Omit<Manifest, 'idNames' | 'valueFences' | 'termFences'>;
  input: IndexInput;
}

export type WrittenValues = Pick<Manifest, 'idNames' | 'valueFences'> & { blocks: Block[] };
export type WrittenWords = Pick<Manifest, 'termFences'> & { blocks: Block[] };

/** Packed pages stand in for their own data, and so must not be cached. */
export function nodeBlocks({ id, nodePages, isPacked, descriptions }: IndexInput): Block[] {
  return nodePages.map((data, page) => {
    const address = addressOf(id, 'nodes', page);
    const encoded = isPacked ? new Uint8Array(data) : undefined;
    return { address, about: descriptions?.get(address) ?? {}, data, encoded };
  });
}

/** Pages that are views of an upload are copied now, so a huge text is best asked for a part at a time. */
export function textBlocks({ id, textPages, descriptions }: IndexInput, from = 0, to = textPages.length): Block[] {
  return textPages.slice(from, to).map((page, index) => {
    const address = textAddress(id, from + index);
    const data = page.length === page.buffer.byteLength ? (page.buffer as SharedArrayBuffer) : bytesBlock(page);
    return { address, about: descriptions?.get(address) ?? {}, data };
  });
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

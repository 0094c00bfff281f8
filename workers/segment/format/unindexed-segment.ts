// A segment that has everything but its value index and its word index. Building those two takes most of an upload's
// time, so for a large upload two other workers build them in parallel, while the rest is being stored.

import type { Name } from '../../nodes/names.ts';
import { addressOf, type Block, type BlockDescription, bytesBlock, jsonBlock } from './blocks.ts';
import { type Manifest, manifestAddress, textAddress } from './manifest.ts';
import type { WordRules } from './word-rules.ts';
import type { WrittenSegment } from './written-segment.ts';

/** What the two indexes are built from. The pages are in shared memory, so threads do not copy them. */
export interface IndexInput {
  id: string;
  nodeCount: number;
  textBytes: number;
  names: Name[];
  wordRules: WordRules;
  nodePages: SharedArrayBuffer[];
  /** Whether the node pages are already compressed for the store, as a huge upload's are. See `packed-nodes.ts`. */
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

/** If the pages are packed, each block's `data` is the compressed page, so the blocks must not go into the cache. */
export function nodeBlocks({ id, nodePages, isPacked, descriptions }: IndexInput): Block[] {
  return nodePages.map((data, page) => {
    const address = addressOf(id, 'nodes', page);
    const encoded = isPacked ? new Uint8Array(data) : undefined;
    return { address, about: descriptions?.get(address) ?? {}, data, encoded };
  });
}

/** A huge upload's text pages are views of its buffer, and are copied here. So ask for a range of them at a time. */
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

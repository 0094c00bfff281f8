// A segment that lacks only its two dictionaries. They take most of the time, so other workers can build them side by side.

import type { Name } from '../labels/names.ts';
import { type Block, jsonBlock } from './blocks.ts';
import { type Manifest, manifestAddress } from './manifest.ts';
import type { WrittenSegment } from './segment-writer.ts';

/** All that the dictionaries are built from. The pages are shared between threads, not copied. */
export interface IndexInput {
  id: string;
  nodeCount: number;
  names: Name[];
  inlineElements: string[];
  nodePages: SharedArrayBuffer[];
  textPages: SharedArrayBuffer[];
}

export interface Outline extends WrittenSegment {
  manifest: Omit<Manifest, 'idNames' | 'valueFences' | 'termFences'>;
  input: IndexInput;
}

export type WrittenValues = Pick<Manifest, 'idNames' | 'valueFences'> & { blocks: Block[] };
export type WrittenWords = Pick<Manifest, 'termFences'> & { blocks: Block[] };

export function manifestBlock(
  { id, manifest }: Outline,
  { idNames, valueFences }: WrittenValues,
  { termFences }: WrittenWords,
): Block {
  const whole: Manifest = { ...manifest, idNames, valueFences, termFences };
  const about = { documents: whole.documentCount, nodes: whole.nodeCount };
  return { address: manifestAddress(id), about, data: jsonBlock(whole) };
}

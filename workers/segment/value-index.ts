// Attributes and elements by value: a dictionary from these keys to nodes.
//
//   | name << 3 | kind, u32 big-endian | the value in UTF-8 |      a value of up to 24 bytes
//   | the same                         | 0xFF | FNV-1a u32  |      a longer one
//   | the same                         | 0xFE |                    an element with more in it than one text node
//
// Neither marker can start UTF-8. Nodes found under a marker are candidates, to be checked against their text.

import type { NameTable } from '../labels/names.ts';
import { IS_ID, Kind, type NodeTable } from '../labels/node-table.ts';
import { mergeAscending } from '../labels/runs.ts';
import { type DictionaryReader, DictionaryWriter } from './dictionary.ts';
import type { NodeValues } from './node-values.ts';
import { ShardedDictionaryWriter } from './sharded-dictionary.ts';
import type { ByteRange } from './text.ts';

const NAME_BYTES = 4;
const MAX_EXACT_BYTES = 24;
const HASHED = 0xff;
const COMPOSITE = 0xfe;
/** A huge segment's keys are sampled in this many stretches of this many nodes. */
const STRETCHES = 64;
const EMPTY: ByteRange = { bytes: Buffer.alloc(0), from: 0, to: 0 };

const key = Buffer.alloc(NAME_BYTES + MAX_EXACT_BYTES);

/** Fills `key` and returns its length. */
function writeKey(kind: Kind, name: number, value: ByteRange | undefined): number {
  const prefix = (name << 3) | kind;
  key[0] = prefix >>> 24;
  key[1] = prefix >>> 16;
  key[2] = prefix >>> 8;
  key[3] = prefix;
  if (!value) {
    key[NAME_BYTES] = COMPOSITE;
    return NAME_BYTES + 1;
  }
  const { bytes, from, to } = value;
  if (to - from <= MAX_EXACT_BYTES) {
    for (let at = from; at < to; at++) key[NAME_BYTES + at - from] = bytes[at];
    return NAME_BYTES + to - from;
  }
  let hash = 0x811c9dc5 | 0;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  key[NAME_BYTES] = HASHED;
  return key.writeInt32BE(hash, NAME_BYTES + 1);
}

export function writeValueIndex(
  nodes: NodeTable,
  nodeCount: number,
  { expanded }: NameTable,
  values: NodeValues,
  isHuge: boolean,
): ReturnType<DictionaryWriter['finish']> & { idNames: number[] } {
  const idNames = new Set<number>();
  const addNodes = (from: number, to: number, target: Pick<DictionaryWriter, 'add'>): void => {
    for (let node = from; node < to; node++) {
      const kind = nodes.kind(node);
      if (kind !== Kind.Element && kind !== Kind.Attribute) continue;
      const name = expanded[nodes.name(node)];
      if (nodes.tag(node) & IS_ID) idNames.add(name);
      const value = kind === Kind.Attribute ? values.bytes(node) : simpleContent(nodes, node, values);
      target.add(key, writeKey(kind, name, value), node);
    }
  };
  const sample: Buffer[] = [];
  for (let from = 0; isHuge && from < nodeCount; from += Math.ceil(nodeCount / STRETCHES)) {
    addNodes(from, Math.min(from + STRETCHES, nodeCount), {
      add: (bytes, length) => sample.push(Buffer.from(bytes.subarray(0, length))),
    });
  }
  const dictionary = isHuge ? new ShardedDictionaryWriter(sample) : new DictionaryWriter();
  addNodes(0, nodeCount, dictionary);
  return { ...dictionary.finish(), idNames: [...idNames] };
}

function simpleContent(nodes: NodeTable, element: number, values: NodeValues): ByteRange | undefined {
  const child = nodes.firstChild(element);
  const end = nodes.end(element);
  if (child > end) return EMPTY;
  return child === end && nodes.kind(child) === Kind.Text ? values.bytes(child) : undefined;
}

export interface ValueMatches {
  certain: Int32Array;
  possible: Int32Array;
}

export function lookUpValue(dictionary: DictionaryReader, kind: Kind, name: number, value: string): ValueMatches {
  const bytes = Buffer.from(value);
  const get = (range?: ByteRange): Int32Array => dictionary.get(key.subarray(0, writeKey(kind, name, range)));
  const found = get({ bytes, from: 0, to: bytes.length });
  const composite = kind === Kind.Element ? get() : found.subarray(0, 0);
  // A lone surrogate becomes U+FFFD in the key, which a document may really hold.
  if (bytes.length <= MAX_EXACT_BYTES && value.isWellFormed()) return { certain: found, possible: composite };
  return { certain: found.subarray(0, 0), possible: composite.length > 0 ? mergeAscending(found, composite) : found };
}

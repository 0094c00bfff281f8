// Blocks are the unit of storage: byte strings that are written once, and read whole by their address.

/** What a block holds. In MongoDB each kind is a collection. */
export type BlockKind =
  'commits' | 'documents' | 'nodes' | 'postings' | 'values' | 'terms' | 'paths' | 'schemas' | 'types';

type PlainValue = string | number | null | PlainValue[] | { [field: string]: PlainValue };

/** What a block holds, in plain fields that MongoDB keeps beside its data. They are for people: no query reads them. */
export type BlockDescription = Record<string, PlainValue>;

/** A block's owner is the segment, commit, log, delta or schema revision that it is part of, and is deleted with. */
export interface Block {
  /** `owner/kind/key` */
  address: string;
  about: BlockDescription;
  data: SharedArrayBuffer;
  /** `data` with its checksum and compression, if a worker has encoded it already. */
  encoded?: Uint8Array;
}

export function addressOf(owner: string, kind: BlockKind, key: string | number): string {
  return `${owner}/${kind}/${key}`;
}

/** How a worker reads the store. Each call makes the thread wait until the blocks are in memory. */
export interface BlockSource {
  get(address: string): SharedArrayBuffer;
  /** Fetches those of the blocks that are not in memory yet, in one request. */
  prefetch(addresses: string[]): void;
  /** For blocks that workers make for one another, which are cached but never stored. */
  findShared?(address: string): SharedArrayBuffer | undefined;
  share?(address: string, block: SharedArrayBuffer): void;
}

export function bytesBlock(bytes: Uint8Array): SharedArrayBuffer {
  const block = new SharedArrayBuffer(bytes.length);
  new Uint8Array(block).set(bytes);
  return block;
}

export function jsonBlock(value: unknown): SharedArrayBuffer {
  return bytesBlock(Buffer.from(JSON.stringify(value)));
}

export function readJson<Value>(block: SharedArrayBuffer): Value {
  return JSON.parse(Buffer.from(block).toString());
}

const MAX_READ_AHEAD = 32;

/**
 * Loads numbered pages, and reads ahead: while pages are asked for in order, each fetch takes twice as many as the
 * last.
 */
export function pageLoader(
  source: BlockSource,
  address: (index: number) => string,
  pageCount: number,
): (index: number) => SharedArrayBuffer {
  let fetchedTo = -1;
  let window = 1;
  return (index) => {
    if (index >= fetchedTo || index < fetchedTo - window) {
      window = index === fetchedTo ? Math.min(window * 2, MAX_READ_AHEAD) : 1;
      fetchedTo = Math.min(index + window, pageCount);
      if (window > 1) source.prefetch(Array.from({ length: fetchedTo - index }, (_, ahead) => address(index + ahead)));
    }
    return source.get(address(index));
  };
}

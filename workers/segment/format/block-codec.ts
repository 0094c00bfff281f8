// Adds a checksum to a block and compresses it for the store. A stored block is, in little-endian order:
//
//   | CRC-32 of all that follows u32 | codec u8: 0 raw, 1 Brotli | size when unpacked u32 | payload |

import { promisify } from 'node:util';
import zlib from 'node:zlib';
import type { Block } from './blocks.ts';

const CODEC_AT = 4;
const SIZE_AT = 5;
const HEADER_BYTES = 9;
const RAW = 0;
const BROTLI = 1;
/**
 * Compressing a smaller block could not save a disk page, and starting Brotli costs as much as several kilobytes do.
 */
const MIN_COMPRESSED_BYTES = 4096;
/** A smaller block is compressed on the calling thread, which is quicker than handing it to Node's thread pool. */
const MIN_ASYNC_BYTES = 16 * 1024;

const compress = promisify(zlib.brotliCompress);
const decompress = promisify(zlib.brotliDecompress);

/**
 * Quality 1 would save 5% of the space for 40% more time. The output chunk is large enough for the whole result,
 * because each further chunk takes another round trip to the thread pool.
 */
const optionsFor = (size: number): zlib.BrotliOptions => ({
  chunkSize: size + 1024,
  params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 0 },
});

/** Encodes blocks on the worker that built them, so that the main thread only has to store them. */
export function withEncodings(blocks: Block[]): Block[] {
  return blocks.map(({ address, about, data }) => ({ address, about, data, encoded: encodeNow(data) }));
}

export async function encodeBlock({ data, encoded }: Pick<Block, 'data' | 'encoded'>): Promise<Buffer> {
  if (encoded) return Buffer.from(encoded.buffer, encoded.byteOffset, encoded.length);
  const size = data.byteLength;
  return size < MIN_ASYNC_BYTES
    ? encodeNow(data)
    : withHeader(BROTLI, size, await compress(Buffer.from(data), optionsFor(size)));
}

export function encodeNow(data: SharedArrayBuffer): Buffer {
  const raw = Buffer.from(data);
  if (raw.length < MIN_COMPRESSED_BYTES) return withHeader(RAW, raw.length, raw);
  return withHeader(BROTLI, raw.length, zlib.brotliCompressSync(raw, optionsFor(raw.length)));
}

function withHeader(codec: number, size: number, payload: Buffer): Buffer {
  // `allocUnsafe` would give a slice of Node's shared buffer, and posting that to the main thread copies all of it.
  const stored = Buffer.allocUnsafeSlow(HEADER_BYTES + payload.length);
  stored[CODEC_AT] = codec;
  stored.writeUInt32LE(size, SIZE_AT);
  stored.set(payload, HEADER_BYTES);
  stored.writeUInt32LE(zlib.crc32(stored.subarray(CODEC_AT)));
  return stored;
}

export function isIntact(stored: Buffer): boolean {
  return stored.length >= HEADER_BYTES && stored.readUInt32LE() === zlib.crc32(stored.subarray(CODEC_AT));
}

/** Undefined if the checksum is wrong. */
export async function decodeBlock(stored: Buffer): Promise<SharedArrayBuffer | undefined> {
  if (!isIntact(stored)) return undefined;
  const size = stored.readUInt32LE(SIZE_AT);
  const payload = stored.subarray(HEADER_BYTES);
  const unpack = size < MIN_ASYNC_BYTES ? zlib.brotliDecompressSync : decompress;
  const data = new SharedArrayBuffer(size);
  new Uint8Array(data).set(stored[CODEC_AT] === RAW ? payload : await unpack(payload, { chunkSize: size + 1024 }));
  return data;
}

/** Skips the checksum, so it is only for a block that has stayed in memory since it was encoded. */
export function decodeNow(stored: Buffer): Buffer {
  const payload = stored.subarray(HEADER_BYTES);
  return stored[CODEC_AT] === RAW
    ? payload
    : zlib.brotliDecompressSync(payload, { chunkSize: stored.readUInt32LE(SIZE_AT) + 1024 });
}

// A block as stored, little-endian:
//
//   | CRC-32 of all that follows u32 | codec u8: 0 raw, 1 Brotli | size when unpacked u32 | payload |

import { promisify } from 'node:util';
import zlib from 'node:zlib';

const CODEC_AT = 4;
const SIZE_AT = 5;
const HEADER_BYTES = 9;
const RAW = 0;
const BROTLI = 1;
const MIN_COMPRESSED_BYTES = 256;
/** Below this, the work takes less time than the trip to Node's thread pool. */
const MIN_ASYNC_BYTES = 16 * 1024;

const compress = promisify(zlib.brotliCompress);
const decompress = promisify(zlib.brotliDecompress);

/** Quality 1 packs as tightly as deflate's fastest level, in half the time. One chunk means one trip. */
const optionsFor = (size: number): zlib.BrotliOptions => ({
  chunkSize: size + 1024,
  params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 },
});

export async function encodeBlock(data: SharedArrayBuffer): Promise<Buffer> {
  const raw = Buffer.from(data);
  const codec = raw.length < MIN_COMPRESSED_BYTES ? RAW : BROTLI;
  const pack = raw.length < MIN_ASYNC_BYTES ? zlib.brotliCompressSync : compress;
  const stored = Buffer.concat([
    Buffer.alloc(HEADER_BYTES),
    codec === RAW ? raw : await pack(raw, optionsFor(raw.length)),
  ]);
  stored[CODEC_AT] = codec;
  stored.writeUInt32LE(raw.length, SIZE_AT);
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

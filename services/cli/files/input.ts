import { createHash } from 'node:crypto';
import { closeSync, createReadStream, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { FileError } from './problems.ts';

type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** One document to be read: a file, an entry of an archive, or standard input. */
export interface Input {
  /** What to call it in a message. */
  file: string;
  /** A path that identifies the source. Two inputs resolve to the same one only if one file was named twice. */
  origin: string;
  /**
   * The real path of its folder, for the import record. An archive counts as a folder, and a pipe has the empty string.
   */
  folder: string;
  uri: string;
  /** In bytes. For a gzipped file, this is the compressed size. */
  size: number;
  /** May be called more than once, and starts from the beginning each time. */
  open(): Chunks;
}

/** A document up to this size is read into memory and uploaded in a batch. A larger one is streamed on its own. */
const SMALL_BYTES = 1 << 20;
export const GZIP_NAME = /\.gz$/i;

const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** A file on disk. Its size is looked up only when needed, so that an import of many files starts at once. */
export class FileInput implements Input {
  readonly file: string;
  readonly origin: string;
  readonly folder: string;
  uri: string;
  private knownSize: number | undefined;

  constructor(file: string, folder: string, uri: string, size?: number) {
    this.file = file;
    this.origin = file;
    this.folder = folder;
    this.uri = uri;
    this.knownSize = size;
  }

  get size(): number {
    try {
      this.knownSize ??= statSync(this.file).size;
    } catch {
      // The error is reported later, when the file is opened.
      this.knownSize = 0;
    }
    return this.knownSize;
  }

  open(): Chunks {
    const { file, size } = this;
    // A small file is read synchronously. Four round trips to Node's thread pool would take far longer than the read.
    return size <= SMALL_BYTES ? [readKnown(file, size)] : createReadStream(file, { highWaterMark: SMALL_BYTES });
  }
}

/** Reads a file in one call. Asking for one byte more than `size` shows whether the file has changed in size since. */
function readKnown(file: string, size: number): Buffer {
  const bytes = Buffer.allocUnsafe(size + 1);
  const descriptor = openSync(file, 'r');
  try {
    return readSync(descriptor, bytes, 0, size + 1, 0) === size ? bytes.subarray(0, size) : readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * The document's bytes, unzipped. Gzip is detected by its magic number, since browsers may unpack a file and keep its
 * name.
 */
export async function* contentOf(input: Pick<Input, 'open'>): AsyncGenerator<Buffer> {
  try {
    const chunks = (async function* () {
      yield* input.open();
    })();
    const { value: first = Buffer.alloc(0) } = await chunks.next();
    async function* all(): AsyncGenerator<Buffer> {
      try {
        yield first;
        yield* chunks;
      } finally {
        await chunks.return();
      }
    }
    // A failure reaches us through the last stream, so the callback has nothing to do.
    yield* isGzip(first) ? pipeline(all, createGunzip({ chunkSize: 64 << 10 }), () => {}) : all();
  } catch (error) {
    const isDamaged = (error as NodeJS.ErrnoException).code?.startsWith('Z_');
    throw isDamaged
      ? new FileError(`the compressed data is damaged or cut short (${(error as Error).message})`)
      : FileError.from(error);
  }
}

/** The document's bytes, or undefined if there are more than `SMALL_BYTES` after unzipping. */
export async function readSmall(input: Input): Promise<Buffer | undefined> {
  if (input.size > SMALL_BYTES) return undefined;
  const opened = open(input);
  // The fast path for a file that is not gzipped. Going through `contentOf` would take longer than the read did.
  if (Array.isArray(opened) && opened.length === 1 && !isGzip(opened[0])) return opened[0];
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of contentOf({ open: () => opened })) {
    size += chunk.length;
    if (size > SMALL_BYTES) return undefined;
    chunks.push(chunk);
  }
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
}

function open(input: Input): Chunks {
  try {
    return input.open();
  } catch (error) {
    throw FileError.from(error);
  }
}

export async function sha256Of(chunks: Chunks): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

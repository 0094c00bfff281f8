const CHUNK_CHARACTERS = 1 << 19;
/** A chunk ends after this long, so that other queries get a turn on the worker. */
const CHUNK_MS = 100;

/** Tells a task that writes one chunk of a download when the chunk is large enough or has taken long enough. */
export class ChunkBounds {
  private readonly deadline = performance.now() + CHUNK_MS;

  isReached(characters: number): boolean {
    return characters >= CHUNK_CHARACTERS || performance.now() >= this.deadline;
  }
}

/** Encodes text as UTF-8 in shared memory, which reaches the main thread without being copied. */
export function sharedBytes(text: string): Uint8Array {
  const bytes = Buffer.from(new SharedArrayBuffer(Buffer.byteLength(text)));
  bytes.write(text);
  return bytes;
}

const CHUNK_CHARACTERS = 1 << 19;
/** Other queries get their turn at the worker this often. */
const CHUNK_MS = 100;

/** Tells a task that writes a piece of a download when to stop. */
export class ChunkBounds {
  private readonly deadline = performance.now() + CHUNK_MS;

  isReached(characters: number): boolean {
    return characters >= CHUNK_CHARACTERS || performance.now() >= this.deadline;
  }
}

/** In shared memory, which crosses to the main thread without a copy. */
export function sharedBytes(text: string): Uint8Array {
  const bytes = Buffer.from(new SharedArrayBuffer(Buffer.byteLength(text)));
  bytes.write(text);
  return bytes;
}

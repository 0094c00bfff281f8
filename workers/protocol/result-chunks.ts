// How a worker hands over a result while it is still making it. The result is cut into chunks of one size, which are
// posted to the main thread. The two threads share a few counters, by which the receiver sets the pace.

export const CHUNK_BYTES = 256 << 10;
/** The worker waits while so many chunks have been posted and not yet sent on. */
export const MAX_UNSENT_CHUNKS = 4;

/** The indexes in `ChunkOutlet.counters`. */
export const COUNTER = {
  /** How many chunks have been posted, by this run of the task and by earlier ones. */
  posted: 0,
  /** The CRC-32 of those chunks. */
  checksum: 1,
  /** How many of them the main thread has sent on. */
  sent: 2,
  /** 1 while other tasks are waiting for a thread. */
  isThreadWanted: 3,
} as const;

export interface ChunkOutlet {
  /** Tells this result's chunks from those of others. */
  id: number;
  /** In shared memory. */
  counters: Int32Array;
}

export interface ResultChunk {
  outlet: number;
  index: number;
  /** That of the whole result, with its charset. */
  mediaType: string;
  bytes: Uint8Array;
}

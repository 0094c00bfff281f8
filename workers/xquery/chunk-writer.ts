// Writes a query's serialised result in chunks, no faster than its client reads them.
//
// A query cannot be suspended, so to give up its thread it has to end, and later run again from the start. The same
// snapshots and the same clock give the same bytes, and the new run passes over those that were posted before.

import { crc32 } from 'node:zlib';
import { checkNow } from '../budget/task-budget.ts';
import { XylemError } from '../protocol/errors.ts';
import {
  CHUNK_BYTES,
  type ChunkOutlet,
  COUNTER,
  MAX_UNSENT_CHUNKS,
  type ResultChunk,
} from '../protocol/result-chunks.ts';
import { mediaTypeOf } from '../query/serialize/parameters.ts';
import { encoderFor } from '../query/serialize/serializer.ts';
import type { BoundQuery } from './run.ts';

/** How often a waiting worker looks whether its thread is wanted, or its task has been told to stop. */
const WAIT_MS = 10;

type Post = (chunk: ResultChunk) => void;

/** Ends a run whose client is slow, so that another task can have the thread. */
class GivingWay extends Error {}

/** Posts all the chunks but the last, which it returns. It returns null if it gave way, and must be run again. */
export function writeChunks({ query, output }: BoundQuery, outlet: ChunkOutlet, post: Post): ResultChunk | null {
  const writer = new ChunkWriter(outlet, mediaTypeOf(output), post);
  const encode = encoderFor(output);
  try {
    query.serialize((text) => writer.write(encode(text)));
    return writer.finish();
  } catch (error) {
    if (error instanceof GivingWay) return null;
    throw error;
  }
}

class ChunkWriter {
  private readonly outlet: ChunkOutlet;
  private readonly mediaType: string;
  private readonly post: Post;
  private readonly postedBefore: number;
  private readonly startedAt = performance.now();
  private waitedMs = 0;
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;
  private count = 0;
  private checksum = 0;

  constructor(outlet: ChunkOutlet, mediaType: string, post: Post) {
    this.outlet = outlet;
    this.mediaType = mediaType;
    this.post = post;
    this.postedBefore = Atomics.load(outlet.counters, COUNTER.posted);
  }

  write(bytes: Uint8Array): void {
    this.pending.push(bytes);
    this.pendingBytes += bytes.length;
    while (this.pendingBytes > CHUNK_BYTES) {
      const joined = Buffer.concat(this.pending);
      this.pending = [joined.subarray(CHUNK_BYTES)];
      this.pendingBytes -= CHUNK_BYTES;
      this.complete(joined.subarray(0, CHUNK_BYTES));
    }
  }

  finish(): ResultChunk {
    if (this.count < this.postedBefore) throw changedResult();
    return this.chunkOf(Buffer.concat(this.pending), this.count);
  }

  private complete(bytes: Uint8Array): void {
    const { counters } = this.outlet;
    const index = this.count++;
    this.checksum = crc32(bytes, this.checksum);
    if (this.count < this.postedBefore) return;
    if (this.count > this.postedBefore) {
      this.post(this.chunkOf(bytes, index));
      Atomics.store(counters, COUNTER.checksum, this.checksum);
      Atomics.store(counters, COUNTER.posted, this.count);
    } else if (this.checksum !== Atomics.load(counters, COUNTER.checksum) >>> 0) throw changedResult();
    this.waitForRoom();
  }

  private chunkOf(bytes: Uint8Array, index: number): ResultChunk {
    return { outlet: this.outlet.id, index, mediaType: this.mediaType, bytes };
  }

  /**
   * Giving way wastes the work done so far, so a run does it only once it has waited for as long as it has worked.
   * Then a slow client can no more than double the time for which its query keeps a thread from others.
   */
  private waitForRoom(): void {
    const { counters } = this.outlet;
    for (;;) {
      const sent = Atomics.load(counters, COUNTER.sent);
      if (this.count - sent < MAX_UNSENT_CHUNKS) return;
      checkNow();
      const now = performance.now();
      const workedMs = now - this.startedAt - this.waitedMs;
      if (this.waitedMs > workedMs && Atomics.load(counters, COUNTER.isThreadWanted) === 1) throw new GivingWay();
      Atomics.wait(counters, COUNTER.sent, sent, WAIT_MS);
      this.waitedMs += performance.now() - now;
    }
  }
}

const changedResult = (): XylemError =>
  new XylemError('UNAVAILABLE', 'the query had to run again, and did not give the bytes that had been sent; try again');

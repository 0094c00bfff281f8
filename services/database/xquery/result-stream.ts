// Receives a query's serialised result from a worker, chunk by chunk. `workers/xquery/chunk-writer.ts` is the other end.

import { COUNTER, MAX_UNSENT_CHUNKS, type ResultChunk } from '../../../workers/protocol/result-chunks.ts';
import type { RunOutcome, XQueryRequest, XQueryRun } from '../../../workers/xquery/request.ts';
import type { Database } from '../database.ts';
import type { Reader } from '../read/reader.ts';

/** How often a waiting worker is told whether other tasks want its thread. */
const POLL_MS = 10;

export interface ResultPiece extends Pick<ResultChunk, 'mediaType' | 'bytes'> {
  isLast: boolean;
}

let outletCount = 0;

export class ResultStream {
  private readonly database: Database;
  private readonly reader: Reader;
  private readonly id = ++outletCount;
  private readonly counters = new Int32Array(new SharedArrayBuffer(Object.keys(COUNTER).length * 4));
  /** By index, since the chunks of two runs come from different threads, and the last comes as the task's result. */
  private readonly unsent = new Map<number, ResultPiece>();
  private failure: { error: unknown } | undefined;
  private isRunning = false;
  private poll: NodeJS.Timeout | undefined;
  private wakeConsumer = (): void => {};
  private wakeProducer = (): void => {};

  constructor(database: Database, reader: Reader) {
    this.database = database;
    this.reader = reader;
  }

  /** There is always at least one piece. The query advances only as they are taken, and stops if no more are. */
  async *pieces(request: XQueryRequest): AsyncGenerator<ResultPiece, void> {
    const { engine, xquery } = this.database;
    engine.pool.chunkListeners.set(this.id, (chunk) => this.receive(chunk, false));
    xquery
      .run(this.reader, request, (run) => this.runToEnd(run))
      .then(
        ({ result }) => this.receive(result, true),
        (error) => {
          this.failure = { error };
          this.wakeConsumer();
        },
      );
    let isComplete = false;
    try {
      for (let index = 0; !isComplete; index++) {
        const piece = await this.pieceAt(index);
        isComplete = piece.isLast;
        yield piece;
        this.markSent(index);
      }
    } finally {
      engine.pool.chunkListeners.delete(this.id);
      if (!isComplete) this.reader.stop('the rest of the result is not wanted');
    }
  }

  private async runToEnd(run: XQueryRun): Promise<RunOutcome<ResultChunk>> {
    const outlet = { id: this.id, counters: this.counters };
    for (;;) {
      this.setRunning(true);
      const outcome = await this.reader.run('streamXQuery', { ...run, outlet }).finally(() => this.setRunning(false));
      if ('needs' in outcome) return outcome;
      if (outcome.result) return { ...outcome, result: outcome.result };
      // The run gave way to other tasks. Another would be of no use until the client has caught up.
      while (this.unsent.size > 0) await new Promise<void>((resolve) => (this.wakeProducer = resolve));
      // The next run does all the work again, so the time limit applies to each.
      this.reader.account.restartClock();
    }
  }

  private async pieceAt(index: number): Promise<ResultPiece> {
    for (;;) {
      if (this.failure) throw this.failure.error;
      const piece = this.unsent.get(index);
      if (piece) return piece;
      await new Promise<void>((resolve) => (this.wakeConsumer = resolve));
    }
  }

  private receive({ index, mediaType, bytes }: ResultChunk, isLast: boolean): void {
    this.unsent.set(index, { mediaType, bytes, isLast });
    this.notePace();
    this.wakeConsumer();
  }

  private markSent(index: number): void {
    this.unsent.delete(index);
    this.notePace();
    Atomics.store(this.counters, COUNTER.sent, index + 1);
    Atomics.notify(this.counters, COUNTER.sent);
    this.wakeProducer();
  }

  private setRunning(isRunning: boolean): void {
    this.isRunning = isRunning;
    this.notePace();
  }

  /** While the worker waits for the client, the query's clock stands still, and the worker may be asked to give way. */
  private notePace(): void {
    const isWaiting = this.isRunning && this.unsent.size >= MAX_UNSENT_CHUNKS;
    if (isWaiting === (this.poll !== undefined)) return;
    const { pool } = this.database.engine;
    const tell = (): number => Atomics.store(this.counters, COUNTER.isThreadWanted, Number(pool.queued.queries > 0));
    tell();
    clearInterval(this.poll);
    this.poll = isWaiting ? setInterval(tell, POLL_MS) : undefined;
    if (isWaiting) this.reader.account.pauseClock();
    else this.reader.account.resumeClock();
  }
}

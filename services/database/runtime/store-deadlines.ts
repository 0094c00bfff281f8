// Deadlines for calls to the store, in multiples of the store's timeout (--store-timeout-ms):
//
//   a small read             1
//   a write                  2, plus 1 for each 4 MiB being written, since writes wait for one another
//   a call of unknown size   1, extended by 1 whenever the store answers a ping, up to 60
//
// Time is counted in timer ticks, so that a period in which this process was too busy to notice a reply does not count
// against the store.

import type { Store } from '../../storage/store.ts';

const WRITE_PERIODS = 2;
const BYTES_PER_PERIOD = 4 << 20;
const MAX_PERIODS = 60;
const LONGEST_TICK_MS = 100;

export class StoreTimeout extends Error {}

interface Pending {
  waitedMs: number;
  limitMs: number;
  /** Whether the deadline may still be extended. */
  isExtendable: boolean;
  reject: (error: Error) => void;
}

export class StoreDeadlines {
  private readonly store: Store;
  private readonly tickMs: number;
  private readonly pending = new Set<Pending>();
  private timer: NodeJS.Timeout | undefined;
  private tickedAt = 0;
  private bytesUnderWay = 0;
  /** The size of the last write. A write can return before it is all on disk, and the next one then waits for that. */
  private bytesLastWritten = 0;

  constructor(store: Store) {
    this.store = store;
    this.tickMs = Math.min(LONGEST_TICK_MS, store.timeoutMs / 10);
  }

  get callsUnderWay(): number {
    return this.pending.size;
  }

  small<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.within(this.store.timeoutMs, false, call());
  }

  ofUnknownSize<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.within(this.store.timeoutMs, true, call());
  }

  async write<Result>(bytes: number, call: (limitMs: number) => Promise<Result>): Promise<Result> {
    this.bytesUnderWay += bytes;
    const periods = WRITE_PERIODS + Math.floor((this.bytesUnderWay + this.bytesLastWritten) / BYTES_PER_PERIOD);
    const limitMs = periods * this.store.timeoutMs;
    try {
      return await this.within(limitMs, false, call(limitMs));
    } finally {
      this.bytesUnderWay -= bytes;
      this.bytesLastWritten = bytes;
    }
  }

  /** Fails every call that is under way. */
  abandon(reason: Error): void {
    for (const call of this.pending) call.reject(reason);
    this.pending.clear();
  }

  private within<Result>(limitMs: number, isExtendable: boolean, work: Promise<Result>): Promise<Result> {
    if (!this.timer) {
      this.tickedAt = performance.now();
      this.timer = setInterval(() => this.tick(), this.tickMs).unref();
    }
    return new Promise((resolve, reject) => {
      // Start below zero, because the current tick began before this call.
      const call = { waitedMs: -this.tickMs, limitMs, isExtendable, reject };
      this.pending.add(call);
      work.then(resolve, reject).then(() => this.pending.delete(call));
    });
  }

  private tick(): void {
    const now = performance.now();
    const elapsedMs = Math.min(now - this.tickedAt, 2 * this.tickMs);
    this.tickedAt = now;
    if (this.pending.size === 0) {
      clearInterval(this.timer);
      this.timer = undefined;
    }
    const slow: Pending[] = [];
    for (const call of this.pending) {
      call.waitedMs += elapsedMs;
      if (call.waitedMs >= call.limitMs) {
        this.pending.delete(call);
        call.reject(new StoreTimeout(`it gave no answer within ${call.limitMs} ms (--store-timeout-ms)`));
      } else if (call.isExtendable && call.limitMs - call.waitedMs < this.store.timeoutMs * 0.75) slow.push(call);
    }
    if (slow.length > 0) void this.prolongIfAlive(slow);
  }

  private async prolongIfAlive(calls: Pending[]): Promise<void> {
    const { timeoutMs } = this.store;
    for (const call of calls) call.isExtendable = false;
    try {
      await this.store.ping();
    } catch {
      return;
    }
    for (const call of calls) {
      call.limitMs += timeoutMs;
      call.isExtendable = call.limitMs < MAX_PERIODS * timeoutMs;
    }
  }
}

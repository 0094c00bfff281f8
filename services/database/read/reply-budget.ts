import { getHeapStatistics } from 'node:v8';
import type { Sized } from '../../../workers/budget/byte-budget.ts';
import { replyTooLarge, tooManyValues, XylemError } from '../../../workers/protocol/errors.ts';
import { BYTES_PER_NODE } from '../../../workers/protocol/plain-fields.ts';
import type { Settings } from '../settings.ts';

/** Estimates of the main thread's heap used for each byte and each value of a reply, until the reply is sent. */
const HEAP_PER_BYTE = 2;
const HEAP_PER_VALUE = 100;
/** A reply that uses less heap than this is never refused for lack of heap. */
const LARGE_REPLY_HEAP_BYTES = 8 << 20;
const HEAP_FOR_REPLIES = getHeapStatistics().heap_size_limit / 2;

/** The large replies being built, oldest first. The set is global because all servers in a process share its heap. */
const largeReplies = new Set<ReplyBudget>();

/** The bytes and values that one reply may still use. Everything that is read for the reply is charged here. */
export class ReplyBudget {
  private readonly settings: Settings;
  private bytes = 0;
  private values = 0;
  private expectedValues = 0;
  private isReleased = false;
  private lastInTurn: Promise<unknown> | undefined;

  constructor(settings: Settings) {
    this.settings = settings;
  }

  get room(): number {
    return this.settings.maxReplyBytes - this.bytes;
  }

  get roomForValues(): number {
    return this.settings.maxQueryCost - Math.max(this.values, this.expectedValues);
  }

  get isLarge(): boolean {
    return this.heapBytes >= LARGE_REPLY_HEAP_BYTES;
  }

  /** Charges for a value that is already in memory. If there is no room, it charges nothing and returns false. */
  trySpend(bytes: number): boolean {
    if (bytes > this.room) return false;
    this.bytes += bytes;
    return true;
  }

  spend(bytes: number): void {
    if (!this.trySpend(bytes)) throw replyTooLarge();
    this.checkHeap();
  }

  spendOnNodes(count: number): void {
    this.spend(count * BYTES_PER_NODE);
  }

  /** Counts values that are certain to be charged later, so that an oversized reply is refused before it is built. */
  expectValues(count: number): void {
    this.expectedValues += count;
    if (this.roomForValues < 0) throw tooManyValues();
  }

  spendOnValues(count: number): void {
    this.values += count;
    if (this.roomForValues < 0) throw tooManyValues();
    this.checkHeap();
  }

  /** Runs a task that keeps its output within `maxBytes`, and charges for that output. */
  async spendOn<Output extends { bytes: number }>(task: (maxBytes: number) => Promise<Output>): Promise<Output> {
    const maxBytes = this.room;
    const output = await task(maxBytes);
    // This can still throw, because other fields may have used up the room while the task ran.
    this.spend(Math.min(output.bytes, maxBytes));
    return output;
  }

  /** Starts again from zero. Each event of a subscription is a reply of its own. */
  reset(): void {
    this.bytes = 0;
    this.values = 0;
    this.expectedValues = 0;
    largeReplies.delete(this);
  }

  /** Call it when the reply has been sent or abandoned. */
  release(): void {
    this.isReleased = true;
    largeReplies.delete(this);
  }

  private get heapBytes(): number {
    return this.bytes * HEAP_PER_BYTE + this.values * HEAP_PER_VALUE;
  }

  /**
   * Throws if large replies would use too much heap. The oldest is exempt, so that under any load some replies finish.
   */
  private checkHeap(): void {
    if (!this.isLarge || this.isReleased) return;
    if (this.heapBytes > HEAP_FOR_REPLIES)
      throw new XylemError(
        'LIMIT_EXCEEDED',
        "the reply is too large for the server's heap (Node's --max-old-space-size)",
      );
    const replies = [...largeReplies.add(this)];
    if (replies[0] !== this && replies.reduce((held, reply) => held + reply.heapBytes, 0) > HEAP_FOR_REPLIES)
      throw new XylemError('UNAVAILABLE', 'the server is building too many large replies; try again, or ask for less');
  }

  /**
   * Like `spendOn`, for large results. They are made one at a time, so that aliases cannot multiply their memory use.
   */
  async spendInTurn<Result>(task: (maxBytes: number) => Promise<Sized<Result>>): Promise<Result> {
    const spend = (): Promise<Sized<Result>> => this.spendOn(task);
    const made = this.lastInTurn?.then(spend, spend) ?? spend();
    this.lastInTurn = made;
    return (await made).result;
  }
}

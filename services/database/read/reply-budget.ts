import { getHeapStatistics } from 'node:v8';
import type { Sized } from '../../../workers/budget/byte-budget.ts';
import { replyTooLarge, tooManyValues, XylemError } from '../../../workers/protocol/errors.ts';
import { BYTES_PER_NODE } from '../../../workers/protocol/plain-fields.ts';
import type { Settings } from '../settings.ts';

/** What the main thread holds for each byte and each value that is charged, until the reply has been sent. */
const HEAP_PER_BYTE = 2;
const HEAP_PER_VALUE = 100;
/** A reply that holds less is never shed. */
const LARGE_REPLY_HEAP_BYTES = 8 << 20;
const HEAP_FOR_REPLIES = getHeapStatistics().heap_size_limit / 2;

/** The large replies that are being built, the oldest first. All the servers of a process share its heap. */
const largeReplies = new Set<ReplyBudget>();

/** What one reply may still hold. Everything that is read for the reply is paid from it. */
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

  /** For a value that is at hand already. False, and nothing is spent, if there is no room. */
  trySpend(bytes: number): boolean {
    if (bytes > this.room) return false;
    this.bytes += bytes;
    return true;
  }

  spend(bytes: number): void {
    if (!this.trySpend(bytes)) throw replyTooLarge();
    this.holdHeap();
  }

  spendOnNodes(count: number): void {
    this.spend(count * BYTES_PER_NODE);
  }

  /** For values that are certain to be spent later, so that a reply can be refused before it is built. */
  expectValues(count: number): void {
    this.expectedValues += count;
    if (this.roomForValues < 0) throw tooManyValues();
  }

  spendOnValues(count: number): void {
    this.values += count;
    if (this.roomForValues < 0) throw tooManyValues();
    this.holdHeap();
  }

  /** Pays for a task that keeps its own output within `maxBytes`. */
  async spendOn<Output extends { bytes: number }>(task: (maxBytes: number) => Promise<Output>): Promise<Output> {
    const maxBytes = this.room;
    const output = await task(maxBytes);
    // Others may have spent the same room while the task ran.
    this.spend(Math.min(output.bytes, maxBytes));
    return output;
  }

  /** Each event of a subscription is a reply of its own. */
  reset(): void {
    this.bytes = 0;
    this.values = 0;
    this.expectedValues = 0;
    largeReplies.delete(this);
  }

  /** To be called when the reply has been handed over, or given up. */
  release(): void {
    this.isReleased = true;
    largeReplies.delete(this);
  }

  private get heapBytes(): number {
    return this.bytes * HEAP_PER_BYTE + this.values * HEAP_PER_VALUE;
  }

  /** The younger replies are shed first, so that some get through however many are asked for. */
  private holdHeap(): void {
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

  /** For large results. They are made in turn, so that aliases cannot multiply the memory that they take. */
  async spendInTurn<Result>(task: (maxBytes: number) => Promise<Sized<Result>>): Promise<Result> {
    const spend = (): Promise<Sized<Result>> => this.spendOn(task);
    const made = this.lastInTurn?.then(spend, spend) ?? spend();
    this.lastInTurn = made;
    return (await made).result;
  }
}

import { replyTooLarge, type Sized } from '../../workers/tasks.ts';

/** What one reply may still hold. Everything that is read for the reply is paid from it. */
export class ReplyAllowance {
  private remaining: number;
  private lastInTurn: Promise<unknown> | undefined;

  constructor(maxBytes: number) {
    this.remaining = maxBytes;
  }

  get room(): number {
    return this.remaining;
  }

  /** False, and nothing is spent, if there is no room. */
  trySpend(bytes: number): boolean {
    if (bytes > this.remaining) return false;
    this.remaining -= bytes;
    return true;
  }

  /** Pays for a task that keeps its own output within `maxBytes`. */
  async spendOn<Output extends { bytes: number }>(task: (maxBytes: number) => Promise<Output>): Promise<Output> {
    const maxBytes = this.remaining;
    const output = await task(maxBytes);
    // Others may have spent the same room while the task ran.
    if (!this.trySpend(Math.min(output.bytes, maxBytes))) throw replyTooLarge();
    return output;
  }

  /** For large results. They are made in turn, so that aliases cannot multiply the memory that they take. */
  async spendInTurn<Result>(task: (maxBytes: number) => Promise<Sized<Result>>): Promise<Result> {
    const spend = (): Promise<Sized<Result>> => this.spendOn(task);
    const made = this.lastInTurn?.then(spend, spend) ?? spend();
    this.lastInTurn = made;
    return (await made).result;
  }
}

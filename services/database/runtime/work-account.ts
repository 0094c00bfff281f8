import { XylemError } from '../../../workers/protocol/errors.ts';

export interface TimeLimit {
  ms: number;
  /** The message of the TIMEOUT error. */
  reason: string;
}

/** One request's use of the workers: whose it is, and how much of its time is left. Its tasks share it. */
export class WorkAccount {
  /** Workers are shared evenly between clients first, and then between each client's requests. */
  readonly client: string;
  /** Set once the request has failed as a whole. No more of its tasks run. */
  failure: XylemError | undefined;
  /** Set by the scheduler, which then ends the request's tasks. */
  readonly onStop = new Set<(failure: XylemError) => void>();
  private readonly limit: TimeLimit | undefined;
  private running = 0;
  private runningSince = 0;
  private spentMs = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(client: string, limit?: TimeLimit) {
    this.client = client;
    this.limit = limit;
  }

  stop(failure: XylemError): void {
    if (this.failure) return;
    this.failure = failure;
    for (const listener of this.onStop) listener(failure);
  }

  /** Gives the request its whole time again. */
  restartClock(): void {
    this.spentMs = 0;
  }

  /** The clock runs while at least one task does, so waiting for a worker costs a request nothing. */
  taskStarted(): void {
    const { limit } = this;
    if (this.running++ > 0 || !limit) return;
    this.runningSince = performance.now();
    this.timer = setTimeout(() => this.stop(new XylemError('TIMEOUT', limit.reason)), limit.ms - this.spentMs);
  }

  /** A task that had to make way for another starts again later, and its lost time is not the request's fault. */
  taskEnded({ madeWay }: { madeWay: boolean }): void {
    if (--this.running > 0) return;
    clearTimeout(this.timer);
    if (!madeWay) this.spentMs += performance.now() - this.runningSince;
  }
}

import { XylemError } from '../../../workers/protocol/errors.ts';

export interface TimeLimit {
  ms: number;
  /** The message of the TIMEOUT error. */
  reason: string;
}

/**
 * One request's use of the workers: which client it belongs to, and how much time it has left. All its tasks share it.
 */
export class WorkAccount {
  /** Workers are shared evenly between clients first, and then between each client's requests. */
  readonly client: string;
  /** Set once the request has failed as a whole. No more of its tasks run. */
  failure: XylemError | undefined;
  /** Listeners for `stop`. The scheduler adds one that ends the request's tasks. */
  readonly onStop = new Set<(failure: XylemError) => void>();
  private readonly limit: TimeLimit | undefined;
  private running = 0;
  private runningSince = 0;
  /** The time of the tasks that have ended. */
  private spentMs = 0;
  /** The time of those that are running, up to the last pause. */
  private runningMs = 0;
  private isPaused = false;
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

  /** Gives the request its full time limit again. */
  restartClock(): void {
    this.spentMs = 0;
  }

  /** The clock runs only while at least one task is running, so time spent waiting for a worker does not count. */
  taskStarted(): void {
    this.running++;
    this.updateClock();
  }

  /** The time of a preempted task does not count against the request, since the task has to start again. */
  taskEnded({ wasPreempted }: { wasPreempted: boolean }): void {
    if (--this.running > 0) return;
    this.updateClock();
    if (!wasPreempted) this.spentMs += this.runningMs;
    this.runningMs = 0;
  }

  /** For a task that is waiting for its client to read. */
  pauseClock(): void {
    this.isPaused = true;
    this.updateClock();
  }

  resumeClock(): void {
    this.isPaused = false;
    this.updateClock();
  }

  private updateClock(): void {
    const { limit, timer } = this;
    const isDue = this.running > 0 && !this.isPaused;
    if (!limit || isDue === (timer !== undefined)) return;
    if (isDue) {
      const left = Math.max(0, limit.ms - this.spentMs - this.runningMs);
      this.runningSince = performance.now();
      this.timer = setTimeout(() => this.stop(new XylemError('TIMEOUT', limit.reason)), left);
    } else {
      clearTimeout(timer);
      this.timer = undefined;
      this.runningMs += performance.now() - this.runningSince;
    }
  }
}

// Decides which task runs on which thread, so that no request can keep the others from the workers.
//
// Nobody knows beforehand whether a task is slow, and a thread cannot be paused. But a task changes nothing, so it can
// be interrupted and run again later. That gives these rules:
//
// - There may be more threads than slow slots. A task in a slow slot runs to its end.
// - Any other task is on trial. If it outlasts its trial while every thread is busy with slow work and another request
//   is waiting, it makes way. Its request gets a longer trial next time, and after the longest it waits for a slow slot.
// - Turns go round the clients first, and then round each client's requests.
// - Whoever holds two slow slots more than another who is waiting gives up the latest of them.

import type { WorkAccount } from './work-account.ts';

/** Several, because a short task can be slow once, on a cold cache or a busy machine. */
const TRIALS_MS = [30, 120, 480];

/** What a task gives in place of its result, if it was interrupted before it had one. */
export const INTERRUPTED = Symbol('interrupted');

export interface Started<Result> {
  result: Promise<Result | typeof INTERRUPTED>;
  interrupt(): void;
}

export interface ScheduledTask<Result> {
  /** `thread` is below the number of threads, and no two running tasks have the same. */
  start(thread: number): Started<Result>;
  /** Goes before all that are not, as long as it is not known to be slow. */
  isUrgent: boolean;
  mayMakeWay: boolean;
}

interface Job {
  task: ScheduledTask<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** A request that has tasks waiting or running. */
interface Request {
  account: WorkAccount;
  waiting: Job[];
  running: number;
  /** How many of the trials its tasks have outlasted. */
  failedTrials: number;
  onStop(failure: Error): void;
}

interface RunningJob {
  request: Request;
  job: Job;
  started: Started<unknown>;
  startedAt: number;
  /** When it comes to count as slow. */
  slowFrom: number;
  isInterrupted: boolean;
}

const mayHaveTrial = (request: Request): boolean => request.failedTrials < TRIALS_MS.length;

export class Scheduler {
  /** Tasks that wait for a thread. */
  queued = 0;
  private readonly slowSlots: number;
  /** By thread. */
  private readonly runs: (RunningJob | undefined)[];
  private readonly requests = new Map<WorkAccount, Request>();
  /** The one that has waited longest comes first. */
  private readonly waiting = new Set<Request>();
  /** By client: the number of its latest turn of each kind. */
  private readonly lastTurns = { trial: new Map<string, number>(), slow: new Map<string, number>() };
  private turns = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(threads: number, slowSlots: number) {
    this.runs = Array.from({ length: threads }, () => undefined);
    this.slowSlots = slowSlots;
  }

  /** A request that fills the queue with its own tasks is refused, and does not get others refused. */
  hasRoomFor(account: WorkAccount, maxQueued: number): boolean {
    return (this.requests.get(account)?.waiting.length ? this.queued : this.waiting.size) < maxQueued;
  }

  run<Result>(account: WorkAccount, task: ScheduledTask<Result>): Promise<Result> {
    if (account.failure) return Promise.reject(account.failure);
    return new Promise((resolve, reject) => {
      const request = this.requests.get(account) ?? this.admit(account);
      request.waiting.push({ task, resolve, reject });
      this.queued++;
      this.waiting.add(request);
      this.dispatch();
    });
  }

  private admit(account: WorkAccount): Request {
    const onStop = (failure: Error): void => this.abandon(request, failure);
    const request: Request = { account, waiting: [], running: 0, failedTrials: 0, onStop };
    this.requests.set(account, request);
    account.onStop.add(onStop);
    return request;
  }

  private forgetIfIdle(request: Request): void {
    if (request.running + request.waiting.length > 0) return;
    this.requests.delete(request.account);
    request.account.onStop.delete(request.onStop);
    if (this.requests.size === 0) for (const turns of Object.values(this.lastTurns)) turns.clear();
  }

  private abandon(request: Request, failure: Error): void {
    this.queued -= request.waiting.length;
    this.waiting.delete(request);
    for (const job of request.waiting.splice(0)) job.reject(failure);
    for (const run of this.runs) {
      if (run?.request !== request) continue;
      run.job.reject(failure);
      interrupt(run);
    }
    this.forgetIfIdle(request);
  }

  private dispatch(): void {
    clearTimeout(this.timer);
    while (this.waiting.size > 0) {
      const thread = this.runs.indexOf(undefined);
      const slow = this.slowRuns();
      const forSlowSlot =
        thread >= 0 && slow.length < this.slowSlots
          ? this.fairest('slow', slow, (request) => request.failedTrials > 0)
          : undefined;
      const next = forSlowSlot ?? (thread >= 0 ? this.fairest('trial', [], mayHaveTrial) : undefined);
      if (next) this.start(next, thread, next === forSlowSlot ? 'slow' : 'trial');
      else return void this.makeWay(slow);
    }
  }

  /** The oldest first. */
  private slowRuns(): RunningJob[] {
    const now = performance.now();
    return (this.runs.filter((run) => run && run.slowFrom <= now) as RunningJob[]).sort(
      (a, b) => a.startedAt - b.startedAt,
    );
  }

  private fairest(
    kind: 'trial' | 'slow',
    held: RunningJob[],
    isEligible: (request: Request) => boolean,
  ): Request | undefined {
    let best: { request: Request; rank: number[] } | undefined;
    for (const request of this.waiting) {
      if (!isEligible(request)) continue;
      const { account, failedTrials, running } = request;
      const rank = [
        Number(!request.waiting[0].task.isUrgent || failedTrials > 0),
        heldByClient(held, request),
        this.lastTurns[kind].get(account.client) ?? 0,
        kind === 'trial' ? failedTrials : 0,
        running,
      ];
      if (!best || isBefore(rank, best.rank)) best = { request, rank };
    }
    return best?.request;
  }

  private start(request: Request, thread: number, kind: 'trial' | 'slow'): void {
    const job = request.waiting.shift() as Job;
    this.queued--;
    this.waiting.delete(request);
    if (request.waiting.length > 0) this.waiting.add(request);
    this.lastTurns[kind].set(request.account.client, ++this.turns);
    request.running++;
    request.account.taskStarted();
    const startedAt = performance.now();
    const slowFrom = startedAt + (kind === 'trial' ? TRIALS_MS[request.failedTrials] : 0);
    const run: RunningJob = {
      request,
      job,
      started: job.task.start(thread),
      startedAt,
      slowFrom,
      isInterrupted: false,
    };
    this.runs[thread] = run;
    run.started.result.then(
      (result) => {
        if (result !== INTERRUPTED) job.resolve(result);
        this.end(run, thread, result === INTERRUPTED);
      },
      (error) => {
        job.reject(error);
        this.end(run, thread, false);
      },
    );
  }

  private end({ request, job, startedAt }: RunningJob, thread: number, wasInterrupted: boolean): void {
    const madeWay = wasInterrupted && !request.account.failure;
    this.runs[thread] = undefined;
    request.running--;
    request.account.taskEnded({ madeWay });
    if (madeWay) {
      const outlasted = TRIALS_MS.filter((ms) => ms <= performance.now() - startedAt).length;
      request.failedTrials = Math.max(request.failedTrials, outlasted, 1);
      request.waiting.unshift(job);
      this.queued++;
      this.waiting.add(request);
    }
    this.forgetIfIdle(request);
    this.dispatch();
  }

  /** Some request is waiting, and cannot start. Interrupts a task for it, or looks again when that may be due. */
  private makeWay(slow: RunningJob[]): void {
    if (this.runs.some((run) => run?.isInterrupted)) return;
    // The oldest is never chosen, so some slow task always gets to its end.
    const candidates = slow.slice(1).filter((run) => run.job.task.mayMakeWay);
    const isTrialDue = slow.length > this.slowSlots && this.fairest('trial', [], mayHaveTrial);
    const waiter = this.fairest('slow', slow, (request) => !mayHaveTrial(request));
    const chosen = candidates.findLast((run) => isTrialDue || (waiter && holdsTooMany(slow, run.request, waiter)));
    if (chosen) return void interrupt(chosen);
    const nextSlow = Math.min(...this.runs.map((run) => (run && !slow.includes(run) ? run.slowFrom : Infinity)));
    if (nextSlow < Infinity) this.timer = setTimeout(() => this.dispatch(), nextSlow - performance.now() + 1);
  }
}

function interrupt(run: RunningJob): void {
  if (!run.isInterrupted) run.started.interrupt();
  run.isInterrupted = true;
}

const heldByClient = (held: RunningJob[], { account }: Request): number =>
  held.filter((run) => run.request.account.client === account.client).length;

function holdsTooMany(held: RunningJob[], holder: Request, waiter: Request): boolean {
  if (holder.account.client !== waiter.account.client)
    return heldByClient(held, holder) >= heldByClient(held, waiter) + 2;
  const heldBy = (request: Request): number => held.filter((run) => run.request === request).length;
  return heldBy(holder) >= heldBy(waiter) + 2;
}

function isBefore(rank: number[], other: number[]): boolean {
  const index = rank.findIndex((value, at) => value !== other[at]);
  return index >= 0 && rank[index] < other[index];
}

// Decides which task runs on which thread, so that no request can starve the others.
//
// We cannot know in advance whether a task is slow, and a thread cannot be paused. But tasks have no side effects, so
// one can be preempted: interrupted, and run again later from the start. The rules are:
//
// - Only some of the threads, the slow slots, are given to tasks known to be slow. Those normally run to their end.
// - Any other task runs for a trial period. If it is still running after that, while slow tasks hold more threads than
//   there are slow slots and another request is waiting, it is preempted. Its request gets a longer trial next time,
//   and after the longest trial it must wait for a slow slot.
// - Turns rotate between clients first, and then between each client's requests.
// - A client or request that holds two more slow slots than one that is waiting has its newest task preempted.
// - A running task may get assistants, which do part of its work in slow slots that nobody wants. They are stopped as
//   soon as anybody does.

import type { WorkAccount } from './work-account.ts';

/**
 * The lengths of a request's trials. It gets several, since a short task can be slow once on a cold cache or busy
 * machine.
 */
const TRIALS_MS = [30, 120, 480];

/** The result of a task that was interrupted before it finished. */
export const INTERRUPTED = Symbol('interrupted');

export interface Started<Result> {
  result: Promise<Result | typeof INTERRUPTED>;
  interrupt(): void;
}

export interface ScheduledTask<Result> {
  /** Starts the task. `thread` is an index below the number of threads, which no other running task has. */
  start(thread: number): Started<Result>;
  /** An urgent task goes before all others, unless it has turned out to be slow. */
  isUrgent: boolean;
  /** Whether the task may be preempted. */
  isPreemptible: boolean;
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
  /** How many trials its tasks have run past. It is also the index in TRIALS_MS of its next trial. */
  failedTrials: number;
  onStop(failure: Error): void;
}

interface RunningJob {
  request: Request;
  job: Job;
  started: Started<unknown>;
  startedAt: number;
  /** The time from which it counts as slow. */
  slowFrom: number;
  isInterrupted: boolean;
}

const mayHaveTrial = (request: Request): boolean => request.failedTrials < TRIALS_MS.length;

export class Scheduler {
  /** How many tasks are waiting for a thread. */
  queued = 0;
  private readonly slowSlots: number;
  /** The running task of each thread. */
  private readonly runs: (RunningJob | undefined)[];
  /** The assistant on each thread. They are kept out of `runs`, so that no rule about turns counts them. */
  private readonly assistants = new Map<
    number,
    { started: Started<unknown>; leader: RunningJob; isInterrupted: boolean }
  >();
  private readonly requests = new Map<WorkAccount, Request>();
  /** The requests that have waiting tasks, longest wait first. */
  private readonly waiting = new Set<Request>();
  /** For each kind of turn and each client, the number of the client's latest turn. */
  private readonly lastTurns = { trial: new Map<string, number>(), slow: new Map<string, number>() };
  private turns = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(threads: number, slowSlots: number) {
    this.runs = Array.from({ length: threads }, () => undefined);
    this.slowSlots = slowSlots;
  }

  /**
   * Whether the request may queue another task. Its first waiting task is limited only by the number of waiting
   * requests, so a request that floods the queue is refused without getting others refused.
   */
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

  /** Starts an assistant for the task on the thread `leaderThread`, if a thread is spare, and says whether it did. */
  startAssistant(leaderThread: number, start: (thread: number) => Started<unknown>): boolean {
    const leader = this.runs[leaderThread];
    if (!leader || leader.isInterrupted || this.waiting.size > 0 || this.busyThreads >= this.slowSlots) return false;
    const thread = this.freeThread();
    const started = start(thread);
    this.assistants.set(thread, { started, leader, isInterrupted: false });
    const end = (): void => {
      this.assistants.delete(thread);
      this.dispatch();
    };
    started.result.then(end, end);
    return true;
  }

  private get busyThreads(): number {
    return this.runs.filter(Boolean).length + this.assistants.size;
  }

  private freeThread(): number {
    return this.runs.findIndex((run, thread) => !run && !this.assistants.has(thread));
  }

  /** Stops those whose task has ended, and all of them if other tasks want their threads. */
  private dismissAssistants(): void {
    for (const assistant of this.assistants.values()) {
      const isThreadNeeded = this.waiting.size > 0 || this.busyThreads > this.slowSlots;
      if (isThreadNeeded || !this.runs.includes(assistant.leader)) interrupt(assistant);
    }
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
    this.startWaiting();
    this.dismissAssistants();
  }

  private startWaiting(): void {
    while (this.waiting.size > 0) {
      const thread = this.freeThread();
      const slow = this.slowRuns();
      // One failed trial lets a request use a free slow slot. After the last trial it can use nothing else.
      const forSlowSlot =
        thread >= 0 && slow.length < this.slowSlots
          ? this.fairest('slow', slow, (request) => request.failedTrials > 0)
          : undefined;
      const next = forSlowSlot ?? (thread >= 0 ? this.fairest('trial', [], mayHaveTrial) : undefined);
      if (next) this.start(next, thread, next === forSlowSlot ? 'slow' : 'trial');
      else return void this.preemptForWaiting(slow);
    }
  }

  /** The running tasks that count as slow, oldest first. */
  private slowRuns(): RunningJob[] {
    const now = performance.now();
    return (this.runs.filter((run) => run && run.slowFrom <= now) as RunningJob[]).sort(
      (a, b) => a.startedAt - b.startedAt,
    );
  }

  /** The eligible waiting request that should go next. `rank` lists the criteria in order, and lower values win. */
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
    const wasPreempted = wasInterrupted && !request.account.failure;
    this.runs[thread] = undefined;
    request.running--;
    request.account.taskEnded({ wasPreempted });
    if (wasPreempted) {
      const outlasted = TRIALS_MS.filter((ms) => ms <= performance.now() - startedAt).length;
      request.failedTrials = Math.max(request.failedTrials, outlasted, 1);
      request.waiting.unshift(job);
      this.queued++;
      this.waiting.add(request);
    }
    this.forgetIfIdle(request);
    this.dispatch();
  }

  /**
   * Called when a waiting request cannot start. Preempts a task for it, or sets a timer for when that may be allowed.
   */
  private preemptForWaiting(slow: RunningJob[]): void {
    if (this.assistants.size > 0 || this.runs.some((run) => run?.isInterrupted)) return;
    // The oldest slow task is never preempted, so that some slow task always finishes.
    const candidates = slow.slice(1).filter((run) => run.job.task.isPreemptible);
    const isTrialDue = slow.length > this.slowSlots && this.fairest('trial', [], mayHaveTrial) !== undefined;
    const waiter = this.fairest('slow', slow, (request) => !mayHaveTrial(request));
    const chosen = candidates.findLast((run) => isTrialDue || (waiter && holdsTooMany(slow, run.request, waiter)));
    if (chosen) return void interrupt(chosen);
    const nextSlow = Math.min(...this.runs.map((run) => (run && !slow.includes(run) ? run.slowFrom : Infinity)));
    if (nextSlow < Infinity) this.timer = setTimeout(() => this.dispatch(), nextSlow - performance.now() + 1);
  }
}

function interrupt(run: Pick<RunningJob, 'started' | 'isInterrupted'>): void {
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

// Spreads the jobs of one task over idle workers. The task works through its jobs from the first. If they turn out to be
// slow it asks for assistants, which work from the last, and whoever claims a job first does it. The task never depends on
// them: it does again any job whose assistant fails, is called away or takes too long.

import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { reserve, spend } from './task-budget.ts';

/** Jobs that would take less than this in all are not worth waking another worker for. */
const MIN_REMAINING_MS = 15;
const MAX_ASSISTANTS = 7;
const WAIT_MS = 5;
/** Enough units of work to make `spend` look whether the task must stop. */
const UNITS_PER_WAIT = 10_000;

const Claim = { Free: 0, Own: 1, Assisted: 2, Over: 3 } as const;

/** What an assistant is given. */
export interface Assistance<Work> {
  work: Work;
  /** One for each job. */
  claims: Int32Array;
  port: MessagePort;
}

type Recruit = (work: unknown, claims: Int32Array, ports: MessagePort[]) => void;

let recruit: Recruit | undefined;

/** Says how the running task can ask for assistants, or that it cannot. */
export function setRecruiter(given: Recruit | undefined): void {
  recruit = given;
}

export interface Jobs<Result, Sent> {
  count: number;
  run(job: number): Result;
  /** What an assistant needs to know, as plain data, and which jobs it can do. Undefined if it can do none. */
  describe(): { work: unknown; isPortable: (job: number) => boolean } | undefined;
  /** Makes a job's result from what an assistant sent. */
  receive(job: number, sent: Sent): Result;
}

export function spread<Result, Sent>(jobs: Jobs<Result, Sent>): Result[] {
  const results: Result[] = [];
  const started = recruit && jobs.count > 2 ? performance.now() : undefined;
  for (let job = 0; job < jobs.count; job++) {
    const left = jobs.count - job;
    if (started !== undefined && job > 0 && left > 1 && ((performance.now() - started) / job) * left > MIN_REMAINING_MS)
      return [...results, ...withAssistants(jobs, job, (performance.now() - started) / job)];
    results.push(jobs.run(job));
  }
  return results;
}

function withAssistants<Result, Sent>(jobs: Jobs<Result, Sent>, first: number, msPerJob: number): Result[] {
  const described = jobs.describe();
  const remaining = Array.from({ length: jobs.count - first }, (_, offset) => first + offset);
  if (!described || !recruit) return remaining.map((job) => jobs.run(job));
  const claims = new Int32Array(new SharedArrayBuffer(jobs.count * Int32Array.BYTES_PER_ELEMENT));
  for (let job = 0; job < jobs.count; job++) if (job <= first || !described.isPortable(job)) claims[job] = Claim.Own;
  const channels = remaining.slice(1, 1 + MAX_ASSISTANTS).map(() => new MessageChannel());
  recruit(
    described.work,
    claims,
    channels.map(({ port2 }) => port2),
  );
  try {
    const results = new Map<number, Result>();
    for (const job of remaining)
      if (Atomics.compareExchange(claims, job, Claim.Free, Claim.Own) <= Claim.Own) results.set(job, jobs.run(job));
    // An assistant starts cold, and so gets several times as long as a job took here.
    const deadline = performance.now() + 4 * msPerJob + MIN_REMAINING_MS;
    for (const job of remaining) {
      while (Atomics.wait(claims, job, Claim.Assisted, WAIT_MS) === 'timed-out' && performance.now() < deadline)
        spend(UNITS_PER_WAIT);
    }
    for (const { port1 } of channels) {
      for (let received = receiveMessageOnPort(port1); received; received = receiveMessageOnPort(port1)) {
        const [job, sent, bytes] = received.message as [number, Sent, number];
        reserve(bytes);
        results.set(job, jobs.receive(job, sent));
      }
    }
    return remaining.map((job) => (results.has(job) ? (results.get(job) as Result) : jobs.run(job)));
  } finally {
    for (const job of remaining) Atomics.compareExchange(claims, job, Claim.Free, Claim.Own);
    for (const { port1 } of channels) port1.close();
  }
}

/** The assistant's side. `run` gives what to send for a job, and about how many bytes that is. */
export function assist(
  { claims, port }: Assistance<unknown>,
  run: (job: number) => [sent: unknown, bytes: number],
): void {
  try {
    for (let job = claims.length - 1; job >= 0; job--) {
      if (Atomics.compareExchange(claims, job, Claim.Free, Claim.Assisted) !== Claim.Free) continue;
      try {
        port.postMessage([job, ...run(job)]);
      } finally {
        Atomics.store(claims, job, Claim.Over);
        Atomics.notify(claims, job);
      }
    }
  } finally {
    port.close();
  }
}

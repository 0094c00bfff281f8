// The scheduler on a played clock, with tasks that only take time.

import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { INTERRUPTED, Scheduler } from '../../../services/database/runtime/scheduler.ts';
import { WorkAccount } from '../../../services/database/runtime/work-account.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const pass = (ms) => vi.advanceTimersByTimeAsync(ms);
const request = (client = '', ms = 30_000) => new WorkAccount(client, { ms, reason: 'too slow' });

/** Gives a record that shows, once the task has ended, how long that took and how. */
function submit(scheduler, account, ms, options = {}) {
  const submittedAt = performance.now();
  const record = { starts: 0 };
  const start = () => {
    record.starts++;
    let interrupt;
    const result = new Promise((resolve) => {
      const timer = setTimeout(resolve, ms, 'done');
      interrupt = () => {
        clearTimeout(timer);
        resolve(INTERRUPTED);
      };
    });
    return { result, interrupt };
  };
  const end = (outcome) => Object.assign(record, { outcome, took: performance.now() - submittedAt });
  scheduler
    .run(account, { start, isUrgent: false, isPreemptible: true, ...options })
    .then(end, ({ code }) => end(code));
  return record;
}

const times = (count, make) => Array.from({ length: count }, make);

it.each([
  [
    'one request with many slow tasks',
    (scheduler, account = request()) => times(200, () => submit(scheduler, account, 20_000)),
  ],
  ['many slow requests', (scheduler) => times(20, () => submit(scheduler, request(), 20_000))],
])('runs short tasks at once beside %s', async (_, load) => {
  const scheduler = new Scheduler(3, 2);
  load(scheduler);
  const short = [];
  for (let turn = 0; turn < 300; turn++) {
    short.push(submit(scheduler, request(), 2));
    await pass(100);
  }
  await pass(1000);
  expect(Math.max(...short.map(({ took }) => took))).toBeLessThan(700);
  expect(short.at(-1).took).toBe(2);
});

it('finishes every slow task beside a stream of short ones, and counts neither waiting nor lost time', async () => {
  const scheduler = new Scheduler(3, 2);
  const slow = times(10, () => submit(scheduler, request('', 1010), 1000));
  for (let turn = 0; turn < 1000; turn++) {
    submit(scheduler, request(), 5);
    await pass(10);
  }
  expect(slow.map(({ outcome }) => outcome)).toEqual(times(10, () => 'done'));
  expect(Math.max(...slow.map(({ took }) => took))).toBeGreaterThan(4000);
});

it('gives a short task that was slow once another trial', async () => {
  const scheduler = new Scheduler(3, 2);
  times(2, () => submit(scheduler, request(), 25_000));
  await pass(1000);
  const cold = submit(scheduler, request(), 300);
  for (let turn = 0; turn < 100; turn++) {
    submit(scheduler, request(), 1);
    await pass(10);
  }
  expect(cold).toMatchObject({ outcome: 'done', starts: 3 });
});

it.each([
  ['another key', () => request('a'), 'b'],
  [
    'another request of the same key',
    (
      (account) => () =>
        account
    )(request('a')),
    'a',
  ],
])('gives a slow slot to %s, ahead of a long queue', async (_, accountOf, client) => {
  const scheduler = new Scheduler(3, 2);
  times(30, () => submit(scheduler, accountOf(), 25_000));
  await pass(100);
  const other = submit(scheduler, request(client), 2000);
  for (let turn = 0; turn < 60; turn++) {
    submit(scheduler, request('c'), 1);
    await pass(100);
  }
  expect(other.outcome).toBe('done');
});

it('puts a commit first, and never interrupts it', async () => {
  const scheduler = new Scheduler(2, 1);
  times(500, () => submit(scheduler, request(), 10));
  const commit = submit(scheduler, request('server'), 900, { isUrgent: true, isPreemptible: false });
  await pass(1000);
  expect(commit).toEqual({ outcome: 'done', starts: 1, took: 910 });
});

it("adds up a request's tasks, and ends them all at its time limit", async () => {
  const scheduler = new Scheduler(1, 1);
  const account = request('', 250);
  const tasks = times(4, () => submit(scheduler, account, 100));
  const next = submit(scheduler, request(), 1000);
  await pass(2000);
  expect([...tasks, next].map(({ outcome }) => outcome)).toEqual(['done', 'done', 'TIMEOUT', 'TIMEOUT', 'done']);
  expect([tasks[3].starts, scheduler.queued]).toEqual([0, 0]);
});

it('refuses the request that has filled the queue, and no other', () => {
  const scheduler = new Scheduler(1, 1);
  const greedy = request();
  times(6, () => submit(scheduler, greedy, 100));
  expect([scheduler.hasRoomFor(greedy, 5), scheduler.hasRoomFor(request(), 5)]).toEqual([false, true]);
  times(4, () => submit(scheduler, request(), 100));
  expect(scheduler.hasRoomFor(request(), 5)).toBe(false);
});

it('lends a task only threads that nobody wants, and takes them back at once', async () => {
  const scheduler = new Scheduler(4, 3);
  const stopped = [];
  const assistant = (thread) => {
    let interrupt;
    const result = new Promise((resolve) => {
      interrupt = () => resolve(stopped.push(thread));
    });
    return { result, interrupt };
  };
  submit(scheduler, request(), 1000);
  // One thread is always kept for short tasks.
  expect(times(3, () => scheduler.startAssistant(0, assistant))).toEqual([true, true, false]);
  const others = times(3, () => submit(scheduler, request(), 10));
  await pass(11);
  expect([stopped, others.map(({ took }) => took)]).toEqual([
    [1, 2],
    [10, 10, 10],
  ]);

  expect(scheduler.startAssistant(0, assistant)).toBe(true);
  await pass(1000);
  expect([stopped, scheduler.startAssistant(0, assistant)]).toEqual([[1, 2, 1], false]);
});

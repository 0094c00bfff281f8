// The deadlines of store calls, on a store that answers when the test says and a clock that the test moves.

import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { GuardedStore } from '../../../dist/services/database/runtime/guarded-store.js';

const TIMEOUT_MS = 1000;
const never = () => new Promise(() => {});
const after = (ms, value) => () => new Promise((resolve) => setTimeout(resolve, ms, value));
const guarded = (methods) => new GuardedStore({ timeoutMs: TIMEOUT_MS, ping: never, close() {}, ...methods });
const blocksOf = (bytes) => [{ bytes: { length: bytes } }];

/** How the call ended, and after how many whole timeouts. */
async function fateOf(call) {
  const startedAt = performance.now();
  const ending = call.then(
    () => 'answered',
    (error) => error.code,
  );
  const fate = ending.then((how) => [how, Math.round((performance.now() - startedAt) / TIMEOUT_MS)]);
  await vi.advanceTimersByTimeAsync(100 * TIMEOUT_MS);
  return fate;
}

beforeEach(() => vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearInterval', 'performance'] }));
afterEach(() => vi.useRealTimers());

it.each([
  ...['ping', 'checkWritable', 'status', 'readHead', 'listHeads'].map((method) => [method, 1]),
  ...['readBlocks', 'listOwners', 'listBlocks', 'deleteOwners'].map((method) => [method, 1]),
  ['writeBlocks', 2],
  ['swapHead', 4],
  ['upgrade', 4],
])('fails %s on a silent store after %i timeouts', async (method, timeouts) => {
  const store = guarded({ [method]: never });
  expect(await fateOf(store[method]('c', []))).toEqual(['UNAVAILABLE', timeouts]);
  expect([store.failures, store.callsUnderWay]).toEqual([{ timeout: 1, error: 0 }, 0]);
});

it('gives a large write time by its size, and the same to a small one that waits behind it', async () => {
  const store = guarded({ writeBlocks: after(9 * TIMEOUT_MS) });
  const writes = [32 << 20, 10].map((bytes) => store.writeBlocks('c', blocksOf(bytes)));
  expect(await fateOf(Promise.all(writes))).toEqual(['answered', 9]);
  expect(await fateOf(store.writeBlocks('c', blocksOf(10)))).toEqual(['UNAVAILABLE', 2]);
});

it('lets a long read go on while the store answers pings, but not for ever', async () => {
  const store = guarded({ ping: after(10), readBlocks: after(30 * TIMEOUT_MS), listOwners: never });
  expect(await fateOf(store.readBlocks([]))).toEqual(['answered', 30]);
  expect(await fateOf(store.listOwners('c'))).toEqual(['UNAVAILABLE', 60]);
});

it('fails the calls under way when the store is closed, and later ones', async () => {
  const store = guarded({ readHead: never });
  const reading = store.readHead('c');
  await store.close();
  for (const call of [reading, store.readHead('c')]) await expect(call).rejects.toThrow('it has been closed');
});

// The commit protocol, merging and garbage collection, with the store's faults and the clock under the test's control.

import { pino } from 'pino';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { Database } from '../../../dist/services/database/database.js';
import { openStore } from '../../../dist/services/storage/open.js';
import { NO_BINDINGS } from '../../support/in-memory.ts';
import { onEachStore, testSettings } from '../../support/server.ts';

const GRACE = 600_000;

onEachStore('commits', (newStore) => {
  let location;
  let time;
  let gateways;

  beforeEach(() => {
    location = newStore();
    time = Date.now();
    gateways = [];
  });
  afterEach(() => Promise.all(gateways.map(({ database }) => database.close())));

  /** `faults[method]` runs in place of that method of the store, and is given the real call. */
  async function gateway() {
    const faults = {};
    const store = new Proxy(await openStore(location), {
      get: (real, method) =>
        typeof real[method] !== 'function'
          ? real[method]
          : (...args) => (faults[method] ?? ((call) => call()))(() => real[method](...args), ...args),
    });
    const database = await Database.on(
      store,
      testSettings({ graceMs: GRACE, historyMs: 0 }),
      pino({ level: 'silent' }),
      () => time,
    );
    const self = {
      database,
      faults,
      put: async (uri, text) =>
        (await database.writer.putDocuments('c', [{ uri, content: `<d>${text}</d>` }])).result[0],
      state: () => database.engine.currentState('c'),
      async read(commit) {
        const reader = database.reader();
        const state = await (commit ? reader.stateAt('c', commit) : reader.state('c'));
        if (!state) return {};
        const { items } = await reader.run('select', {
          commit: state.commit,
          xpath: '/d',
          bindings: NO_BINDINGS,
          strategy: 'AUTO',
          page: { first: 1000 },
        });
        const entries = items.map(async ({ document }) => [
          document.uri,
          `${await reader.field(document, 'text', null)} v${document.version}`,
        ]);
        return Object.fromEntries(await Promise.all(entries));
      },
      async passTime(ms) {
        time += ms;
        database.maintenance.visitAll();
        await database.maintenance.idle();
      },
    };
    gateways.push(self);
    return self;
  }

  /** Holds up the next call of a store method, after it has taken effect. */
  function stallAfter({ faults }, method, when = () => true) {
    return new Promise((stalled) => {
      faults[method] = async (call, ...args) => {
        if (!when(...args)) return call();
        delete faults[method];
        const result = await call();
        await new Promise((resume) => stalled(resume));
        return result;
      };
    });
  }

  it('lets concurrent writes share a commit, and merges their segments', async () => {
    const one = await gateway();
    await Promise.all(Array.from({ length: 60 }, (_, n) => one.put(`${n}`, n)));
    await one.database.maintenance.idle();
    const { sequence, segments } = await one.state();
    expect(sequence).toBeLessThan(60);
    expect(segments.length).toBeLessThan(16);
    expect(await one.read()).toEqual(Object.fromEntries(Array.from({ length: 60 }, (_, n) => [n, `${n} v1`])));
  });

  it('keeps what another gateway changes during a merge', async () => {
    const [one, other] = [await gateway(), await gateway()];
    const merging = stallAfter(one, 'writeBlocks', (_, blocks) => blocks.some(({ about }) => about.documents === 8));
    for (const uri of 'abcdefgh') await one.put(uri, 'old');
    const resume = await merging;
    await other.database.writer.deleteDocument('c', 'a');
    await other.put('b', 'new');
    resume();
    await one.database.maintenance.idle();
    expect((await one.state()).segments).toHaveLength(2);
    expect(await one.read()).toEqual({
      b: 'new v2',
      ...Object.fromEntries([...'cdefgh'].map((uri) => [uri, 'old v1'])),
    });
  });

  it('applies a write once when the reply to its swap is lost and another commit follows', async () => {
    const [one, other] = [await gateway(), await gateway()];
    await one.put('a', 'first');
    one.faults.swapHead = async (call) => {
      delete one.faults.swapHead;
      await call();
      await other.put('b', 'between');
      throw new Error('connection reset');
    };
    expect((await one.put('a', 'second')).version).toBe(2);
    expect(await other.read()).toEqual({ a: 'second v2', b: 'between v1' });
  });

  it('keeps an old snapshot for the grace period, then collects all but the live blocks', async () => {
    const one = await gateway();
    await one.put('a', 'old');
    const { commit } = await one.state();
    await one.passTime(5 * GRACE);
    await one.put('a', 'new');
    await one.passTime(1);
    await one.passTime(GRACE - 2);
    expect(await (await gateway()).read(commit)).toEqual({ a: 'old v1' });
    for (let round = 0; round < 3; round++) await one.passTime(GRACE);
    await expect(one.read(commit)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    const state = await one.state();
    expect((await one.database.engine.store.listOwners('c')).sort()).toEqual(
      [state.commit, state.segments[0].id].sort(),
    );
    expect(await (await gateway()).read()).toEqual({ a: 'new v2' });
  });

  it('fails a writer that stalled past the grace period, whose blocks have been collected', async () => {
    const [one, other] = [await gateway(), await gateway()];
    const stalling = stallAfter(one, 'writeBlocks');
    const put = one.put('a', 'late');
    const resume = await stalling;
    for (let round = 0; round < 2; round++) await other.passTime(GRACE + 1);
    expect(await other.database.engine.store.listOwners('c')).toEqual([]);
    resume();
    await expect(put).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining('nothing was stored'),
    });
    expect(await other.read()).toEqual({});
  });

  it('reports a damaged block, and reads it once it is whole again', async () => {
    await (await gateway()).put('a', 'text');
    const other = await gateway();
    other.faults.readBlocks = async (call, addresses) =>
      (await call()).map((bytes, index) =>
        addresses[index].includes('text-') ? Buffer.from(bytes).fill(7, bytes.length - 1) : bytes,
      );
    await expect(other.read()).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining('is damaged'),
    });
    delete other.faults.readBlocks;
    expect(await other.read()).toEqual({ a: 'text v1' });
  });

  it.each([1, 2])('loses no acknowledged write while any call may fail, seed %i', async (seed) => {
    const random = seeded(seed);
    const both = [await gateway(), await gateway()];
    const unreliable = async (call) => {
      if (random.chance(0.04)) throw new Error('request lost');
      const result = await call();
      if (random.chance(0.04)) throw new Error('reply lost');
      return result;
    };
    for (const { faults } of both)
      for (const method of ['readHead', 'swapHead', 'writeBlocks', 'readBlocks', 'listOwners', 'deleteOwners'])
        faults[method] = unreliable;

    const expected = {};
    const writes = async (uri) => {
      // What the document may hold: more than one value only after a write whose outcome is unknown.
      expected[uri] = [undefined];
      for (let count = 0; count < 8; count++) {
        try {
          await random.pick(both).put(uri, count);
          expected[uri] = [`${count}`];
        } catch (error) {
          expect(error.code).toBe('UNAVAILABLE');
          if (error.message.includes('may or may not')) expected[uri].push(`${count}`);
        }
        if (random.chance(0.1)) await random.pick(both).passTime(GRACE / 2);
      }
    };
    await Promise.all([...'abcdefghijkl'].map(writes));
    const found = await (await gateway()).read();
    for (const [uri, allowed] of Object.entries(expected)) expect(allowed, uri).toContain(found[uri]?.split(' ')[0]);
  });
});

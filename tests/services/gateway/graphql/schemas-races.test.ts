// Two gateways on one store, with one of them stopped at the worst moment.

import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { REGISTRY } from '../../../../services/database/names.ts';
import { onEachStore, TestServer } from '../../../support/server.ts';
import {
  BIND,
  DELETE_SCHEMA,
  numbersUpTo,
  oneFile,
  PUT_DOCUMENT,
  PUT_SCHEMA,
} from '../../../support/stored-schemas.ts';

/** Sends a request, and stops it just after its gateway has next run `task`. `resume` gives the outcome. */
async function stopAfter(server, task, request) {
  const { pool } = server.database.engine;
  const { run } = pool;
  let release = () => {};
  const stopped = new Promise((resolve) => {
    pool.run = async (name, ...rest) => {
      const output = await run.call(pool, name, ...rest);
      if (name !== task) return output;
      pool.run = run;
      await new Promise((go) => {
        release = go;
        resolve();
      });
      return output;
    };
  });
  const outcome = request(server);
  await stopped;
  return () => {
    release();
    return outcome;
  };
}

const outcomeOf = (query, variables) => async (server) =>
  (await server.request(query, variables)).errors?.[0].extensions.code ?? 'done';
const write = (number, collection = 'bound', schema = undefined) =>
  outcomeOf(PUT_DOCUMENT, { collection, uri: `${number}`, xml: `<n>${number}</n>`, schema });
const limit = (most, name = 'n') => outcomeOf(PUT_SCHEMA, oneFile(name, numbersUpTo(most)));
const bind = (name, schema = 'n') => outcomeOf(BIND, { name, schema });

function advanceClock({ database: { engine } }, ms) {
  const { now } = engine;
  engine.now = () => now() + ms;
}

onEachStore('schema changes', (newStore) => {
  const [a, b] = [new TestServer(), new TestServer()];
  beforeEach(async () => {
    const store = newStore();
    await a.start(store);
    await b.start(store);
    await limit(100)(a);
    await bind('bound')(b);
    await write(1)(a);
  });
  afterEach(async () => {
    await a.close();
    await b.close();
  });

  it('refuse a write that was checked against the schema before', async () => {
    for (const [task, most] of [
      ['parse', 50],
      ['commit', 20],
    ]) {
      const resume = await stopAfter(a, task, write(most + 1));
      expect(await limit(most)(b)).toBe('done');
      expect(await resume()).toBe('INVALID_DOCUMENT');
    }
    const resumeFirst = await stopAfter(a, 'commit', write(11, 'new', 'n'));
    await limit(10)(b);
    expect(await resumeFirst()).toBe('INVALID_DOCUMENT');

    const resumeUnbound = await stopAfter(a, 'parse', write(11, 'loose'));
    await bind('loose')(b);
    expect(await resumeUnbound()).toBe('INVALID_DOCUMENT');

    await limit(10, 'brief')(b);
    const resumeOrphan = await stopAfter(a, 'commit', write(2, 'new', 'brief'));
    expect(await outcomeOf(DELETE_SCHEMA, { name: 'brief' })(b)).toBe('done');
    expect(await resumeOrphan()).toBe('NOT_FOUND');
  });

  it('are refused by a document that arrives after the check', async () => {
    const resumeReplacing = await stopAfter(a, 'checkSegment', limit(10));
    expect(await write(50)(b)).toBe('done');
    expect(await resumeReplacing()).toBe('INVALID_DOCUMENT');
    expect(await write(51)(b)).toBe('done');

    await write(1, 'loose')(a);
    const resumeBinding = await stopAfter(a, 'checkSegment', bind('loose'));
    expect(await write(500, 'loose')(b)).toBe('done');
    expect(await resumeBinding()).toBe('INVALID_DOCUMENT');

    await write(80, 'other')(a);
    await limit(90, 'm')(a);
    const resumeOutdated = await stopAfter(a, 'checkSegment', bind('other', 'm'));
    expect(await limit(70, 'm')(b)).toBe('done');
    expect(await resumeOutdated()).toBe('INVALID_DOCUMENT');
  });

  it('are called off when their gateway stalls, and then start again', async () => {
    const { schemas } = a.database;
    const { fence } = schemas;
    advanceClock(b, 60_000);
    const outcomes = [];
    vi.spyOn(schemas, 'fence').mockImplementationOnce(async () => {
      await fence.call(schemas);
      outcomes.push(await write(5)(b));
    });
    expect(await limit(10)(a)).toBe('done');
    expect(outcomes).toEqual(['done']);
    expect(schemas.fence).toHaveBeenCalledTimes(2);
    expect(await write(11)(b)).toBe('INVALID_DOCUMENT');
  });

  it('get through under steady writes', async () => {
    let isWriting = true;
    const writers = [a, b].map(async (server) => {
      const outcomes = new Set();
      for (let turn = 0; isWriting; turn++) {
        for (const collection of ['bound', 'loose']) outcomes.add(await write(turn % 10, collection)(server));
      }
      return [...outcomes];
    });
    const changes = [await limit(50)(a), await bind('loose')(b), await limit(20)(b), await limit(10)(a)];
    isWriting = false;
    expect(await Promise.all(writers)).toEqual([['done'], ['done']]);
    expect(changes).toEqual(['done', 'done', 'done', 'done']);
  });

  it('leave old revisions to the collector, and to the next visit what a crash left unparsed', async () => {
    const dtd = (unit) => outcomeOf(PUT_SCHEMA, oneFile('n', `<!ELEMENT n ANY> <!ATTLIST n unit CDATA "${unit}">`));
    const { maintenance, engine } = a.database;
    await dtd('m')(a);
    expect(await limit(0)(a)).toBe('INVALID_DOCUMENT');
    vi.spyOn(maintenance, 'parseOutdated').mockResolvedValueOnce();
    await dtd('kg')(a);
    expect(await b.string('bound', '/n/@unit')).toBe('m');

    for (let visit = 0; visit < 2; visit++) {
      advanceClock(a, 2 * engine.settings.graceMs);
      maintenance.visitAll();
      await maintenance.idle();
    }
    // The registry's last commit, and the one revision that it names.
    expect(await engine.store.listOwners(REGISTRY)).toHaveLength(2);
    await b.restart();
    advanceClock(b, 4 * engine.settings.graceMs);
    expect(await write(2)(b)).toBe('done');
    expect(await b.texts('bound', '/n/@unit')).toEqual(['kg', 'kg']);
  });
});

import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { Database } from '../../../dist/services/database/database.js';
import { openStore } from '../../../dist/services/storage/open.js';
import { testSettings } from '../../support/server.ts';

export const GRACE = 600_000;
export const log = pino({ level: 'silent' });

/** A database whose clock the test moves. */
export async function played(location, settings) {
  let time = Date.now();
  const database = await Database.on(
    await openStore(location),
    testSettings({ graceMs: GRACE, ...settings }),
    log,
    () => time,
  );
  onTestFinished(() => database.close());
  return Object.assign(database, {
    put: (collection, uri, content, options) => database.writer.putDocuments(collection, [{ uri, content }], options),
    passTime(ms) {
      time += ms;
    },
    async collectAll() {
      for (let round = 0; round < 3; round++) {
        time += GRACE + 1;
        database.maintenance.visitAll();
        await database.maintenance.idle();
      }
    },
    async xmlOf(collection, uri, version) {
      const reader = database.reader();
      const history = reader.history(await reader.state(collection), uri);
      return reader.field(await (version ? history.document(version) : history.current()), 'xml', null);
    },
  });
}

/** `hook` runs in place of one method, and is given the real call. */
export const hooked = (store, method, hook) =>
  new Proxy(store, {
    get: (real, key) => {
      if (key === method) return (...args) => hook(() => real[key](...args), ...args);
      return typeof real[key] === 'function' ? real[key].bind(real) : real[key];
    },
  });

// Whichever call to the store fails during a write, the error says what became of the write, and is right.

import { expect, it } from 'vitest';
import { onEachStore } from '../../support/server.ts';
import { played } from './played.ts';

const dtd = (name) => [{ uri: 's.dtd', content: `<!ELEMENT ${name} EMPTY>` }];
const WRITES = {
  put: (database) => database.put('c', 'b', '<b/>'),
  delete: (database) => database.writer.deleteDocument('c', 'a'),
  'replace a schema': (database) => database.schemas.put('s', dtd('new')),
  'delete a schema': (database) => database.schemas.delete('s'),
};

async function contentsOf(database) {
  const reader = database.reader();
  return [(await reader.state('c')).commit, (await reader.schema('s'))?.revision];
}

onEachStore('a store that fails from some call on', (newStore) => {
  it.each(Object.keys(WRITES))('says what became of the write: %s', async (name) => {
    const database = await played(newStore());
    await database.put('c', 'a', '<a/>');
    await database.schemas.put('s', dtd('old'));
    await database.maintenance.idle();
    const before = await contentsOf(database);
    const guard = database.engine.store;
    const real = guard.store;
    const outcomes = new Set();
    for (let working = 0; ; working++) {
      let calls = 0;
      const failing =
        (method) =>
        async (...args) => {
          if (calls++ >= working) throw new Error('gone');
          return real[method](...args);
        };
      guard.store = new Proxy(real, { get: (_, method) => failing(method) });
      const failure = await WRITES[name](database).then(
        () => undefined,
        (error) => error,
      );
      guard.store = real;
      if (!failure) break;
      outcomes.add(failure.message.replace('the store failed: gone; ', ''));
      expect(await contentsOf(database)).toEqual(before);
      // A change that was announced and cut off is called off by the next writer, once it is old enough.
      database.passTime(6000);
    }
    expect(outcomes).toEqual(new Set(['nothing was stored', 'the write may or may not have been stored']));
    expect(await contentsOf(database)).not.toEqual(before);
  });
});

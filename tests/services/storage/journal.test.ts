import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { expect, inject, it, onTestFinished } from 'vitest';
import { openStore } from '../../../services/storage/open.ts';
import { startMongod } from '../../support/mongod.js';

it.skipIf(!inject('mongodb'))('acknowledges no write until a standalone MongoDB has flushed its journal', async () => {
  const mongod = await startMongod(['--setParameter', 'enableTestCommands=1']);
  const admin = new MongoClient(mongod.uri).db('admin');
  const store = await openStore({ mongodb: mongod.uri });
  onTestFinished(() => Promise.all([store.close(), admin.client.close()]).then(mongod.stop));
  const head = { collection: 'old', version: 1, commit: null, mark: null };
  await store.swapHead(head);

  const failPoint = 'pauseJournalFlusherBeforeFlush';
  const { count } = await admin.command({ configureFailPoint: failPoint, mode: 'alwaysOn' });
  await admin.command({ waitForFailPoint: failPoint, timesEntered: count + 1, maxTimeMS: 30_000 });
  const writes = [
    store.swapHead({ ...head, version: 2 }),
    store.swapHead({ ...head, collection: 'new' }),
    store.writeBlocks('old', [{ address: 's/nodes/0', about: {}, bytes: Buffer.from('block') }]),
  ];
  expect(await Promise.race([...writes, sleep(1000, 'still waiting')])).toBe('still waiting');

  await admin.command({ configureFailPoint: failPoint, mode: 'off' });
  expect(await Promise.all(writes)).toEqual([true, true, undefined]);
});

// A store of format 1 stays as it is until a client writes to it. From then on its own release refuses it.

import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { open } from 'lmdb';
import { expect, it, onTestFinished } from 'vitest';
import { backUp, restore, verify } from '../../dist/services/database/backup/operations.js';
import { startServer } from '../../dist/services/gateway/server.js';
import { openStore } from '../../dist/services/storage/open.js';
import { onEachStore, testSettings } from '../support/server.ts';
import { log } from '../system/faults/played.ts';
import { observe } from './observe.js';
import { request, startOn } from './sample.js';
import { contentOf, loadStore, withDatabase } from './stored-files.js';

const FOLDER = 'tests/fixtures/format-1';
const PUT = 'mutation { putDocument(collection: "notes", source: { uri: "new.xml", xml: "<note/>" }) { version } }';

/** The marks that the first release checks: the store's own, and on MongoDB that of each head that it reads. */
async function marksOf({ data, mongodb }) {
  if (mongodb) {
    const formatsIn = (database, name) => database.collection(name).distinct('format');
    const found = await withDatabase(mongodb, (all) => Promise.all([formatsIn(all, 'meta'), formatsIn(all, 'heads')]));
    return [...new Set(found.flat().map(Number))];
  }
  const root = open({ path: path.join(data, 'xylem.mdb'), noSubdir: true });
  const format = root.openDB('meta', { encoding: 'json' }).get('format');
  await root.close();
  return [format];
}

async function backupOf(location) {
  const chunks = [];
  await backUp(location, async (bytes) => chunks.push(bytes));
  return Buffer.concat(chunks);
}

const formatOfBackup = (bytes) => Number(/"format":(\d+)/.exec(bytes.toString('latin1', 0, 100))[1]);

onEachStore('a store of format 1', (newStore) => {
  it('is not changed by a server that only reads, a check or a backup, and is marked by the first write', async () => {
    const location = newStore();
    await loadStore(location, FOLDER);
    const before = await contentOf(location);
    const { keys } = JSON.parse(readFileSync(`${FOLDER}/${location.mongodb ? 'mongodb' : 'embedded'}-expected.json`));
    const notices = [];
    // With no history to keep, the collector has plenty to do.
    const settings = testSettings({ ...location, historyMs: 0, graceMs: 1000 });
    const server = await startServer(settings, (notice) => notices.push(notice));
    onTestFinished(() => server.close());
    await server.database.maintenance.idle();
    const { data } = await request(server, keys.admin, 'mutation { deleteView(name: "absent") }');
    expect([data, (await fetch(`${server.url}/readyz`)).status]).toEqual([{ deleteView: false }, 200]);
    expect((await verify(settings, log)).faults).toEqual([]);
    const backup = await backupOf(location);
    await expect(restore(location, Readable.from([backup]))).rejects.toThrow('is not empty');
    expect([(await contentOf(location)).equals(before), formatOfBackup(backup), notices]).toEqual([true, 1, []]);

    expect(await request(server, keys.admin, PUT)).toEqual({ data: { putDocument: { version: 1 } } });
    await server.close();
    expect([await marksOf(location), formatOfBackup(await backupOf(location))]).toEqual([[2], 2]);
    expect(notices).toEqual([expect.stringContaining('is now in format 2')]);
  });

  it('is indexed anew in the background after its first write, and answers as before', async () => {
    const location = newStore();
    await loadStore(location, FOLDER);
    const name = location.mongodb ? 'mongodb' : 'embedded';
    const { keys, observed } = JSON.parse(readFileSync(`${FOLDER}/${name}-expected.json`));
    const server = await startOn(location);
    onTestFinished(() => server.close());
    const tokenisers = async () => {
      await server.database.maintenance.idle();
      const states = await Promise.all(
        observed.catalogue.collections.map((collection) => server.database.engine.currentState(collection.name)),
      );
      return [...new Set(states.flatMap(({ segments }) => segments.map(({ tokeniser }) => tokeniser)))];
    };
    expect(await tokenisers()).toEqual([undefined]);
    await request(server, keys.admin, 'mutation { putCollection(name: "notes") { name } }');
    expect(await tokenisers()).toEqual([2]);
    expect(await observe(server, keys)).toEqual(observed);
    expect((await verify(testSettings(location), log)).faults).toEqual([]);
  });

  it.runIf(newStore().mongodb)('shuts out a running gateway of format 1, whatever it is about to write', async () => {
    const location = newStore();
    await loadStore(location, FOLDER);
    await withDatabase(location.mongodb, async (database) => {
      const heads = database.collection('heads');
      const { version } = await heads.findOne({ _id: 'library' });
      const store = await openStore(location);
      await store.swapHead({ collection: 'other', version: 1, commit: null, mark: null }).finally(() => store.close());
      // A swap that it has under way looks for the first, and its first commit to a new collection reads the second.
      expect(await heads.findOne({ _id: 'library', version })).toBeNull();
      expect(Number((await heads.findOne({ _id: '\x7frestoring' })).format)).toBe(2);
    });
  });
});

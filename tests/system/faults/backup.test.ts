import { existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { ArchiveReader } from '../../../dist/services/database/backup/archive.js';
import { Backup } from '../../../dist/services/database/backup/backup.js';
import { backUp, restore, verify } from '../../../dist/services/database/backup/operations.js';
import { Restore } from '../../../dist/services/database/backup/restore.js';
import { Database } from '../../../dist/services/database/database.js';
import { openStore } from '../../../dist/services/storage/open.js';
import { observe } from '../../release/observe.js';
import { fillSample, startOn } from '../../release/sample.js';
import { onEachStore, scratchPath, testSettings } from '../../support/server.ts';
import { changeBlock } from './damage.ts';
import { hooked, log, played } from './played.ts';
import { flagsOf, startXylem, xylem } from './server-process.js';

async function bytesOf(location) {
  const chunks = [];
  await backUp(location, async (bytes) => chunks.push(bytes));
  return Buffer.concat(chunks);
}

const load = (location, bytes) => restore(location, Readable.from([bytes]));

async function open(location) {
  const store = await openStore(location);
  onTestFinished(() => store.close());
  return store;
}

/** The names of the heads that show anything, and every owner that takes room. */
async function remainsIn(store) {
  const heads = await store.listHeads();
  const owners = await Promise.all(heads.map(({ collection }) => store.listOwners(collection)));
  return [...heads.filter(({ commit }) => commit).map(({ collection }) => collection), ...owners.flat()];
}

onEachStore('backup and restore', (newStore) => {
  it('carries every feature from this store to an embedded one and back, beside a running server', async () => {
    const [source, between, target] = [newStore(), { data: scratchPath() }, newStore()];
    const keys = await fillSample(source);
    const servers = [await startOn(source)];
    onTestFinished(() => Promise.all(servers.map((server) => server.close())));
    await load(between, await bytesOf(source));
    await load(target, await bytesOf(between));
    servers.push(await startOn(target));
    expect(await observe(servers[1], keys)).toEqual(await observe(servers[0], keys));
  });

  it.each([
    ['listOwners', 'is about to list'],
    ['listBlocks', 'is about to copy'],
    ['readBlocks', 'has begun to read'],
  ])('succeeds though what it wanted is collected at %s, as it %s it', async (method) => {
    const location = newStore();
    const database = await played(location, { historyMs: 0 });
    await database.put('c', 'kept', '<kept/>');
    let version = 0;
    const rewrite = () => database.put('c', 'changing', `<v${++version}/>`);
    await rewrite();
    let calls = 0;
    const store = hooked(await open(location), method, async (call) => {
      if (++calls % 3 === 1 && version < 4) await rewrite().then(database.collectAll);
      return call();
    });
    const chunks = [];
    await new Backup(store, async (bytes) => chunks.push(bytes)).run();
    expect(version).toBeGreaterThan(1);

    const target = newStore();
    await load(target, Buffer.concat(chunks));
    const copy = await played(target);
    expect([await copy.xmlOf('c', 'kept'), await copy.xmlOf('c', 'changing')]).toEqual(['<kept/>', `<v${version}/>`]);
  });

  it('never pairs a collection with schemas from another time', async () => {
    const location = newStore();
    const database = await played(location);
    await database.put('c', 'a', '<a/>');
    let isFirst = true;
    const store = hooked(await open(location), 'listHeads', async (call) => {
      const before = await call();
      if (!isFirst) return before;
      isFirst = false;
      await database.schemas.put('s', [{ uri: 's.dtd', content: '<!ELEMENT a EMPTY>' }]);
      await database.writer.putCollection('c', { schema: 's' });
      // MongoDB's list is no snapshot: it may have one head from before a change and another from after.
      return (await call()).filter(({ collection }) => collection === 'c');
    });
    const chunks = [];
    await new Backup(store, async (bytes) => chunks.push(bytes)).run();
    const target = newStore();
    await load(target, Buffer.concat(chunks));
    await expect((await played(target)).put('c', 'b', '<b/>')).rejects.toMatchObject({ code: 'INVALID_DOCUMENT' });
  });

  it('keeps the history that the server keeps, and the copy goes on collecting', async () => {
    const location = newStore();
    const database = await played(location, { historyVersions: 2 });
    for (const version of [1, 2, 3, 4]) await database.put('c', 'a', `<v${version}/>`);
    await database.collectAll();
    const target = newStore();
    await load(target, await bytesOf(location));
    const copy = await played(target, { historyVersions: 100 });
    await copy.put('c', 'a', '<v5/>');
    await copy.collectAll();
    await copy.collectAll();
    expect([await copy.xmlOf('c', 'a', 2), await copy.xmlOf('c', 'a', 4)]).toEqual(['<v2/>', '<v4/>']);
    await expect(copy.xmlOf('c', 'a', 1)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect((await verify(testSettings(target), log)).faults).toEqual([]);
  });

  it('fails on a damaged block', async () => {
    const location = newStore();
    const [{ segment }] = (await (await played(location)).put('c', 'a', '<a/>')).result;
    await changeBlock(location, `${segment}/nodes/text-0`, (bytes) => bytes.subarray(1));
    await expect(bytesOf(location)).rejects.toThrow(`${segment}/nodes/text-0 is damaged`);
  });

  describe('a restore', () => {
    let backup;
    beforeAll(async () => {
      const location = { data: scratchPath() };
      const database = await Database.open(testSettings(location), log);
      for (const collection of ['c', 'd'])
        await database.writer.putDocuments(collection, [{ uri: 'a', content: '<a/>' }]);
      await database.close();
      backup = await bytesOf(location);
    });

    it('refuses a file that is cut short or changed anywhere, and leaves the store empty', async () => {
      const store = await open(newStore());
      const attempt = async (bytes) => new Restore(store).run(await ArchiveReader.open(Readable.from([bytes])));
      const frames = [];
      for (let at = 8; at < backup.length; at += 16 + backup.readUInt32LE(at) + backup.readUInt32LE(at + 4))
        frames.push(at);
      const flipped = (at) => Buffer.from(backup.map((byte, index) => (index === at ? byte ^ 1 : byte)));
      const [middle, next, last] = [frames.at(-3), frames.at(-2), frames.at(-1)];
      for (const length of [20, middle, last, backup.length - 1])
        await expect(attempt(backup.subarray(0, length))).rejects.toThrow(`cut short: it ends after ${length} bytes`);
      const damaged = [
        ...[middle + 3, middle + 20, next - 1, backup.length - 1].map(flipped),
        Buffer.concat([backup.subarray(0, middle), backup.subarray(next)]),
        Buffer.concat([backup, Buffer.of(0)]),
      ];
      for (const bytes of damaged) await expect(attempt(bytes)).rejects.toThrow('the backup is damaged');
      expect(await remainsIn(store)).toEqual([]);
      await attempt(backup);
      await expect(attempt(backup)).rejects.toThrow('is not empty');
      expect(await remainsIn(store)).toEqual(expect.arrayContaining(['c', 'd']));
    });

    it('refuses a newer format', async () => {
      const newer = Buffer.from(backup.toString('latin1').replace('"format":2', '"format":3'), 'latin1');
      newer.writeUInt32LE(crc32(newer.subarray(24, 24 + newer.readUInt32LE(8))), 20);
      await expect(load(newStore(), newer)).rejects.toThrow('the backup is in format 3');
    });

    it('keeps servers off the store from when it is killed until it is run again', async () => {
      const location = newStore();
      const running = await played(location);
      const { child, result } = startXylem(['restore', '-', ...flagsOf(location)]);
      child.stdin.write(backup.subarray(0, -1));
      await vi.waitFor(async () => expect(await running.engine.store.listOwners('c')).not.toEqual([]), {
        timeout: 60_000,
      });
      child.kill('SIGKILL');
      await result;
      expect(await running.reader().allStates()).toEqual([]);
      await expect(running.put('other', 'a', '<a/>')).rejects.toThrow('run `xylem restore` again');
      await expect(startOn(location)).rejects.toThrow('run `xylem restore` again');
      await load(location, backup);
      expect(await running.xmlOf('d', 'a')).toBe('<a/>');
    });
  });
});

it('works from the command line, with exit codes that say what happened', async () => {
  const [location, copy, folder] = [{ data: scratchPath() }, { data: scratchPath() }, scratchPath()];
  const file = path.join(folder, 'a.xylem');
  mkdirSync(folder);
  const [{ segment }] = (await (await played(location)).put('c', 'a', '<a/>')).result;
  const run = (command, store, ...args) => xylem([command, ...args, ...flagsOf(store)]);
  const told = (code, text) => ({ code, stderr: expect.stringContaining(text) });

  expect(await run('verify', copy)).toMatchObject(told(3, 'there is no store'));
  expect(await run('restore', copy, 'package.json')).toMatchObject(told(1, 'not a Xylem backup'));
  expect(existsSync(copy.data)).toBe(false);
  expect(await run('backup', location, file)).toMatchObject(told(0, 'Backed up'));
  expect(statSync(file).mode & 0o077).toBe(0);
  expect(await run('backup', location, file)).toMatchObject(told(1, '--force'));
  const { bytes } = await run('backup', location, '-');
  expect(await xylem(['restore', '-', ...flagsOf(copy)], { input: bytes })).toMatchObject(told(0, 'Restored'));
  expect(await run('verify', copy)).toMatchObject(told(0, '1 document in 1 collection'));

  await changeBlock(location, `${segment}/nodes/text-0`, (stored) => stored.subarray(1));
  const before = readFileSync(file);
  expect(await run('backup', location, file, '--force')).toMatchObject(told(1, 'is damaged'));
  expect([readdirSync(folder), readFileSync(file)]).toEqual([['a.xylem'], before]);
  expect(await run('verify', location)).toMatchObject({
    ...told(1, 'found 1 fault'),
    stdout: `collection c: the stored block ${segment}/nodes/text-0 is damaged\n`,
  });
});

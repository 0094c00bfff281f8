// Each fault gives a clear error, and the same server goes on once the cause is gone.

import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import path from 'node:path';
import { pino } from 'pino';
import { expect, inject, it, onTestFinished, vi } from 'vitest';
import { Database } from '../../../dist/services/database/database.js';
import { openStore } from '../../../dist/services/storage/open.js';
import { startMongod } from '../../support/mongod.js';
import { onEachStore, scratchPath, TestServer, testSettings } from '../../support/server.ts';
import { changeBlock } from './damage.ts';
import { flagsOf, ServerProcess, xylem } from './server-process.js';

const PUT = 'mutation ($uri: String!, $xml: String!) { putDocument(source: { uri: $uri, xml: $xml }) { version } }';
const GET = 'query ($uri: String!) { document(uri: $uri) { xml } }';
const put = async (server, uri, xml) => (await server.data(PUT, { uri, xml })).putDocument.version;
const get = async (server, uri) => (await server.data(GET, { uri })).document?.xml;
const unavailable = (text) => ({ code: 'UNAVAILABLE', message: expect.stringMatching(text) });

async function inProcess(settings) {
  const server = await new TestServer().start({ logLevel: 'silent', ...settings });
  onTestFinished(() => server.close());
  return server;
}

async function ownProcess(location, { flags = [], nodeFlags } = {}) {
  const server = await ServerProcess.start([...flagsOf(location), ...flags], { nodeFlags });
  onTestFinished(() => server.kill());
  return server;
}

it('fails just the request whose worker dies', async () => {
  const server = await inProcess({ data: scratchPath() });
  await put(server, 'a', `<d>${'<e/>'.repeat(3000)}</d>`);
  const { pool } = server.database.engine;
  const run = vi.spyOn(pool, 'run');
  const slow = server.failure(
    '{ evaluate(xpath: "count(//e[count(following::e[count(following::e) > position()]) > position()])") { number } }',
  );
  await vi.waitFor(() => expect(run).toHaveBeenCalledWith('evaluate', expect.anything(), expect.anything()));
  const waiting = server.string('default', 'count(//e)');
  await pool.readers.piscina.threads[0].terminate();
  expect(await slow).toMatchObject(unavailable(/worker/));
  expect(await waiting).toBe('3000');
});

it('fails just the request whose worker runs out of memory', async () => {
  const server = await ownProcess(
    { data: scratchPath() },
    { flags: ['--max-names', '1000000'], nodeFlags: ['--max-old-space-size=96'] },
  );
  const manyNames = `<d>${Array.from({ length: 500_000 }, (_, n) => `<e${n}/>`).join('')}</d>`;
  await expect(put(server, 'a', manyNames)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('memory'),
  });
  expect([await put(server, 'a', '<d/>'), await get(server, 'a')]).toEqual([1, '<d/>']);
});

// A limit on the size of files needs no special rights. The kernel refuses a write past it as it does on a full disk.
it.skipIf(spawnSync('prlimit', ['--version']).status !== 0)('outlasts a full disk', async () => {
  const data = scratchPath();
  const server = await ownProcess({ data });
  const limit = (bytes) =>
    expect(spawnSync('prlimit', [`--pid=${server.child.pid}`, `--fsize=${bytes}:`]).status).toBe(0);
  const noise = () => `<d>${randomBytes(200_000).toString('hex')}</d>`;
  await put(server, 'before', '<d/>');
  for (const room of [0, 50_000]) {
    limit(statSync(path.join(data, 'xylem.mdb')).size + room);
    const results = await Promise.allSettled([1, 2, 3].map((n) => put(server, `large-${n}`, noise())));
    expect(results.map(({ reason }) => reason)).toMatchObject(Array(3).fill(unavailable(/disk/)));
    expect([await get(server, 'before'), await get(server, 'large-1')]).toEqual(['<d/>', undefined]);
  }
  limit('unlimited');
  const xml = noise();
  expect(await put(server, 'large-1', xml)).toBe(1);

  limit(statSync(path.join(data, 'xylem.mdb')).size);
  await expect(put(server, 'large-2', noise())).rejects.toMatchObject(unavailable(/disk/));
  server.child.kill('SIGTERM');
  expect(await server.exited).toEqual([0, null]);
  expect(await get(await inProcess({ data }), 'large-1')).toBe(xml);
});

it.skipIf(!inject('mongodb'))('outlasts the loss of MongoDB', async () => {
  const mongod = await startMongod();
  onTestFinished(() => mongod.stop());
  const server = await inProcess({ mongodb: `${mongod.uri}/?serverSelectionTimeoutMS=1000` });
  await put(server, 'a', '<d/>');
  await mongod.kill();
  const failures = await Promise.all([
    server.failure(GET, { uri: 'a' }),
    server.failure(PUT, { uri: 'a', xml: '<e/>' }),
  ]);
  expect(failures).toMatchObject(Array(2).fill(unavailable(/the store failed/)));
  expect((await fetch(`${server.url}/healthz`)).status).toBe(503);
  await mongod.resume();
  await vi.waitFor(async () => expect(await get(server, 'a')).toBe('<d/>'), { timeout: 60_000 });
  expect(await put(server, 'a', '<e/>')).toBe(2);
});

onEachStore('a damaged block', (newStore) => {
  it('fails only the requests that need it, until it is whole again', async () => {
    const location = newStore();
    const server = await inProcess(location);
    await put(server, 'a', '<d>first</d>');
    await put(server, 'b', '<d>second</d>');
    const [{ id }] = (await server.database.engine.currentState('default')).segments;
    await server.close();
    const flip = (bytes) => Buffer.from(bytes.map((byte, at) => (at === bytes.length - 1 ? ~byte : byte)));
    await changeBlock(location, `${id}/nodes/text-0`, flip);
    await server.start();
    expect(await server.failure(GET, { uri: 'a' })).toMatchObject(unavailable(`${id}/nodes/text-0 is damaged`));
    expect(await get(server, 'b')).toBe('<d>second</d>');
    await changeBlock(location, `${id}/nodes/text-0`, flip);
    expect(await get(server, 'a')).toBe('<d>first</d>');
  });
});

it('lets several processes write to one folder, and one of them be killed', async () => {
  const data = scratchPath();
  const servers = await Promise.all([ownProcess({ data }), ownProcess({ data })]);
  await put(servers[0], 'a', '<d/>');
  const append = (server) =>
    server.data(
      'mutation { editDocument(uri: "a", edits: [{ insert: { target: { xpath: "/d" }, position: LAST, xml: "<e/>" } }]) { applied } }',
    );
  const appendAll = async (server) => {
    for (let count = 0; count < 20; count++) await append(server);
  };
  const [command] = await Promise.all([xylem(['query', 'count(/d)', '--data', data]), ...servers.map(appendAll)]);
  expect(command).toMatchObject({ code: 0, stdout: '1\n' });
  for (const server of servers) expect(await get(server, 'a')).toBe(`<d>${'<e/>'.repeat(40)}</d>`);

  const writing = Array.from({ length: 30 }, (_, n) => put(servers[0], `${n}`, '<d/>').catch(() => {}));
  await Promise.race(writing);
  await servers[0].kill();
  await append(servers[1]);
  expect(await get(servers[1], 'a')).toBe(`<d>${'<e/>'.repeat(41)}</d>`);
});

it("collects nothing as a guest, whose settings may not be the server's", async () => {
  const settings = testSettings({ data: scratchPath(), historyMs: 0, graceMs: 1000 });
  const log = pino({ level: 'silent' });
  const server = await Database.on(await openStore(settings), settings, log, () => 1e12);
  for (const content of ['<old/>', '<new/>']) await server.writer.putDocuments('c', [{ uri: 'a', content }]);
  await server.close();
  const markAfter = async (options) => {
    const database = await Database.open(settings, log, options);
    await database.maintenance.idle();
    const { mark } = await database.engine.store.readHead('c');
    await database.close();
    return mark;
  };
  expect(await markAfter({ isGuest: true })).toBeNull();
  expect(await markAfter()).not.toBeNull();
});

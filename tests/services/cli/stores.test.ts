import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { withApiKeys } from '../../../dist/services/database/catalog/api-keys.js';
import { createLogger } from '../../../dist/services/gateway/observability/logger.js';
import { startServer } from '../../../dist/services/index.js';
import { withDatabase } from '../../release/stored-files.js';
import { onEachStore, scratchPath, testSettings } from '../../support/server.ts';
import { flagsOf } from '../../system/faults/server-process.js';
import { ENV, folderOf, LARGE, xylem } from './binary.ts';

onEachStore('opening the store', (newStore) => {
  it('makes no store for a command that reads, and says so when a command does make one', async () => {
    const store = newStore();
    const cwd = folderOf({ 'a.xml': '<a/>' });
    const stderrOf = async (status, ...args) => {
      const result = await xylem([...args, ...flagsOf(store)], { cwd });
      expect(result.status).toBe(status);
      return result.stderr;
    };
    for (const args of [['query', '/a'], ['backup', 'copy'], ['verify'], ['keys', 'list']])
      expect(await stderrOf(3, ...args)).toMatch(/^xylem: there is no store in .*name another with --data/);
    const traces = store.mongodb
      ? await withDatabase(store.mongodb, (database) => database.collections())
      : [store.data].filter(existsSync);
    expect([traces, readdirSync(cwd)]).toEqual([[], ['a.xml']]);
    expect(await stderrOf(0, 'import', 'a.xml')).toContain('Created a new store in ');
    expect(await stderrOf(0, 'import', 'a.xml', '--force')).not.toContain('new store');
  });

  it('behaves as a server on it does, and needs no key where the server does', async () => {
    const store = newStore();
    const direct = flagsOf(store);
    const create = (keys) => keys.create({ role: 'read', collections: null });
    const { secret: key } = await withApiKeys(testSettings(store), createLogger('error'), create);
    const server = await startServer({ ...store, port: 0, workers: 1, logLevel: 'error' });
    onTestFinished(() => server.close());
    const env = { XYLEM_URL: server.url, XYLEM_KEY: key };

    const cwd = folderOf({ 'a.xml': '<a>tea</a>', 'cut.xml.gz': gzipSync(LARGE).subarray(0, -4), 'log.xml': LARGE });
    expect((await xylem(['import', '.', ...direct], { cwd, env })).stderr).toMatch(/Imported 2 documents .*; 1 failed/);
    for (const [args, status] of [
      [['get', 'log.xml'], 0],
      [['query', '//a['], 1],
    ]) {
      const [opened, served] = await Promise.all([xylem([...args, ...direct]), xylem(args, { env })]);
      expect([opened.status, opened.stdout, opened.stderr]).toEqual([status, served.stdout, served.stderr]);
    }

    const keyless = await xylem(['query', '/a', '--url', server.url]);
    expect(keyless).toMatchObject({ status: 3, stderr: expect.stringContaining('--key') });
    expect((await xylem(['import', 'a.xml', '--force'], { cwd, env })).status).toBe(3);
    await server.close();
    const gone = await xylem(['query', '/a'], { env });
    expect(gone).toMatchObject({ status: 3, stderr: expect.stringContaining('nothing is listening') });
  });
});

it('npm start imports a folder named from where it was typed, and then names the console', async () => {
  const cwd = folderOf({ 'mine/a.xml': '<a>tea</a>', 'mine/bad.xml': '<a>' });
  const args = ['start', '--prefix', process.cwd(), '--ignore-scripts', '--', 'mine', '--port=0', '--data=store'];
  const npm = spawn('npm', args, { cwd, env: ENV, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
  const closed = once(npm, 'close');
  onTestFinished(async () => {
    if (npm.exitCode === null) process.kill(-npm.pid, 'SIGINT');
    npm.stdout.resume();
    await closed;
  });
  let url;
  for await (const line of createInterface(npm.stdout)) {
    url = /^Console: +(\S+)/.exec(line)?.[1];
    if (url) break;
  }
  expect((await xylem(['query', '/a', '--url', url])).stdout).toBe('<a>tea</a>\n');
  expect(existsSync(path.join(cwd, 'store'))).toBe(true);
});

it('serve refuses a folder that is not there before it makes a store', async () => {
  const data = scratchPath();
  const { status, stderr } = await xylem(['serve', 'no-such-folder', '--port=0', '--data', data], { cwd: folderOf() });
  expect([status, stderr, existsSync(data)]).toEqual([1, 'xylem: no-such-folder: no such file or directory\n', false]);
});

it('startServer refuses an option that it does not have', async () => {
  await expect(startServer({ prot: 0 })).rejects.toThrow('there is no option prot');
});

it('makes no stray store for a command that is meant for another', async () => {
  const cwd = folderOf({});
  const create = await xylem(['keys', 'create', '--role', 'admin'], { cwd, env: { XYLEM_URL: 'http://127.0.0.1:1' } });
  expect([create.status, create.stderr]).toEqual([2, expect.stringContaining('XYLEM_URL')]);
  expect((await xylem(['keys', 'list'], { cwd })).status).toBe(3);
  expect(readdirSync(cwd)).toEqual([]);
});

// Processes that share the embedded store's folder, also from containers, where each is process 1.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { lutimesSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openStore } from '../../../dist/services/storage/open.js';
import { folderOf } from '../../services/cli/binary.ts';
import { scratchPath } from '../../support/server.ts';
import { AS_PID_1, hasNamespaces, outerIdOf } from './namespaces.ts';
import { ServerProcess, startXylem, xylem } from './server-process.js';

const APPEND =
  'mutation { editDocument(uri: "a", edits: [{ insert: { target: { xpath: "/d" }, position: LAST, xml: "<e/>" } }]) { applied } }';
const COUNT = '{ evaluate(xpath: "count(//e)") { number } }';

it('loses no commit while another process opens the store again and again', async () => {
  const data = scratchPath();
  const store = await openStore({ data });
  onTestFinished(() => store.close());
  const script = `
    import { openStore } from './dist/services/storage/open.js';
    for (let count = 0; count < 1000; count++) await (await openStore({ data: process.argv[1] })).close();`;
  const opener = spawn(process.execPath, ['--input-type=module', '-e', script, data], { stdio: 'inherit' });
  onTestFinished(() => opener.kill());
  let version = 0;
  while (opener.exitCode === null && opener.signalCode === null) {
    expect(await store.swapHead({ collection: 'c', version: ++version, commit: null, mark: null })).toBe(true);
    expect((await store.readHead('c')).version).toBe(version);
  }
  expect(opener.exitCode).toBe(0);
});

describe.skipIf(!hasNamespaces)('as process 1', () => {
  // Kubernetes sets these for a service named xylem.
  const env = {
    XYLEM_PORT: 'tcp://127.0.0.1:4000',
    XYLEM_SERVICE_HOST: '127.0.0.1',
    XYLEM_SERVICE_PORT: '4000',
    XYLEM_PORT_4000_TCP: 'tcp://127.0.0.1:4000',
  };
  const inContainer = { through: AS_PID_1, env };

  it('servers and commands work side by side, and one outlives the other', async () => {
    const store = ['--data', scratchPath()];
    const start = async () => {
      const server = await ServerProcess.start(store, inContainer);
      onTestFinished(() => server.kill());
      return server;
    };
    const servers = await Promise.all([start(), start()]);
    await servers[0].data('mutation { putDocument(source: { uri: "a", xml: "<d/>" }) { uri } }');
    const folder = folderOf({ 'copy.1.partial': 'left by a backup that was killed' });
    let isBusy = true;
    let appended = 0;
    const writers = servers.map(async (server) => {
      for (; isBusy; appended++) await server.data(APPEND);
    });
    const backup = await xylem(['backup', path.join(folder, 'copy'), ...store], inContainer);
    isBusy = false;
    await Promise.all(writers);
    expect([backup.code, readdirSync(folder)]).toEqual([0, ['copy', 'copy.1.partial']]);
    for (const server of servers) expect(await server.data(COUNT)).toEqual({ evaluate: { number: appended } });

    await servers[0].kill();
    await servers[1].data(APPEND);
    expect(await xylem(['verify', ...store], inContainer)).toMatchObject({ code: 0 });
    expect(await xylem(['keys', 'create', '--role', 'read', ...store], inContainer)).toMatchObject({ code: 0 });
    await expect(servers[1].data(COUNT)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
    process.kill(outerIdOf(servers[1].child), 'SIGTERM');
    expect(await servers[1].exited).toEqual([0, null]);
  });

  it("waits for its turn, and not on lmdb's lock, while another container writes", async () => {
    const data = scratchPath();
    await (await openStore({ data })).close();
    const turn = path.join(data, 'xylem.mdb-turn');
    symlinkSync('pid:[1] 1', turn);
    const renewal = setInterval(() => lutimesSync(turn, new Date(), new Date()), 50);
    onTestFinished(() => clearInterval(renewal));
    const { child, result } = startXylem(['keys', 'list', '--data', data], inContainer);
    await vi.waitFor(() => expect(readdirSync(data)).toContain('xylem.mdb-next'), { timeout: 60_000 });
    expect(child.exitCode).toBeNull();
    // The other container is killed.
    clearInterval(renewal);
    expect([(await result).code, readdirSync(data)]).toEqual([0, ['xylem.mdb', 'xylem.mdb-lock']]);
  });

  it('a backup stops on SIGTERM, and leaves no file', async () => {
    // It waits for this server, which takes connections and never answers.
    const silent = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
    onTestFinished(() => silent.close());
    await once(silent, 'listening');
    const folder = folderOf();
    const mongodb = `mongodb://127.0.0.1:${silent.address().port}/?serverSelectionTimeoutMS=60000`;
    const { child, result } = startXylem(['backup', path.join(folder, 'copy'), '--mongodb', mongodb], inContainer);
    await once(silent, 'connection');
    expect(readdirSync(folder)).toEqual([expect.stringMatching(/\.partial$/)]);
    process.kill(outerIdOf(child), 'SIGTERM');
    expect([(await result).code, readdirSync(folder)]).toEqual([143, []]);
  });
});

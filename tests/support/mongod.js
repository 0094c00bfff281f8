// Starts a real MongoDB server on loopback, for tests and benchmarks.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';

const MONGOD = process.env.MONGOD_BIN || 'mongod';

export const hasMongod = () => spawnSync(MONGOD, ['--version']).status === 0;

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

export async function startMongod() {
  const folder = mkdtempSync(path.join(tmpdir(), 'xylem-mongod-'));
  const port = await freePort();
  const options = [
    '--dbpath',
    folder,
    '--port',
    `${port}`,
    '--bind_ip',
    '127.0.0.1',
    '--nounixsocket',
    '--wiredTigerCacheSizeGB',
    '1',
  ];
  let child;

  async function resume() {
    child = spawn(MONGOD, options, { stdio: ['ignore', 'pipe', 'inherit'] });
    let log = '';
    await new Promise((resolve, reject) => {
      child.once('exit', () => reject(new Error(`mongod did not start:\n${log}`)));
      child.stdout.on('data', (chunk) => {
        log = log.slice(-4000) + chunk;
        if (log.includes('Waiting for connections')) resolve();
      });
    });
  }

  async function kill() {
    if (child.exitCode === null && child.signalCode === null && child.kill('SIGKILL')) await once(child, 'exit');
  }

  await resume();
  return {
    uri: `mongodb://127.0.0.1:${port}`,
    kill,
    resume,
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

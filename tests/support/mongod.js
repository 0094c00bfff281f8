// Starts a real MongoDB server on loopback, for tests and benchmarks.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const MONGOD = process.env.MONGOD_BIN || 'mongod';

export const hasMongod = () => spawnSync(MONGOD, ['--version']).status === 0;

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

export async function startMongod(moreOptions = []) {
  const folder = mkdtempSync(path.join(process.env.XYLEM_MONGOD_FOLDER ?? tmpdir(), 'xylem-mongod-'));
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
    // Otherwise it gathers statistics on every collection each second.
    '--setParameter=diagnosticDataCollectionEnabled=false',
    ...moreOptions,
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
    /** A frozen server keeps its connections open and answers nothing. */
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/**
 * Starts three members, which elect a new primary within seconds. With `keepsPrimary` it starts two, and the first
 * remains the primary even while it cannot reach the second.
 */
export async function startReplicaSet({ keepsPrimary = false } = {}) {
  const { MongoClient } = await import('mongodb');
  const members = await Promise.all(
    Array.from({ length: keepsPrimary ? 2 : 3 }, () => startMongod(['--replSet', 'xylem', '--oplogSize', '64'])),
  );
  const hosts = members.map(({ uri }) => new URL(uri).host);
  const stop = () => Promise.all(members.map((member) => member.stop()));

  async function command(member, request) {
    const client = new MongoClient(member.uri, { directConnection: true, serverSelectionTimeoutMS: 1000 });
    return client
      .db('admin')
      .command(request)
      .finally(() => client.close());
  }

  /** Waits until a member is the primary, and returns that member. */
  async function primary() {
    for (const giveUpAt = Date.now() + 60_000; Date.now() < giveUpAt; await sleep(100)) {
      const replies = await Promise.all(members.map((member) => command(member, { hello: 1 }).catch(() => ({}))));
      const index = replies.findIndex(({ isWritablePrimary }) => isWritablePrimary);
      if (index >= 0) return members[index];
    }
    throw new Error('the replica set has no primary');
  }

  try {
    const settings = { electionTimeoutMillis: 2000, heartbeatIntervalMillis: 500 };
    const roles = hosts.map((host, _id) => ({ _id, host, priority: keepsPrimary && _id > 0 ? 0 : 1 }));
    const configuration = { _id: 'xylem', members: roles, settings };
    await command(members[0], { replSetInitiate: configuration });
    await primary();
    if (keepsPrimary) {
      // A primary steps down once it has not heard from a majority for this long.
      const patient = { ...configuration, version: 100, settings: { ...settings, electionTimeoutMillis: 600_000 } };
      await command(members[0], { replSetReconfig: patient, force: true });
    }
    // A new secondary takes a while to copy the primary, and until then nothing that needs a majority gets an answer.
    const writeConcern = { w: members.length, wtimeout: 60_000 };
    await command(await primary(), { insert: 'ready', documents: [{}], writeConcern });
  } catch (error) {
    await stop();
    throw error;
  }
  return { uri: `mongodb://${hosts.join(',')}/xylem?replicaSet=xylem`, members, primary, stop };
}

// Runs the real `xylem serve` in a process of its own, and times requests to it over HTTP.

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { MongoClient } from 'mongodb';
import { hasMongod, startMongod } from '../tests/support/mongod.js';
import { reportNote } from './results.js';

const CLI = fileURLToPath(new URL('../dist/services/cli/main.js', import.meta.url));
const agent = new http.Agent({ keepAlive: true });

/** Calls `measure(server)` with a new, empty server on each store. XYLEM_BENCH_STORE picks just one. */
export async function onEachStore(measure) {
  for (const store of ['embedded', 'mongodb'].filter((name) => name === (process.env.XYLEM_BENCH_STORE ?? name))) {
    if (store === 'mongodb' && !hasMongod()) {
      reportNote('Skipped MongoDB: there is no mongod on PATH or in MONGOD_BIN.');
      continue;
    }
    const mongod = store === 'mongodb' ? await startMongod() : undefined;
    const folder = mkdtempSync(path.join(tmpdir(), 'xylem-bench-'));
    if (mongod) reportNote(`MongoDB is version ${await mongodbVersion(mongod.uri)}.`);
    const server = new BenchServer(store, folder, mongod ? ['--mongodb', mongod.uri] : ['--data', folder]);
    try {
      await server.start();
      await measure(server);
    } finally {
      await server.stop();
      await mongod?.stop();
      rmSync(folder, { recursive: true, force: true });
    }
  }
}

async function mongodbVersion(uri) {
  const client = new MongoClient(uri);
  const { version } = await client.db('admin').command({ buildInfo: 1 });
  await client.close();
  return version;
}

class BenchServer {
  constructor(store, folder, flags) {
    Object.assign(this, { store, folder, flags });
  }

  async start() {
    const env = { ...process.env, MONGODB_URI: '', XYLEM_LOG_LEVEL: 'warn' };
    this.child = spawn(process.execPath, [CLI, 'serve', '--port', '0', ...this.flags], {
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const [banner] = await once(this.child.stdout, 'data');
    this.url = /http:\/\/[^/]+/.exec(banner)[0];
    this.child.stdout.resume();
  }

  async stop() {
    if (this.child?.exitCode === null && this.child.kill('SIGTERM')) await once(this.child, 'exit');
  }

  /** Empties Xylem's caches, though not the operating system's or MongoDB's. */
  async restart() {
    await this.stop();
    await this.start();
  }

  /** Waits until background merges are over, so that they take no time from what is measured next. */
  async settle() {
    const cpuSeconds = async () =>
      Number(/^process_cpu_seconds_total (.*)/m.exec(await (await fetch(`${this.url}/metrics`)).text())[1]);
    for (let before = await cpuSeconds(); ; ) {
      await sleep(500);
      const now = await cpuSeconds();
      if (now - before < 0.08) return;
      before = now;
    }
  }

  /** On disk, with MongoDB's own indexes but without its journal. */
  async storedBytes() {
    if (this.store === 'embedded') return statSync(path.join(this.folder, 'xylem.mdb')).size;
    const client = new MongoClient(this.flags[1]);
    await client.db('admin').command({ fsync: 1 });
    const { totalSize } = await client.db('xylem').stats();
    await client.close();
    return totalSize;
  }

  importFolder(collection, folder) {
    return promisify(execFile)(process.execPath, [
      CLI,
      'import',
      folder,
      '--collection',
      collection,
      '--url',
      this.url,
    ]);
  }

  send(route, headers, body) {
    return new Promise((resolve, reject) => {
      const request = http.request(
        this.url + route,
        { agent, method: body ? 'POST' : 'GET', headers },
        async (response) => resolve(JSON.parse(Buffer.concat(await response.toArray()))),
      );
      request.on('error', reject).end(body);
    });
  }

  async post(headers, body) {
    const { data, errors } = await this.send('/graphql', headers, body);
    if (errors) throw new Error(JSON.stringify(errors));
    return data;
  }

  graphql(query, variables) {
    return this.post({ 'content-type': 'application/json' }, JSON.stringify({ query, variables }));
  }

  /** Stores one document through a multipart upload. */
  upload(collection, uri, bytes) {
    const query =
      'mutation ($collection: String!, $uri: String, $file: Upload) { putDocument(collection: $collection, source: { uri: $uri, file: $file }) { version } }';
    const boundary = 'xylem-bench-boundary';
    const part = (name) => `--${boundary}\r\nContent-Disposition: form-data; name=${name}\r\n\r\n`;
    const head = `${part('"operations"')}${JSON.stringify({ query, variables: { collection, uri } })}\r\n${part('"map"')}{"0":["variables.file"]}\r\n${part('"0"; filename="file"')}`;
    const body = Buffer.concat([Buffer.from(head), bytes, Buffer.from(`\r\n--${boundary}--\r\n`)]);
    return this.post(
      { 'content-type': `multipart/form-data; boundary=${boundary}`, 'apollo-require-preflight': '1' },
      body,
    );
  }
}

export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** Interpolates between neighbours: by nearest rank, the lower quartile of three runs would be their median. */
export function quantile(times, share) {
  const sorted = times.toSorted((a, b) => a - b);
  const rank = (times.length - 1) * share;
  const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return below + (above - below) * (rank % 1);
}

export const median = (times) => quantile(times, 0.5);

/** Warm times in ms for each action. They take turns, so that a noisy moment hits all of them alike. */
export async function sample(actions, runs = 40, warmUps = 20) {
  const times = actions.map(() => []);
  for (let run = -warmUps; run < runs; run++) {
    for (let turn = 0; turn < actions.length; turn++) {
      const index = (turn + run + warmUps) % actions.length;
      const time = await timed(actions[index]);
      if (run >= 0) times[index].push(time);
    }
  }
  return times;
}

/** The median, with the quartiles. */
export function spread(times) {
  const digits = median(times) < 100 ? 1 : 0;
  return `${median(times).toFixed(digits)} (${quantile(times, 0.25).toFixed(digits)}–${quantile(times, 0.75).toFixed(digits)})`;
}

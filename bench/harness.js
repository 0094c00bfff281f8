// Runs the real `xylem serve` in a process of its own, and times requests to it over HTTP.

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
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

const STORES = ['embedded', 'mongodb'];

/** The comparisons with peers multiply the size of their data by this, so that they can be tried quickly. */
export const SCALE = Number(process.env.XYLEM_BENCH_SCALE ?? 1);
if (!(SCALE > 0)) throw new Error('XYLEM_BENCH_SCALE must be a number above 0, such as 0.1');

/** Both stores, or the one that XYLEM_BENCH_STORE names. */
function chosenStores() {
  const chosen = process.env.XYLEM_BENCH_STORE;
  if (chosen && !STORES.includes(chosen)) throw new Error(`XYLEM_BENCH_STORE must be ${STORES.join(' or ')}`);
  if (chosen === 'embedded' || hasMongod()) return chosen ? [chosen] : STORES;
  reportNote('Skipped MongoDB: there is no mongod on PATH or in MONGOD_BIN.');
  return chosen ? [] : ['embedded'];
}

async function withServer(store, dataSet, measure) {
  const folder = mkdtempSync(path.join(tmpdir(), 'xylem-bench-'));
  const mongod = store === 'mongodb' ? await startMongod() : undefined;
  if (mongod) reportNote(`MongoDB is version ${await mongodbVersion(mongod.uri)}.`);
  const server = new BenchServer(store, folder, mongod ? ['--mongodb', mongod.uri] : ['--data', folder]);
  try {
    await (dataSet ? startWithData(server, dataSet) : server.start());
    await measure(server);
  } finally {
    await server.stop();
    await mongod?.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Calls `measure(server)` with a new server on each store, one after the other.
 * The server is empty, unless there is a `dataSet`: a `name`, and a function `load(server)` that stores the data.
 */
export async function onEachStore(measure, dataSet) {
  for (const store of chosenStores()) await withServer(store, dataSet, measure);
}

/** Like `onEachStore`, but calls `measure(servers)` once, so that a slow peer is timed once beside all of them. */
export async function onAllStores(measure, dataSet) {
  const startNext = async ([store, ...rest], servers) => {
    if (store) await withServer(store, dataSet, (server) => startNext(rest, [...servers, server]));
    else if (servers.length > 0) await measure(servers);
  };
  await startNext(chosenStores(), []);
}

/**
 * With XYLEM_BENCH_DATA, an embedded store is copied to that folder once it is loaded, and later runs start from a copy
 * of that. So they never see what an earlier run's queries or edits stored.
 */
async function startWithData(server, { name, load }) {
  const keptFolder = server.store === 'embedded' && process.env.XYLEM_BENCH_DATA;
  const kept = keptFolder && path.join(keptFolder, name);
  if (kept && existsSync(kept)) cpSync(kept, server.folder, { recursive: true });
  else {
    await server.start();
    await load(server);
    await server.settle();
    await server.stop();
    if (kept) {
      cpSync(server.folder, `${kept}.partial`, { recursive: true });
      renameSync(`${kept}.partial`, kept);
    }
  }
  await server.start();
}

async function mongodbVersion(uri) {
  const client = new MongoClient(uri);
  const { version } = await client.db('admin').command({ buildInfo: 1 });
  await client.close();
  return version;
}

class BenchServer {
  constructor(store, folder, flags) {
    Object.assign(this, { store, folder, flags, name: `Xylem, ${store}` });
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

export const geometricMean = (ratios) =>
  Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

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
  if (times.length === 1) return `${times[0].toFixed(digits)} (one run)`;
  return `${median(times).toFixed(digits)} (${quantile(times, 0.25).toFixed(digits)}–${quantile(times, 0.75).toFixed(digits)})`;
}

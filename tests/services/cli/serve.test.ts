import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { afterEach, expect, inject, it, vi } from 'vitest';
import { freePort, startMongod } from '../../support/mongod.js';
import { Client, onEachStore, scratchPath } from '../../support/server.ts';
import { BINARY, ENV, xylem } from './binary.ts';

const running = [];
afterEach(() => {
  for (const child of running.splice(0)) child.kill('SIGKILL');
});

async function serve({ data, mongodb }, flags = ['--port', '0']) {
  const env = { ...ENV, XYLEM_DATA: data ?? '', MONGODB_URI: mongodb ?? '', XYLEM_LOG_LEVEL: 'error' };
  const child = spawn(process.execPath, [BINARY, 'serve', ...flags], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  running.push(child);
  const banner = `${await once(child.stdout, 'data')}`;
  const stop = async (signal) => child.kill(signal) && (await once(child, 'exit'))[0];
  return Object.assign(new Client(), { url: /http:\/\/[^/]+/.exec(banner)[0], banner, stop });
}

onEachStore('xylem serve', (newStore) => {
  it('says where it listens, stops cleanly on SIGTERM, and keeps what it acknowledged through kill -9', async () => {
    const store = newStore();
    const port = await freePort();
    const first = await serve(store, ['--port', `${port}`]);
    expect(first.banner).toContain(
      `http://127.0.0.1:${port}/graphql, using ${store.mongodb ? 'MongoDB at' : 'the embedded store in'}`,
    );
    await first.put('c', { a: '<a/>' });
    expect(await first.stop('SIGTERM')).toBe(0);

    const second = await serve(store);
    const acknowledged = ['a'];
    const writers = Array.from({ length: 4 }, async (_, writer) => {
      for (let count = 0; ; count++)
        acknowledged.push((await second.put('c', { [`${writer}-${count}`]: '<a/>' }))[0].uri);
    });
    const settled = Promise.allSettled(writers);
    await vi.waitFor(() => expect(acknowledged.length).toBeGreaterThan(30), 60_000);
    await second.stop('SIGKILL');
    await settled;

    const { nodes } = await (await serve(store)).select('c', '/a', 'nodes { document { uri } }', 'first: 10000');
    expect(nodes.map((node) => node.document.uri)).toEqual(expect.arrayContaining(acknowledged));
  });

  it('shares one store between two processes', async () => {
    const store = newStore();
    const servers = [await serve(store), await serve(store)];
    for (let count = 0; count < 10; count++) {
      await servers[count % 2].put('c', { a: `<n>${count}</n>` });
      expect(await servers[1 - (count % 2)].document('c', 'a', 'version xml')).toEqual({
        version: count + 1,
        xml: `<n>${count}</n>`,
      });
    }
  });
});

it.skipIf(!inject('mongodb'))('is healthy only while MongoDB answers', async () => {
  const mongod = await startMongod();
  try {
    const server = await serve({ mongodb: `${mongod.uri}/?serverSelectionTimeoutMS=1000` });
    const health = async () => (await fetch(`${server.url}/healthz`)).status;
    await server.put('c', { a: '<a>kept</a>' });
    expect(await health()).toBe(200);
    await mongod.kill();
    expect(await health()).toBe(503);
    expect((await server.failure('{ collections { name } }')).code).toBe('UNAVAILABLE');
    await mongod.resume();
    await vi.waitFor(async () => expect(await health()).toBe(200), 30_000);
    expect(await server.texts('c', '/a')).toEqual(['kept']);
  } finally {
    await mongod.stop();
  }
});

it('answers only to loopback names, and gives unreadable requests a code', async () => {
  const server = await serve({ data: scratchPath() });
  const [response] = await once(get(`${server.url}/healthz`, { headers: { host: 'elsewhere.example' } }), 'response');
  expect(response.resume().statusCode).toBe(403);
  expect((await server.request('', {}, { body: '{' })).errors[0].extensions.code).toBe('BAD_USER_INPUT');
  const form = new FormData();
  form.set('operations', '{"query":"mutation { deleteCollection(name: \\"c\\") }"}');
  form.set('map', '{}');
  expect((await server.request('', {}, { headers: {}, body: form })).errors[0].message).toContain(
    'Cross-Site Request Forgery',
  );
});

it.each([
  [['--port', 'http'], "--port (XYLEM_PORT) must be a whole number from 0 to 65535, not 'http'"],
  [['--host', '0.0.0.0'], '--allow-unauthenticated'],
])('refuses %j', async (flags, message) => {
  const { status, stderr } = await xylem(['serve', '--data', scratchPath(), ...flags]);
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
});

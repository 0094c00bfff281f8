// Most tests replace the feed behind `changes` with their own, to reach cases that are hard to cause with the real one.

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { SCHEMA } from '../../../../dist/services/gateway/graphql/schema.js';
import { XylemError } from '../../../../dist/workers/protocol/errors.js';
import { ask, bearer, codesOf, connect, createKey, keysOf, send } from '../../../support/http.ts';
import { anyStore, TestServer, useServer } from '../../../support/server.ts';

const feed = { subscribe: undefined };
const field = SCHEMA.getSubscriptionType().getFields().changes;
const real = { subscribe: field.subscribe, resolve: field.resolve };

const FEED = 'subscription { changes { uri } }';
const gauge = async (server, name) =>
  Number(new RegExp(`^xylem_${name} (\\d+)`, 'm').exec((await send(server, 'GET', '/metrics')).text)[1]);

let open = 0;
/** Like the real feed, it ends on `return` even while a `next` is waiting. */
function oneEventThenSilence() {
  const leaving = new AbortController();
  async function* events() {
    open++;
    try {
      yield 'first';
      if (!leaving.signal.aborted) await once(leaving.signal, 'abort');
    } finally {
      open--;
    }
  }
  const iterator = events();
  const finish = iterator.return.bind(iterator);
  return Object.assign(iterator, { return: () => leaving.abort() ?? finish() });
}
beforeEach(() => {
  feed.subscribe = oneEventThenSilence;
  field.subscribe = () => feed.subscribe();
  field.resolve = (uri) => ({ uri });
  return () => Object.assign(field, real);
});

describe('subscriptions', () => {
  const server = useServer(anyStore, { maxSubscriptions: 3, maxSockets: 2, maxMessageBytes: 2000, logLevel: 'silent' });
  const expectAllEnded = () =>
    vi.waitFor(async () => expect([open, await gauge(server, 'subscriptions')]).toEqual([0, 0]), 5000);
  const withClient = async (use) => {
    const client = await connect(server);
    await use(client);
    client.socket.terminate();
    await expectAllEnded();
    await vi.waitFor(async () => expect(await gauge(server, 'web_sockets')).toBe(0), 5000);
  };

  it('end when the client unsubscribes or vanishes', () =>
    withClient(async (client) => {
      expect(await client.run(FEED)).toEqual({ data: { changes: { uri: 'first' } } });
      client.post({ type: 'complete', id: '1' });
      await expectAllEnded();
      await client.run(FEED);
      expect(open).toBe(1);
    }));

  it('end even if their id was used again, or their feed never finishes', () =>
    withClient(async (client) => {
      const subscribe = { type: 'subscribe', id: 'x', payload: { query: FEED } };
      for (const message of [subscribe, { type: 'complete', id: 'x' }, subscribe]) client.post(message);
      await client.next();
      feed.subscribe = async function* () {
        yield 'first';
        await new Promise(() => {});
      };
      await client.run(FEED);
    }));

  it.each([
    [new XylemError('NOT_FOUND', 'gone', { uri: 'a' }), 'gone', { code: 'NOT_FOUND', uri: 'a' }],
    [new TypeError('private'), 'internal error; the server log has the details', { code: 'INTERNAL_SERVER_ERROR' }],
  ])('give a coded error for %s, at the start and later', (error, message, extensions) =>
    withClient(async (client) => {
      feed.subscribe = () => Promise.reject(error);
      expect((await client.run(FEED)).errors).toMatchObject([{ message, extensions }]);
      feed.subscribe = async function* () {
        yield 'first';
        throw error;
      };
      await client.run(FEED);
      expect(await client.next()).toEqual({ id: '2', type: 'error', payload: [{ message, extensions }] });
    }),
  );

  it('give the errors that HTTP gives', () =>
    withClient(async (client) => {
      for (const [query, variables] of [
        ['{'],
        ['{ nothing, nowhere }'],
        ['query ($n: String!) { collection(name: $n) { name } }', { n: 1 }],
        ['{ select(xpath: "/") { totalCount } }'],
        [`{ node(id: "") ${'{ parent '.repeat(60)} { id } ${'}'.repeat(60)} }`],
      ]) {
        const { errors } = await ask(server, null, query, variables);
        expect(errors.length).toBeGreaterThan(0);
        expect((await client.run(query, variables)).errors, query).toEqual(errors);
      }
      expect((await ask(server, null, FEED)).errors[0].message).toContain('needs a WebSocket');
    }));

  it('are limited in number, as are sockets and the size of messages', () =>
    withClient(async (client) => {
      for (let count = 0; count < 3; count++) await client.run(FEED);
      expect(codesOf(await client.run(FEED))).toEqual(['LIMIT_EXCEEDED']);
      const second = await connect(server);
      await expect(connect(server)).rejects.toThrow('503');
      second.start(`{ __typename ${' '.repeat(2000)} }`);
      expect(await second.closed).toBe(1009);
    }));

  it.each([['text'], ['{"type":"next","id":"1","payload":{}}']])('close the socket on the message %s', (message) =>
    withClient(async (client) => {
      client.socket.send(message);
      expect(await client.closed).toBe(4400);
    }),
  );

  it('pause while a client has stopped reading, and go on when it reads again', () =>
    withClient(async (client) => {
      let pulled = 0;
      feed.subscribe = async function* () {
        for (; pulled < 400; pulled++) yield 'x'.repeat(256 << 10);
      };
      client.socket.pause();
      client.start(FEED);
      await vi.waitFor(() => expect(pulled).toBeGreaterThan(0), 10_000);
      await sleep(500);
      expect(pulled).toBeLessThan(100);
      client.socket.removeAllListeners('message').resume();
      await vi.waitFor(() => expect(pulled).toBe(400), 20_000);
    }));
});

it('drops a client that answers no ping, and keeps one that does', async () => {
  const server = await new TestServer().start({ ...anyStore(), idleTimeoutMs: 1000 });
  const [alive, silent] = [await connect(server), await connect(server, null, { autoPong: false })];
  await silent.run(FEED);
  await silent.closed;
  await vi.waitFor(() => expect(open).toBe(0));
  expect((await alive.run('{ __typename }')).data).toBeDefined();
  await server.close();
});

it('checks the real feed against the key, and ends it when the key is revoked', async () => {
  Object.assign(field, real);
  const server = await new TestServer().start(anyStore());
  const [key, admin] = [await createKey(server, 'read', ['c']), await createKey(server, 'admin')];
  await vi.waitFor(async () => expect((await ask(server, null, '{ __typename }')).status).toBe(401), 5000);
  const client = await connect(server, key);
  expect(codesOf(await client.run(FEED))).toEqual(['FORBIDDEN']);
  const opening = vi.spyOn(server.database.feed, 'open');
  const first = client.run('subscription { changes(collection: "c") { uri } }');
  await vi.waitFor(() => expect(opening).toHaveResolved());
  await send(server, 'PUT', '/collections/c/documents/a', bearer(admin), '<a/>');
  expect((await first).data).toEqual({ changes: { uri: 'a' } });
  await keysOf(server).revoke(key.split('_')[1]);
  const [, , signal] = opening.mock.calls[0];
  expect([await client.closed, signal.aborted]).toEqual([4401, true]);
  await server.close();
});

it('answers a mutation that is under way when the server stops, and then closes the socket', async () => {
  const server = await new TestServer().start(anyStore());
  const client = await connect(server);
  await client.run(FEED);
  let closing;
  const { writer } = server.database;
  const put = writer.putDocuments.bind(writer);
  writer.putDocuments = (...args) => {
    closing = server.close();
    return put(...args);
  };
  const reply = await client.run('mutation { putDocument(source: { uri: "a", xml: "<a/>" }) { version } }');
  expect([reply.data, await client.closed, open]).toEqual([{ putDocument: { version: 1 } }, 1001, 0]);
  await closing;
});

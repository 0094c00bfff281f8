// A MongoDB that keeps its connections open and stops answering, or stops acknowledging.

import { describe, expect, inject, it, onTestFinished, vi } from 'vitest';
import { openStore } from '../../../dist/services/storage/open.js';
import { startMongod, startReplicaSet } from '../../support/mongod.js';
import { TestServer } from '../../support/server.ts';
import { hooked, played } from './played.ts';
import { ServerProcess, xylem } from './server-process.js';

const PUT = 'mutation ($xml: String!) { putDocument(source: { uri: "a", xml: $xml }) { version } }';
const QUICK = { env: { XYLEM_STORE_TIMEOUT_MS: '2000' } };
const unavailable = (text) => ({ code: 'UNAVAILABLE', message: expect.stringMatching(text) });

async function probes({ url }) {
  const replies = await Promise.all(['healthz', 'readyz'].map((route) => fetch(`${url}/${route}`)));
  return replies.map(({ status }) => status);
}

describe.skipIf(!inject('mongodb'))('MongoDB', () => {
  it('frozen: requests and commands fail, metrics answer, and the server stops when told', async () => {
    const mongod = await startMongod();
    onTestFinished(() => mongod.stop());
    const store = ['--mongodb', mongod.uri];
    const key = (await xylem(['keys', 'create', '--role', 'admin', ...store])).stdout.trim();
    const server = await ServerProcess.start(store, QUICK);
    onTestFinished(() => server.kill());
    const send = (route, options = {}, secret = key) =>
      fetch(`${server.url}/${route}`, { headers: { authorization: `Bearer ${secret}` }, ...options });
    const put = () => send('collections/c/documents/a', { method: 'PUT', body: Buffer.from('<a/>') });
    expect([(await put()).status, await probes(server)]).toEqual([201, [200, 200]]);

    mongod.freeze();
    const commands = [['query', '/a'], ['verify']].map((args) => xylem([...args, ...store], QUICK));
    expect(await probes(server)).toEqual([503, 503]);
    const refused = await put();
    expect([refused.status, (await refused.json()).errors[0].message]).toEqual([
      503,
      expect.stringMatching(/^the store failed: .*; nothing was stored$/),
    ]);
    expect(await (await send('metrics')).text()).toMatch(/xylem_store_failures_total{reason="timeout"} [1-9]/);
    expect((await send('metrics', {}, 'wrong')).status).toBe(401);
    for (const { code } of await Promise.all(commands)) expect(code).toBe(3);

    mongod.thaw();
    await vi.waitFor(async () => expect((await put()).status).toBe(200), { timeout: 60_000 });
    mongod.freeze();
    server.child.kill('SIGTERM');
    expect(await server.exited).toEqual([0, null]);
  });

  it('without its majority: writes fail with their outcome, and no secondary is read', async () => {
    const replicas = await startReplicaSet({ keepsPrimary: true });
    onTestFinished(replicas.stop);
    const [primary, secondary] = replicas.members;
    const patient = await played({ mongodb: replicas.uri });
    await patient.put('default', 'a', '<first/>');
    const direct = ({ uri }) => openStore({ mongodb: `${uri}/xylem?directConnection=true` });
    await expect(direct(secondary)).rejects.toThrow('is not its primary');
    const store = await direct(primary);
    expect(await store.readHead('default').finally(() => store.close())).toMatchObject({ version: 2 });

    const server = await new TestServer().start({ mongodb: replicas.uri, logLevel: 'silent', storeTimeoutMs: 1000 });
    onTestFinished(() => server.close());
    await server.data(PUT, { xml: '<second/>' });
    const guard = server.database.engine.store;
    const real = guard.store;
    guard.store = hooked(real, 'swapHead', (call) => {
      guard.store = real;
      secondary.freeze();
      return call();
    });
    expect(await server.failure(PUT, { xml: '<third/>' })).toMatchObject(
      unavailable(/may or may not have been stored/),
    );
    const [failure, statuses, command] = await Promise.all([
      server.failure(
        'mutation { putView(name: "v", fields: [{ name: "f" }], mappings: [{ xpath: "/*", columns: [{ name: "f", xpath: "." }] }]) { name } }',
      ),
      probes(server),
      xylem(['query', '/*', '--mongodb', replicas.uri], QUICK),
    ]);
    expect([failure, statuses, command.code]).toMatchObject([unavailable(/nothing was stored$/), [503, 503], 3]);
    expect(await server.string('default', 'name(/*)')).toBe('second');

    secondary.thaw();
    await vi.waitFor(async () => expect(await probes(server)).toEqual([200, 200]), { timeout: 60_000 });
    expect(await server.string('default', 'name(/*)')).toBe('third');
  });
});

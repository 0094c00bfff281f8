// The real command, in processes of its own.

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { promisify } from 'node:util';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ask, bearer, codesOf, connect, send } from '../../../support/http.ts';
import { onEachStore, scratchPath, useServer } from '../../../support/server.ts';

const CLI = 'dist/services/cli/main.js';
const TYPENAME = '{ __typename }';
const node = (...args) => promisify(execFile)(process.execPath, args).catch((failure) => failure);
const xylem = (...args) => node(CLI, ...args);

onEachStore('xylem keys', (newStore) => {
  const server = useServer(newStore);
  const keys = (...args) => {
    const { data, mongodb } = server.settings;
    return xylem('keys', ...args, ...(mongodb ? ['--mongodb', mongodb] : ['--data', data]));
  };

  it('takes effect in a running server by the time it ends', async () => {
    const key = (await keys('create', '--role', 'read', '--collection', 'a', '--collection', 'b')).stdout.trim();
    expect((await ask(server, null, TYPENAME)).status).toBe(401);
    expect(codesOf(await ask(server, key, '{ b: collection(name: "b") { name } collection { name } }'))).toEqual([
      'FORBIDDEN',
    ]);
    const client = await connect(server, key);
    expect((await keys('revoke', key)).stderr).toContain('No key is left');
    expect([(await ask(server, key, TYPENAME)).status, await client.closed]).toEqual([401, 4401]);
    const { stdout } = await keys('list');
    expect(stdout).toMatch(new RegExp(`\n${key.split('_')[1]} +read +a,b +[\\d-]{10} +[\\d-]{10}\n$`));
    expect(await keys('revoke', 'absent')).toMatchObject({ code: 1, stderr: expect.stringContaining('no key absent') });
  });
});

it('logs requests by id without their secrets, counts them, and drains on SIGTERM', async () => {
  const data = scratchPath();
  const { id, key } = JSON.parse((await xylem('keys', 'create', '--role', 'admin', '--json', '--data', data)).stdout);
  const child = spawn(process.execPath, [
    CLI,
    'serve',
    '--port',
    '0',
    '--workers',
    '1',
    '--data',
    data,
    '--log-level',
    'debug',
  ]);
  onTestFinished(() => child.kill('SIGKILL'));
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  const server = { url: /http:\/\/[^/\s]+/.exec(await once(child.stdout, 'data'))[0] };

  const store = 'mutation Store { putDocument(source: { uri: "private", xml: "<private></a>" }) { uri } }';
  expect((await ask(server, key, store, {}, { 'x-request-id': 'mine-1' })).headers['x-request-id']).toBe('mine-1');
  await send(server, 'POST', '/graphql', { ...bearer(key), 'content-type': 'application/json' }, '<private/>');
  await ask(server, key, TYPENAME, {}, { 'x-request-id': key });
  const refused = await send(server, 'GET', `/collections/private/documents/private?key=${key}`, bearer(`${key}0`));
  const { text } = await send(server, 'GET', '/metrics', bearer(key));
  expect(text).toContain('xylem_errors_total{code="MALFORMED_XML"} 1\n');
  expect(text).toContain('xylem_request_duration_seconds_count{route="documents",method="GET",status="401"} 1\n');
  expect(text).toContain('process_resident_memory_bytes');

  const client = await connect(server, key);
  const headers = { ...bearer(key), expect: '100-continue' };
  const upload = request(`${server.url}/collections/c/documents/a`, { method: 'PUT', headers });
  await once(upload, 'continue');
  child.kill('SIGTERM');
  expect(await client.closed).toBe(1001);
  await vi.waitFor(() => expect(send(server, 'GET', '/healthz')).rejects.toThrow());
  expect((await once(upload.end('<private/>'), 'response'))[0].resume().statusCode).toBe(201);
  expect(await once(child, 'close')).toEqual([0, null]);

  expect(log.trim().split('\n').map(JSON.parse)).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ requestId: 'mine-1', keyId: id, operation: 'Store', codes: ['MALFORMED_XML'] }),
      expect.objectContaining({ requestId: refused.headers['x-request-id'], level: 30, status: 401 }),
    ]),
  );
  expect(log).not.toMatch(new RegExp(`private|${key.split('_')[2]}`));
});

it('keeps passwords out of the log, and out of the error for a bad connection string', async () => {
  const script = `
    import { createLogger } from './dist/services/gateway/observability/logger.js';
    const cause = new Error('cannot reach mongodb://me:hunter2@127.0.0.1/x');
    createLogger('info').error({ err: Object.assign(new Error('failed', { cause }), { body: 'hunter2' }) });`;
  const { stderr } = await node('--input-type=module', '-e', script);
  expect([stderr.includes('hunter2'), JSON.parse(stderr).err.cause.message]).toEqual([
    false,
    'cannot reach mongodb://***@127.0.0.1/x',
  ]);

  const { openStore } = await import('../../../../dist/services/storage/open.js');
  for (const mongodb of [
    'mongodb://me:hunter2@',
    'mongo://me:hunter2@127.0.0.1',
    'mongodb://me:hunter2@127.0.0.1:port',
  ])
    await expect(openStore({ mongodb })).rejects.toThrow(/^the MongoDB connection string is not valid(?!.*hunter2)/);
});

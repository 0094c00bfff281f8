import { duplexPair } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { auditServer } from 'graphql-http';
import { describe, expect, it } from 'vitest';
import { openGateway } from '../../../../dist/services/gateway/server.js';
import { ask, codesOf, connect, createKey, send } from '../../../support/http.ts';
import { anyStore, testSettings, useServer } from '../../../support/server.ts';

const TYPENAME = '{ __typename }';
const JSON_TYPE = { 'content-type': 'application/json' };

describe('GraphQL over HTTP', () => {
  const server = useServer(anyStore, { corsOrigins: 'https://app.example, http://b.example/' });

  it('passes the graphql-http audit', async () => {
    const results = await auditServer({ url: `${server.url}/graphql` });
    expect(results.length).toBeGreaterThan(50);
    expect(results.filter(({ status }) => status !== 'ok').map(({ name }) => name)).toEqual([]);
  });

  it('takes gzip, and a request that offers an upgrade to HTTP/2', async () => {
    const body = JSON.stringify({ query: TYPENAME });
    const h2c = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    for (const [headers, bytes] of [
      [{ 'content-encoding': 'gzip' }, gzipSync(body)],
      [h2c, body],
    ])
      expect((await send(server, 'POST', '/graphql', { ...JSON_TYPE, ...headers }, bytes)).data).toBeDefined();
  });

  it('refuses JSON that is not UTF-8, and forms that it cannot read', async () => {
    const latin1 = Buffer.from('{"query":"{ collection(name: \\"é\\") { name } }"}', 'latin1');
    expect(codesOf(await send(server, 'POST', '/graphql', JSON_TYPE, latin1))).toEqual(['BAD_USER_INPUT']);
    const early = '--b\r\nContent-Disposition: form-data; name="0"; filename="a"\r\n\r\n';
    for (const [parameter, body] of [
      ['x=y', 'text'],
      ['boundary=b', 'text'],
      ['boundary=b', `${early}${'x'.repeat(1 << 20)}\r\n--b--`],
    ]) {
      const reply = await send(
        server,
        'POST',
        '/graphql',
        { 'content-type': `multipart/form-data; ${parameter}` },
        body,
      );
      expect([reply.status, ...codesOf(reply)]).toEqual([400, 'BAD_USER_INPUT']);
    }
  });

  it('accepts requests only from web pages of the origins in --cors-origins', async () => {
    const preflight = { 'access-control-request-method': 'PUT', 'access-control-request-headers': 'if-match' };
    const path = '/collections/c/documents/a';
    expect((await send(server, 'OPTIONS', path, { ...preflight, origin: 'http://b.example' })).headers).toMatchObject({
      'access-control-allow-origin': 'http://b.example',
      'access-control-allow-headers': 'if-match',
    });
    const listed = await ask(server, null, TYPENAME, {}, { origin: 'https://app.example' });
    expect([listed.status, listed.headers['access-control-allow-origin']]).toEqual([200, 'https://app.example']);
    const other = await ask(server, null, TYPENAME, {}, { origin: 'https://other.example' });
    expect([other.status, other.headers['access-control-allow-origin']]).toEqual([403, undefined]);
    expect((await connect(server, null, { origin: 'https://app.example' })).greeting.type).toBe('connection_ack');
    expect(() => testSettings({ corsOrigins: 'app.example' })).toThrow('--cors-origins');
  });

  it.each([
    [{ origin: 'http://localhost:1' }],
    [{ origin: 'null' }],
    [{ host: 'rebound.example' }],
    [{ host: 'localhost.rebound.example' }],
    [{ 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' }],
  ])('refuses %j on every route while there are no keys', async (headers) => {
    for (const path of ['/graphql?query={__typename}', '/collections/c/documents/a', '/metrics'])
      expect(codesOf(await send(server, 'GET', path, headers)), path).toEqual(['FORBIDDEN']);
    await expect(connect(server, null, { headers })).rejects.toThrow('403');
  });

  it('accepts requests from its own web pages', async () => {
    expect((await ask(server, null, TYPENAME, {}, { origin: server.url })).status).toBe(200);
    expect((await connect(server, null, { origin: server.url })).greeting.type).toBe('connection_ack');
  });
});

it('gives full access to a connection made inside the process', async () => {
  const gateway = await openGateway(testSettings(anyStore()));
  await createKey(gateway, 'read');
  const [ours, theirs] = duplexPair();
  gateway.serveOwner(theirs);
  ours.write(
    'PUT /collections/c/documents/a HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: 4\r\n\r\n<a/>',
  );
  expect(await text(ours)).toMatch(/^HTTP\/1.1 201/);
  await gateway.close();
});

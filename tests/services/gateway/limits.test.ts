import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { getIntrospectionQuery } from 'graphql';
import { describe, expect, it, vi } from 'vitest';
import { ask, codesOf, connect, send } from '../../support/http.ts';
import { anyStore, useServer } from '../../support/server.ts';

const times = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join(' ');
const refusalOf = ({ errors: [{ message, extensions }] }) => `${extensions.code} ${/--[a-z-]+/.exec(message)}`;
const nested = (depth) => `{ node(id: "") ${'{ parent '.repeat(depth - 2)} { id } ${'}'.repeat(depth - 2)} }`;

describe('limits of a query', () => {
  const server = useServer(anyStore, { maxQueryCost: 10_000 });

  it('let through introspection and what real clients send', async () => {
    const everything = { descriptions: true, specifiedByUrl: true, inputValueDeprecation: true, oneOf: true };
    await server.data(getIntrospectionQuery(everything));
    await server.data(`{ ${times(2000, (n) => `a${n}: collection(name: "c${n}") { name }`)} }`);
    await server.data(
      `{ collections { ${times(100, (n) => `...F${n}`)} } } ${times(100, (n) => `fragment F${n} on Collection { __typename name }`)}`,
    );
    expect(codesOf(await server.request(nested(50)))).toEqual(['BAD_USER_INPUT']);
    expect((await server.failure('{ ...A } fragment A on Query { ...A }')).message).toContain('within itself');
  });

  const doubling = times(
    40,
    (n) => `fragment F${n} on XmlNode { a: parent { ...F${n + 1} } b: parent { ...F${n + 1} } }`,
  );
  it.each([
    ['deep fields', 'depth', nested(51)],
    ['brackets too deep to parse', 'depth', `{ node(id: ${'['.repeat(45_000)}`],
    ['a chain of fragments', 'depth', `{ ...F0 } ${times(3000, (n) => `fragment F${n} on Query { ...F${n + 1} }`)}`],
    ['aliases', 'aliases', `{ ${times(2001, (n) => `a${n}: __typename`)} }`],
    ['tokens', 'tokens', `{ __typename ${'@a '.repeat(30_000)} }`],
    ['a repeated field', 'tokens', `{ ${'__typename '.repeat(40_000)} }`],
    [
      'the same in an unused fragment',
      'tokens',
      `{ __typename } fragment F on Query { ${'__typename '.repeat(40_000)} }`,
    ],
    [
      'the same under a name used twice',
      'tokens',
      `{ ...F } fragment F on Query { ${'a '.repeat(40_000)} } fragment F on Query { a }`,
    ],
    ['fragments that double', 'tokens', `{ node(id: "") { ...F0 } } ${doubling}`],
    [
      'introspection many times',
      'tokens',
      `{ ${times(1000, (n) => `a${n}: __schema { types { fields { name } } }`)} }`,
    ],
  ])('refuse %s, over HTTP and WebSocket', async (_, limit, query) => {
    const client = await connect(server);
    for (const reply of [await server.request(query), await client.run(query)])
      expect(refusalOf(reply)).toBe(`LIMIT_EXCEEDED --max-query-${limit}`);
    client.socket.close();
  });

  it('charge for what a reply holds, not for the size of its pages', async () => {
    await server.put('c', { a: `<a>${'<b/>'.repeat(200)}</a>` });
    const query = (xpath) =>
      `{ select(collection: "c", xpath: "//b", first: 10000) { nodes { select(xpath: "${xpath}", first: 10000) { nodes { name } } } } }`;
    expect((await server.data(query('.'))).select.nodes).toHaveLength(200);
    const { errors } = await server.request(query('../b'));
    expect([errors.length, refusalOf({ errors })]).toEqual([1, 'LIMIT_EXCEEDED --max-query-cost']);
  });
});

describe('limits of uploads and load', () => {
  const settings = { maxRequestBytes: 400_000, maxInFlightBytes: 300_000, maxRequests: 2, logLevel: 'silent' };
  const server = useServer(anyStore, settings);
  const xml = (size) => `<a>${'x'.repeat(size - 7)}</a>`;
  const put = (size) => send(server, 'PUT', '/collections/c/documents/a', {}, xml(size));
  const expectGauge = (line) =>
    vi.waitFor(async () => expect((await send(server, 'GET', '/metrics')).text).toContain(`\nxylem_${line}\n`), 5000);
  const begin = (path, method, headers, start) => {
    const upload = request(server.url + path, { method, headers, agent: false }).on('error', () => {});
    upload.write(start);
    return upload;
  };
  const PUT_FILE = 'mutation ($file: Upload) { putDocument(source: { file: $file }) { uri } }';

  it('refuse a large upload while others use up --max-in-flight-bytes, but no small request', async () => {
    const first = begin('/collections/c/documents/first', 'PUT', {}, xml(250_000));
    await expectGauge('upload_bytes_in_flight 250000');
    const shed = await put(100_000);
    expect([shed.status, shed.headers['retry-after']]).toEqual([503, '1']);
    for (const reply of [
      shed,
      await ask(server, null, '{ __typename }', { padding: xml(100_000) }),
      await server.upload(PUT_FILE, { file: null }, { file: new File([xml(100_000)], 'a') }),
    ])
      expect(refusalOf(reply)).toBe('UNAVAILABLE --max-in-flight-bytes');
    expect((await put(60_000)).status).toBe(201);

    const second = begin('/collections/c/documents/second', 'PUT', {}, '<a>');
    await expectGauge('requests_in_flight 2');
    expect(refusalOf(await ask(server, null, '{ __typename }'))).toBe('UNAVAILABLE --max-requests');
    for (const upload of [first, second]) upload.destroy();
    await expectGauge('upload_bytes_in_flight 0');
    expect((await put(250_000)).status).toBe(200);
  });

  it('refuse an oversized request as a permanent error, also if it is compressed or has no Content-Length', async () => {
    expect(refusalOf(await put(500_000))).toBe('LIMIT_EXCEEDED --max-request-bytes');
    const gzip = { 'content-type': 'application/json', 'content-encoding': 'gzip' };
    expect(codesOf(await send(server, 'POST', '/graphql', gzip, gzipSync(Buffer.alloc(20 << 20))))).toEqual([
      'LIMIT_EXCEEDED',
    ]);
    const form = begin('/graphql', 'POST', { 'content-type': 'multipart/form-data; boundary=b' }, xml(500_000));
    expect(codesOf(await json((await once(form, 'response'))[0]))).toEqual(['LIMIT_EXCEEDED']);
    form.destroy();
    await expectGauge('requests_in_flight 0');
  });

  it('store nothing of a form that is cut off after its file', async () => {
    const part = (name, body) => `--b\r\nContent-Disposition: form-data; name=${name}\r\n\r\n${body}\r\n`;
    const start = [
      part('"operations"', JSON.stringify({ query: PUT_FILE, variables: { file: null } })),
      part('"map"', '{"0":["variables.file"]}'),
      part('"0"; filename="cut"', xml(100_000)),
    ].join('');
    const headers = { 'content-type': 'multipart/form-data; boundary=b', 'apollo-require-preflight': '1' };
    const form = begin('/graphql', 'POST', headers, start);
    await expectGauge(`upload_bytes_in_flight ${start.length}`);
    form.destroy();
    await expectGauge('requests_in_flight 0');
    expect(codesOf(await send(server, 'POST', '/graphql', headers, start))).toEqual(['BAD_USER_INPUT']);
    expect(await server.document('default', 'cut', 'uri')).toBeNull();
  });
});

describe('an upload that stalls', () => {
  const server = useServer(anyStore, { idleTimeoutMs: 200 });

  it('times out', async () => {
    const upload = request(`${server.url}/collections/c/documents/a`, { method: 'PUT', agent: false });
    upload.on('error', () => {}).write('<a>');
    const [response] = await once(upload, 'response');
    expect([response.statusCode, refusalOf(await json(response))]).toEqual([408, 'TIMEOUT --idle-timeout-ms']);
    upload.destroy();
  });
});

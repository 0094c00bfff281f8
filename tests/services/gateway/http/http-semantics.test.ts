// Checks the routes against RFC 9110 (HTTP semantics) and RFC 7303 (XML media types).

import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseHttpDate } from '../../../../services/gateway/http/http-date.ts';
import { bearer, codesOf, createKey, send } from '../../../support/http.ts';
import { anyStore, onEachStore, useServer } from '../../../support/server.ts';

const DOCUMENTS = '/collections/c/documents';
const VERSIONS = '/collections/c/versions';
const BATCH = { 'content-type': 'application/vnd.xylem.batch' };
const GZIP = { 'accept-encoding': 'gzip' };
const LONG = `<a>${'x'.repeat(5000)}</a>`;
const LONG_AGO = 'Sun, 06 Nov 1994 08:49:37 GMT';

const part = (uri, xml, fields = {}) => `${JSON.stringify({ uri, bytes: xml.length, ...fields })}\n${xml}`;

onEachStore('conditional requests', (newStore) => {
  const server = useServer(newStore);
  const to = (method, uri, headers, body) => send(server, method, `${DOCUMENTS}/${uri}`, headers, body);
  const statusOf = async (...args) => (await to(...args)).status;
  const put = async (uri, xml) => (await to('PUT', uri, {}, xml)).headers.etag;

  it('gives the plain and the gzipped document different ETags, and accepts either for a write', async () => {
    const plain = await put('coded', LONG);
    const zipped = (await to('HEAD', 'coded', GZIP)).headers.etag;
    expect([(await to('GET', 'coded')).headers.etag, zipped]).toEqual([plain, plain.replace(/"$/, '-gzip"')]);
    for (const etag of [zipped, plain]) {
      const reply = await to('GET', 'coded', { ...GZIP, 'if-none-match': etag });
      expect(reply).toMatchObject({ status: 304, headers: { etag, vary: 'Accept-Encoding' } });
    }
    expect(await statusOf('GET', 'coded', { 'if-none-match': zipped })).toBe(200);
    expect(await statusOf('PUT', 'coded', { 'if-none-match': zipped }, '<a/>')).toBe(412);
    expect(await statusOf('PUT', 'coded', { 'if-match': zipped }, '<a/>')).toBe(200);
    expect(await statusOf('DELETE', 'coded', { 'if-match': zipped })).toBe(412);
    const onlyGzip = await to('HEAD', 'coded', { 'accept-encoding': 'gzip, identity;q=0' });
    expect(onlyGzip.headers['content-encoding']).toBe('gzip');
  });

  it('honours conditions on dates, unless there is one on an ETag or the date is malformed', async () => {
    const etag = await put('dated', '<a/>');
    const date = (await to('GET', 'dated')).headers['last-modified'];
    expect(await to('GET', 'dated', { 'if-modified-since': date })).toMatchObject({ status: 304, headers: { etag } });
    expect(await statusOf('GET', 'dated', { 'if-modified-since': LONG_AGO })).toBe(200);
    expect(await statusOf('GET', 'dated', { 'if-modified-since': date, 'if-none-match': '"other"' })).toBe(200);
    expect(await statusOf('GET', 'dated', { 'if-modified-since': '3000' })).toBe(200);
    const stale = { 'if-unmodified-since': LONG_AGO };
    for (const method of ['GET', 'PUT', 'DELETE'])
      expect(await statusOf(method, 'dated', stale, method === 'PUT' ? '<b/>' : undefined), method).toBe(412);
    expect((await to('GET', 'dated')).text).toBe('<a/>');
    expect(await statusOf('GET', 'dated', { ...stale, 'if-match': etag })).toBe(200);
    expect(await statusOf('DELETE', 'dated', { 'if-unmodified-since': date })).toBe(204);
    expect(await statusOf('PUT', 'dated', stale, '<a/>')).toBe(201);
  });

  it("holds every document of a batch to the request's conditions, and to its own", async () => {
    const etag = await put('old', '<a>old</a>');
    const post = async (headers, fields) =>
      (
        await send(
          server,
          'POST',
          DOCUMENTS,
          { ...BATCH, ...headers },
          part('new', '<a/>') + part('old', '<a/>', fields),
        )
      ).status;
    for (const headers of [{ 'if-match': etag }, { 'if-none-match': '*' }, { 'if-unmodified-since': LONG_AGO }])
      expect(await post(headers)).toBe(412);
    for (const fields of [{ ifMatch: '"other"' }, { ifNoneMatch: '*' }]) expect(await post({}, fields)).toBe(412);
    expect([await statusOf('GET', 'new'), (await to('GET', 'old')).text]).toEqual([404, '<a>old</a>']);
    expect(await post({}, { ifMatch: etag })).toBe(200);
    expect(await post({ 'if-match': '*' })).toBe(200);
  });

  it('lists, reads and restores earlier versions', async () => {
    const first = await put('past', '<a>1</a>');
    const second = await put('past', '<a>2</a>');
    expect(await to('GET', 'past?version=1')).toMatchObject({ text: '<a>1</a>', headers: { etag: first } });
    expect([await statusOf('GET', 'past?version=3'), await statusOf('GET', 'past?version=x')]).toEqual([404, 400]);
    const restore = (headers) => send(server, 'POST', `${VERSIONS}/past?restore=1`, headers);
    expect((await restore({ 'if-match': first })).status).toBe(412);
    expect(await restore({ 'if-match': second })).toMatchObject({ status: 200, uri: 'past', version: 3 });
    await to('DELETE', 'past');
    expect((await to('GET', 'past?version=2')).text).toBe('<a>2</a>');
    expect(await send(server, 'GET', `${VERSIONS}/past?first=2`)).toMatchObject({
      isDeleted: true,
      versions: [{ version: 3, summary: ['restore version 1'] }, { version: 2 }],
    });
    expect(await restore({ 'if-none-match': '*' })).toMatchObject({ version: 4 });
    expect((await to('GET', 'past')).text).toBe('<a>1</a>');
    expect((await send(server, 'GET', `${VERSIONS}/never`)).status).toBe(404);
  });
});

describe('every route', () => {
  const server = useServer(anyStore, { corsOrigins: 'https://app.example' });
  const [asset] = readdirSync('dist/services/console/app/assets');
  const READABLE = [
    '/',
    '/graphiql',
    `/assets/${asset}`,
    '/healthz',
    '/readyz',
    '/metrics',
    '/collections/c/rows.csv?xpath=/a&column=a=.',
    '/collections/c/rows.jsonl?xpath=/a&column=a=.',
    '/collections/c/tables.sql',
  ];
  const ROUTES = [
    ...READABLE.map((path) => [path, 'GET, HEAD']),
    ['/graphql?query={__typename}', 'GET, HEAD, POST'],
    [`${DOCUMENTS}/a`, 'GET, HEAD, PUT, DELETE'],
    [`${VERSIONS}/a`, 'GET, HEAD, POST'],
    [DOCUMENTS, 'POST'],
    ['/collections/c/imports', 'POST'],
  ];

  it.each(ROUTES)('%s takes %s', async (path, allow) => {
    await server.put('c', { a: '<a/>' });
    expect(await send(server, 'OPTIONS', path)).toMatchObject({ status: 204, headers: { allow } });
    for (const method of ['GET', 'POST', 'PUT', 'DELETE', 'PATCH', 'TRACE'].filter((name) => !allow.includes(name))) {
      const reply = await send(server, method, path);
      expect([reply.status, reply.headers.allow, ...codesOf(reply)], method).toEqual([405, allow, 'BAD_USER_INPUT']);
    }
    if (!allow.includes('HEAD')) return;
    const { status, headers } = await send(server, 'GET', path);
    expect([status, await send(server, 'HEAD', path)]).toMatchObject([
      200,
      { status: 200, text: '', headers: { 'content-type': headers['content-type'] } },
    ]);
    const failed = await send(server, 'GET', path, { 'if-match': '"other"' });
    expect([failed.status, failed.headers['cache-control'], ...codesOf(failed)]).toEqual([412, 'no-store', 'CONFLICT']);
  });

  it('answers a range past the end of a page with 416, and a mutation by HEAD with 405', async () => {
    const beyond = await send(server, 'GET', '/', { range: 'bytes=999999-' });
    expect([beyond.status, beyond.headers['content-range']]).toEqual([416, expect.stringMatching(/^bytes \*\/\d+$/)]);
    const mutation = encodeURIComponent('mutation { deleteCollection(name: "c") }');
    expect((await send(server, 'HEAD', `/graphql?query=${mutation}`)).status).toBe(405);
  });

  it('refuses to store part of a document as if it were the whole', async () => {
    const put = (range) => send(server, 'PUT', `${DOCUMENTS}/whole`, { 'content-range': range }, '<b/>');
    await server.put('c', { whole: '<a><b/></a>' });
    for (const range of ['bytes 3-6/11', 'bytes 0-3/11', 'bytes 0-3/*']) expect((await put(range)).status).toBe(400);
    expect(await server.document('c', 'whole', 'version')).toEqual({ version: 1 });
    expect((await put('bytes 0-3/4')).status).toBe(200);
  });

  it('decodes an upload by its charset parameter, and gives it back in a form that needs no such parameter', async () => {
    const type = { 'content-type': 'text/xml; Charset="ISO-8859-1"' };
    await send(server, 'PUT', `${DOCUMENTS}/latin`, type, Buffer.from('<a>é</a>', 'latin1'));
    expect((await send(server, 'GET', `${DOCUMENTS}/latin`)).text).toBe('<a>é</a>');
  });

  it('says what it accepts when it answers 415', async () => {
    const coded = await send(server, 'PUT', `${DOCUMENTS}/a`, { 'content-encoding': 'br' }, '<a/>');
    expect(coded).toMatchObject({ status: 415, headers: { 'accept-encoding': 'gzip' } });
    expect((await send(server, 'POST', DOCUMENTS, {}, '<a/>')).headers.accept).toBe(BATCH['content-type']);
  });

  it('lets a key that only reads see versions, but neither restore one nor compare files', async () => {
    const key = bearer(await createKey(server, 'read'));
    await send(server, 'GET', '/metrics', key);
    await expect.poll(async () => (await send(server, 'GET', `${VERSIONS}/a`)).status, { timeout: 20_000 }).toBe(401);
    expect((await send(server, 'GET', `${VERSIONS}/a`, key)).status).toBe(200);
    for (const path of [`${VERSIONS}/a?restore=1`, '/collections/c/imports'])
      expect((await send(server, 'POST', path, key)).status).toBe(403);
  });
});

it('reads the three forms of a date, and nothing else', () => {
  const forms = [LONG_AGO, 'Sunday, 06-Nov-94 08:49:37 GMT', 'Sun Nov  6 08:49:37 1994'];
  expect(forms.map(parseHttpDate)).toEqual(Array(3).fill(784_111_777_000));
  const others = ['1', '1994-11-06', `${LONG_AGO}, ${LONG_AGO}`, 'Thu, 31 Nov 1994 08:49:37 GMT'];
  expect(others.map(parseHttpDate)).toEqual(Array(4).fill(undefined));
});

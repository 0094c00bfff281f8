import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { bearer, codesOf, createKey, send } from '../../../support/http.ts';
import { anyStore, onEachStore, TestServer, useServer } from '../../../support/server.ts';

const pathFor = (query, others = {}, start = '') => `${start}/xquery?${new URLSearchParams({ query, ...others })}`;
const declaring = (options) =>
  Object.entries(options)
    .map(([name, value]) => `declare option output:${name} "${value}";`)
    .join(' ');

/** The reply, of which nothing has been read yet. */
async function open(server, query) {
  const sending = request(server.url + pathFor(query), { agent: false }).end();
  const [response] = await once(sending, 'response');
  // A broken connection is reported by the reply too.
  sending.on('error', () => {});
  onTestFinished(() => response.destroy());
  return response;
}

/** Lines of about a kilobyte. */
const PADDING = 'é'.repeat(500);
const linesQuery = (count, more = '') => `for $i in 1 to ${count} return <a>{ $i${more} }${PADDING}</a>`;
function digestOfLines(count) {
  const hash = createHash('sha256');
  for (let index = 1; index <= count; index++) hash.update(`<a>${index}${PADDING}</a>`);
  return hash.digest('hex');
}
async function digestOf(response) {
  const hash = createHash('sha256');
  for await (const chunk of response) hash.update(chunk);
  return hash.digest('hex');
}

onEachStore('the XQuery route', (newStore) => {
  const server = useServer(newStore, { maxReplyBytes: 100_000 });
  const get = (...args) => send(server, 'GET', pathFor(...args));

  beforeAll(() => server.put('my/books', { a: '<a xmlns="urn:a">1</a>', b: '<a xmlns="urn:a">2</a>' }));

  it('takes its arguments from the URL, a form, a query or JSON', async () => {
    const query = '//p:a * $n, "é"';
    const others = { uri: 'b', namespace: 'p=urn:a', variables: '{"n": 21}' };
    const path = '/collections/my%2Fbooks/xquery';
    const post = (type, body, search = '') => send(server, 'POST', `${path}?${search}`, { 'content-type': type }, body);
    const search = new URLSearchParams(others);
    const json = { query, uri: 'b', namespaces: [{ prefix: 'p', uri: 'urn:a' }], variables: { n: 21 } };
    const replies = [
      await get(query, others, '/collections/my%2Fbooks'),
      await post('application/x-www-form-urlencoded', `${new URLSearchParams({ query, ...others })}`),
      await post('application/xquery', query, search),
      await post('application/xquery', Buffer.from(`\ufeff${query}`, 'utf16le'), search),
      await post('application/xquery', Buffer.from(`xquery encoding "iso-8859-1"; ${query}`, 'latin1'), search),
      await post('text/plain; charset="ISO-8859-1"', Buffer.from(query, 'latin1'), search),
      await post('application/json', JSON.stringify(json)),
    ];
    for (const reply of replies) expect(reply).toMatchObject({ status: 200, text: '42 é' });
  });

  it.each([
    [400, 'GET', '/xquery'],
    [400, 'GET', '/xquery?query=1&query=2'],
    [400, 'GET', '/xquery?query=1&varaibles={}'],
    [400, 'GET', '/xquery?query=1&variables=[1]'],
    [404, 'GET', '/xquery?query=1&uri=none'],
    [405, 'PUT', '/xquery?query=1'],
    [415, 'POST', '/xquery', 'image/png', '1'],
    [400, 'POST', '/xquery', 'application/xquery', Buffer.from('"\xe9"', 'latin1')],
    [400, 'POST', '/xquery', 'application/json', 'null'],
    [400, 'POST', '/xquery', 'application/json', '{"query": "1", "namespaces": [null]}'],
    [400, 'POST', '/xquery', 'application/json', '{"query": "1", "collection": "c"}'],
  ])('answers %i to %s %s %s %s', async (status, method, path, type = '', body = undefined) => {
    expect((await send(server, method, path, { 'content-type': type }, body)).status).toBe(status);
  });

  it.each([
    [{}, '()', 'application/xml; charset=utf-8', ''],
    [{ method: 'json' }, 'map { "a": 1 }', 'application/json; charset=utf-8', '{"a":1}'],
    [{ 'media-type': 'application/atom+xml' }, '<feed/>', 'application/atom+xml; charset=utf-8', '<feed/>'],
    [{ method: 'text', encoding: 'ISO-8859-1' }, '"é"', 'text/plain; charset=iso-8859-1', '\xe9'],
    [{ method: 'text', encoding: 'UTF-16' }, '"é"', 'text/plain; charset=utf-16', '\xfe\xff\0\xe9'],
  ])('sends the media type and encoding of %j', async (options, body, type, bytes) => {
    const response = await open(server, `${declaring(options)} ${body}`);
    expect(response.headers).toMatchObject({ 'content-type': type, 'content-length': `${bytes.length}` });
    expect((await buffer(response)).toString('latin1')).toBe(bytes);
  });

  it('answers an early error with its status, code and place', async () => {
    const reply = await get(`${declaring({ method: 'html' })}\n<p>started</p>, 1 div 0`);
    expect(reply).toMatchObject({ status: 400, errors: [{ extensions: { errorCode: 'FOAR0001', line: 2 } }] });
    const injected = await get(`${declaring({ 'media-type': 'text/html&#13;&#10;Set-Cookie: a=b' })} 1`);
    expect(injected).toMatchObject({ status: 400, errors: [{ extensions: { code: 'XQUERY_ERROR' } }] });
  });

  it('breaks the connection for a late error, which a dry run then names', async () => {
    const query = linesQuery(20_000, ' + 0 * (1 idiv ($i - 19000))');
    const response = await open(server, query);
    expect(response.statusCode).toBe(200);
    await expect(buffer(response)).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(await get(query, { dryRun: true })).toMatchObject({ errors: [{ extensions: { errorCode: 'FOAR0001' } }] });
    expect(await get(linesQuery(2000), { dryRun: true })).toMatchObject({ status: 204, text: '' });
  });

  it('sends each byte once if the query reaches for another collection halfway', async () => {
    const query = linesQuery(3000, ' + (if ($i mod 1000 = 0) then count(doc-available("c" || $i || "/a")[.]) else 0)');
    expect(await digestOf(await open(server, query))).toBe(digestOfLines(3000));
  });

  it('lets no page of a query act for the server, and no other site make one', async () => {
    const path = pathFor(`${declaring({ method: 'html' })} <script>alert(1)</script>`);
    expect(
      (await send(server, 'GET', path, { 'sec-fetch-site': 'none', 'sec-fetch-mode': 'navigate' })).headers,
    ).toMatchObject({
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': expect.stringMatching(/^sandbox; default-src 'none'/),
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-store',
    });
    for (const headers of [
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'navigate' },
      { 'sec-fetch-site': 'same-site', 'sec-fetch-mode': 'navigate' },
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' },
      { origin: 'https://other.example' },
      { origin: 'null' },
    ])
      expect(codesOf(await send(server, 'GET', path, headers))).toEqual(['FORBIDDEN']);
  });

  it('needs a key that covers what the query reads', async () => {
    const locked = await new TestServer().start(newStore());
    onTestFinished(() => locked.close());
    for (const name of ['mine', 'secret']) await locked.put(name, { a: '<a/>' });
    const key = await createKey(locked, 'read', ['mine']);
    const statusOf = async (path, given = key) => (await send(locked, 'GET', path, bearer(given))).status;
    await vi.waitFor(async () => expect(await statusOf(pathFor('1'), null)).toBe(401), 5000);
    expect(await statusOf(pathFor('collection("mine")'))).toBe(200);
    expect(await statusOf(pathFor('collection("secret")', {}, '/collections/mine'))).toBe(403);
    expect(await statusOf(pathFor('1', {}, '/collections/secret'))).toBe(403);
  });
});

describe('a result that its client is slow to read', () => {
  const server = useServer(anyStore, {
    maxReplyBytes: 100_000,
    maxQueryMemoryBytes: 32 << 20,
    queryTimeoutMs: 600_000,
  });
  const isIdle = () => expect(server.database.engine.pool.chunkListeners.size).toBe(0);
  /** Far more than the sockets can buffer. */
  const LINES = 50_000;

  it('keeps no thread from others, and arrives whole', async () => {
    // There are two threads, so the third and fourth can start only if others give way.
    const responses = [];
    for (let count = 0; count < 4; count++) responses.push(await open(server, linesQuery(LINES)));
    expect((await send(server, 'GET', pathFor('count((1 to 1000000)[. mod 2 = 0][. mod 5 = 0])'))).text).toBe('100000');
    expect(await Promise.all(responses.map(digestOf))).toEqual(Array(4).fill(digestOfLines(LINES)));
    isIdle();
  });

  it('is made no further than the client has read, and no longer once it has left', async () => {
    const { chunkListeners } = server.database.engine.pool;
    const response = await open(server, linesQuery(100_000_000));
    const [[id, listener]] = chunkListeners;
    let [bytes, earlier] = [0, -1];
    chunkListeners.set(id, (chunk) => {
      bytes += chunk.bytes.length;
      listener(chunk);
    });
    for (; bytes !== earlier && bytes < 64 << 20; await sleep(300)) earlier = bytes;
    expect(bytes).toBeLessThan(64 << 20);
    response.destroy();
    await vi.waitFor(isIdle, 20_000);
    expect((await send(server, 'HEAD', pathFor(linesQuery(100_000_000)))).status).toBe(200);
    await vi.waitFor(isIdle, 20_000);
  });

  it('is charged only the time of its work', async () => {
    const hasty = await new TestServer().start({ ...anyStore(), queryTimeoutMs: 2000 });
    onTestFinished(() => hasty.close());
    const response = await open(hasty, linesQuery(12_000));
    await sleep(2200);
    expect(await digestOf(response)).toBe(digestOfLines(12_000));
  });

  it('is dropped if its client stops for good', async () => {
    const impatient = await new TestServer().start({ ...anyStore(), idleTimeoutMs: 200 });
    onTestFinished(() => impatient.close());
    const response = await open(impatient, linesQuery(LINES));
    await vi.waitFor(() => expect(impatient.database.engine.pool.chunkListeners.size).toBe(0), 20_000);
    await expect(buffer(response)).rejects.toMatchObject({ code: 'ECONNRESET' });
  });
});

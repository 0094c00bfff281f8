import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it, vi } from 'vitest';
import { Telemetry } from '../../../../dist/services/gateway/observability/telemetry.js';
import { anyStore, onEachStore, scratchPath, useServer } from '../../../support/server.ts';

const declared = (encoding, body) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${body}`;
const codeOf = async (reply) => [reply.status, (await reply.json()).errors[0].extensions.code];

function filesOf(server) {
  const url = (uri) => `${server.url}/collections/c/documents/${uri}`;
  const send = (method, uri, body, headers) =>
    fetch(url(uri), { method, body, headers: { connection: 'close', ...headers } });
  return {
    url,
    put: (uri, body, headers) => send('PUT', uri, body, headers),
    get: (uri, headers) => send('GET', uri, undefined, headers),
    head: (uri, headers) => send('HEAD', uri, undefined, headers),
    delete: (uri, headers) => send('DELETE', uri, undefined, headers),
    bytes: async (uri, headers) => Buffer.from(await (await send('GET', uri, undefined, headers)).arrayBuffer()),
  };
}

onEachStore('documents over plain HTTP', (newStore) => {
  const server = useServer(newStore, { maxDocumentBytes: 100_000 });
  const files = filesOf(server);

  it('creates, replaces, reads and deletes, with slashes and accents in the URI', async () => {
    const uri = 'a b/é%3F/x.xml';
    expect((await files.put(uri, '<a>1</a>')).status).toBe(201);
    const replaced = await files.put(uri, '<a>2</a>');
    expect([replaced.status, await replaced.json()]).toMatchObject([200, { uri: 'a b/é?/x.xml', version: 2 }]);
    expect(await server.document('c', 'a b/é?/x.xml', 'xml')).toEqual({ xml: '<a>2</a>' });
    expect(Object.fromEntries((await files.head(uri)).headers)).toMatchObject({
      etag: replaced.headers.get('etag'),
      'content-length': '8',
      'content-type': 'application/xml',
    });
    expect((await files.delete(uri)).status).toBe(204);
    expect(await codeOf(await files.get(uri))).toEqual([404, 'NOT_FOUND']);
    expect(await codeOf(await files.delete(uri))).toEqual([404, 'NOT_FOUND']);
  });

  const postBatch = (body, type = 'application/vnd.xylem.batch') =>
    fetch(`${server.url}/collections/batch/documents`, {
      method: 'POST',
      body,
      headers: { 'content-type': type, connection: 'close' },
    });
  const part = (uri, content) =>
    Buffer.concat([
      Buffer.from(`${JSON.stringify({ uri, bytes: Buffer.byteLength(content) })}\n`),
      Buffer.from(content),
    ]);

  it('stores a batch in any encodings, and replaces what is there', async () => {
    const wide = Buffer.from('\ufeff<a>\n나무</a>', 'utf16le');
    await postBatch(part('z', '<a>old</a>'));
    const reply = await postBatch(Buffer.concat([part('z', '<a>new</a>'), part('"é"', wide)]));
    expect([reply.status, await reply.json()]).toEqual([200, { collection: 'batch', stored: 2 }]);
    expect(await server.texts('batch', '/a')).toEqual(['\n나무', 'new']);
    expect(await server.document('batch', 'z', 'version')).toEqual({ version: 2 });
  });

  it.each([
    [part('bad', '<a>'), 'MALFORMED_XML', /^bad: line 1, column 4/],
    [part('good', '<a/>'), 'BAD_USER_INPUT', /good is given twice/],
    [part('a\nb', '<a/>'), 'BAD_USER_INPUT', /control character/],
    [part('large', '<a/>'.padEnd(100_001)), 'LIMIT_EXCEEDED', /large is larger/],
    [
      part('short', '<a/>').subarray(0, -1),
      'BAD_USER_INPUT',
      /^document 2 of the batch, at byte 29, has 3 bytes and not 4/,
    ],
    ...[
      '<a/>',
      '\n',
      'null\n',
      '{"uri":"a","bytes":-1}\n',
      '{"uri":"a","bytes":4,"ifVersion":1}\n<a/>',
      '{"uri":"\xe9","bytes":4}\n<a/>',
    ].map((text) => [Buffer.from(text, 'latin1'), 'BAD_USER_INPUT', /^document 2 .* does not start with a line/]),
  ])('stores nothing of a batch that has an error, case %#', async (rest, code, message) => {
    const { errors } = await (await postBatch(Buffer.concat([part('good', '<a/>'), rest]))).json();
    expect(errors).toMatchObject([{ message: expect.stringMatching(message), extensions: { code } }]);
    expect(await server.document('batch', 'good', 'uri')).toBeNull();
  });

  it('names the content type and method that a batch needs, when it is sent with others', async () => {
    expect(await codeOf(await postBatch('<a/>', 'application/xml'))).toEqual([415, 'BAD_USER_INPUT']);
    const reply = await fetch(`${server.url}/collections/batch/documents`);
    expect([reply.status, reply.headers.get('allow')]).toEqual([405, 'POST']);
  });

  it('honours preconditions, and never reuses an ETag', async () => {
    const tag = (await files.put('t', '<a/>', { 'if-none-match': '*' })).headers.get('etag');
    expect(await codeOf(await files.put('t', '<b/>', { 'if-none-match': '*' }))).toEqual([412, 'CONFLICT']);
    expect((await files.get('t', { 'if-none-match': `"other", W/${tag}` })).status).toBe(304);
    expect((await files.put('t', '<b/>', { 'if-match': `W/${tag}` })).status).toBe(412);
    expect((await files.delete('t', { 'if-match': tag })).status).toBe(204);
    expect((await files.put('t', '<a/>', { 'if-match': '*' })).status).toBe(412);
    const again = (await files.put('t', '<a/>')).headers.get('etag');
    expect((await files.get('t', { 'if-none-match': tag })).status).toBe(200);
    for (const reply of [files.put('t', '<b/>', { 'if-match': tag }), files.delete('t', { 'if-match': tag })])
      expect((await reply).status).toBe(412);
    const racers = await Promise.all([1, 2, 3, 4].map((n) => files.put('t', `<n>${n}</n>`, { 'if-match': again })));
    expect(racers.map((reply) => reply.status).sort()).toEqual([200, 412, 412, 412]);
  });

  it('gives the errors that GraphQL gives', async () => {
    const malformed = await files.put('bad', '<a>\n</b>');
    const { message, extensions } = (await malformed.json()).errors[0];
    const mutation = 'mutation { putDocument(collection: "c", source: { uri: "bad", xml: "<a>\\n</b>" }) { uri } }';
    expect([malformed.status, { message, ...extensions }]).toEqual([400, await server.failure(mutation)]);
    await server.data(
      'mutation { putSchema(name: "s", files: [{ uri: "s.dtd", xml: "<!ELEMENT a EMPTY>" }]) { name } }',
    );
    expect(await codeOf(await files.put('bad?schema=s', '<a>text</a>'))).toEqual([422, 'INVALID_DOCUMENT']);
    expect(await codeOf(await files.put('bad?shema=s', '<a/>'))).toEqual([400, 'BAD_USER_INPUT']);
    expect(await codeOf(await files.put('bad?schema=none', '<a/>'))).toEqual([404, 'NOT_FOUND']);
    expect(await codeOf(await files.put('bad', `<a>${'x'.repeat(100_000)}</a>`))).toEqual([413, 'LIMIT_EXCEEDED']);
    expect(await codeOf(await files.put('bad', ''))).toEqual([400, 'MALFORMED_XML']);
    for (const uri of ['%00', '%E9'])
      expect(await codeOf(await files.put(uri, '<a/>'))).toEqual([400, 'BAD_USER_INPUT']);
    expect((await files.get('bad')).status).toBe(404);
  });

  it('takes and gives gzip, and stops inflating at the limit', async () => {
    const xml = `<a>${'x'.repeat(50_000)}</a>`;
    const gzip = { 'content-encoding': 'gzip' };
    await files.put('z', gzipSync(xml), gzip);
    const reply = await files.get('z');
    expect([reply.headers.get('content-encoding'), await reply.text()]).toEqual(['gzip', xml]);
    expect((await files.get('z', { 'accept-encoding': 'gzip;q=0' })).headers.get('content-length')).toBe('50007');
    expect(await codeOf(await files.put('z', gzipSync(Buffer.alloc(20 << 20)), gzip))).toEqual([413, 'LIMIT_EXCEEDED']);
    for (const body of [gzipSync('<a/>').subarray(0, -4), '<a/>'])
      expect(await codeOf(await files.put('z', body, gzip))).toEqual([400, 'BAD_USER_INPUT']);
    expect((await files.put('z', '<a/>', { 'content-encoding': 'br' })).status).toBe(415);
  });

  it.each([
    [{ 'content-length': 100 }, '<a/>'],
    [{}, '<a/>'],
    [{ 'content-encoding': 'gzip' }, gzipSync('<a/>')],
  ])('stores nothing of an upload that is cut off: %j', async (headers, body) => {
    const upload = request(files.url('cut'), { method: 'PUT', headers: { ...headers, expect: '100-continue' } });
    upload.on('error', () => {});
    await once(upload, 'continue');
    await new Promise((resolve) => upload.write(body, resolve));
    upload.destroy();
    for (const uri of ['later', 'later still']) await files.put(uri, '<a/>');
    expect((await files.get('cut')).status).toBe(404);
  });
});

describe('a document as a file', () => {
  const server = useServer(anyStore);
  const files = filesOf(server);
  const expectRoundTrip = async (bytes) => {
    expect(await (await files.put('f', bytes)).json()).toMatchObject({ uri: 'f' });
    expect((await files.bytes('f', { 'accept-encoding': 'identity' })).equals(bytes)).toBe(true);
  };

  it.each(['UTF-8', 'UTF-16LE', 'UTF-16BE', 'UTF-32LE', 'UTF-32BE'])('comes back in %s', async (encoding) => {
    for (const addBOM of [false, true])
      await expectRoundTrip(
        iconv.encode(declared(encoding.replace(/[LB]E/, ''), '<a>é😀\ufeff</a>'), encoding, { addBOM }),
      );
  });

  it('comes back with every byte form of every legacy encoding', async () => {
    iconv.encodingExists('UTF-8');
    const tables = Object.entries(iconv.encodings).filter(([, codec]) => /^_[sd]bcs$/.test(codec.type));
    expect(tables.length).toBeGreaterThan(80);
    for (const [encoding, { type }] of tables) {
      const forms = [];
      for (let lead = 0x80; lead < 0x100; lead++) {
        forms.push(Buffer.of(lead));
        for (let trail = 0x40; type === '_dbcs' && trail < 0x100; trail++) forms.push(Buffer.of(lead, trail));
      }
      const valid = forms.filter((form) => /^[^\0-\x7f\ufffd-\uffff]+$/u.test(iconv.decode(form, encoding)));
      await expectRoundTrip(Buffer.concat([Buffer.from(declared(encoding, '<a>')), ...valid, Buffer.from('</a>')]));
    }
  });

  it.each([
    ['x-mac-roman', 'dbf0'],
    ['x-mac-cyrillic', 'ff'],
    ['csISO2022JP', '1b2442487e1b2842'],
    ['GB18030', 'fe59823590378431a437'],
    ['GB18030', '8431a437'],
    ['GBK', '95328236'],
    ['x-cp1251', 'e6'],
    ['unicode-1-1-utf-8', 'c3a9'],
  ])('comes back in %s with the bytes %s', (encoding, hex) =>
    expectRoundTrip(Buffer.from(declared(encoding, `<a>${Buffer.from(hex, 'hex').toString('latin1')}</a>`), 'latin1')),
  );

  it('is encoded after an edit with the same character table that decoded it', async () => {
    const inMac = (bytes) => Buffer.from(declared('macintosh', `<a>${bytes}</a>`), 'latin1');
    await files.put('m', inMac('\xdb'));
    await server.data(
      'mutation { editDocument(collection: "c", uri: "m", edits: [{ insert: { target: { xpath: "/a" }, position: LAST, xml: "€" } }]) { applied } }',
    );
    expect(await files.bytes('m')).toEqual(inMac('\xdb\xdb'));
  });

  it('comes back in ISO-2022-JP', () => expectRoundTrip(Buffer.from(declared('ISO-2022-JP', '<a>\x1b$B$"\x1b(B</a>'))));

  it.each([
    ['UTF-16LE', 'x😀é'],
    ['Big5-HKSCS', 'Ê\u0304x'],
  ])('comes back whole in %s when it is large enough to be encoded in pieces', (encoding, unit) =>
    expectRoundTrip(iconv.encode(declared(encoding, `<a>${unit.repeat(1_100_000)}</a>`), encoding)),
  );

  it.each(['', '\ufeff'])('declares UTF-8 if it came as a string', async (mark) => {
    await server.put('c', { s: mark + declared('ISO-8859-1', '<a>é€</a>') });
    expect(`${await files.bytes('s')}`).toBe(mark + declared('UTF-8', '<a>é€</a>'));
    await files.put('s', declared('ISO-8859-1', '<a>é€</a>'));
    expect(await server.string('c', '/a', 'uri: "s"')).toBe('é€');
  });

  it.each([
    ['ISO-8859-1', 'ü', 'ISO-8859-1'],
    ['ISO-8859-1', '€😀', 'UTF-8'],
    ['windows-1252', '\ufffd', 'UTF-8'],
    ['Shift_JIS', '¥', 'UTF-8'],
    ['ISO-2022-JP', 'あ', 'UTF-8'],
    ['macintosh', '¤', 'UTF-8'],
    ['UTF-16LE', '😀', 'UTF-16LE'],
  ])('in %s loses nothing when an edit adds %s', async (encoding, value, expected) => {
    const fileIn = (name, text) =>
      iconv.encode(declared(name, `<a>${text}</a>`), iconv.encodingExists(name) ? name : 'ascii', {
        addBOM: name === 'UTF-16LE',
      });
    const tag = (await files.put('e', fileIn(encoding, 'x'))).headers.get('etag');
    const { editDocument } = await server.data(
      'mutation ($value: String!) { editDocument(collection: "c", uri: "e", edits: [{ setValue: { target: { xpath: "/a" }, value: $value } }]) { document { version } } }',
      { value },
    );
    expect(await files.bytes('e', { 'if-none-match': tag })).toEqual(fileIn(expected, value));
    const restore =
      'mutation ($version: Int!) { restoreDocument(collection: "c", uri: "e", version: $version) { uri } }';
    await server.data(restore, { version: editDocument.document.version - 1 });
    expect(await files.bytes('e')).toEqual(fileIn(encoding, 'x'));
    await server.data(restore, editDocument.document);
    expect(await files.bytes('e')).toEqual(fileIn(expected, value));
  });

  it('can be uploaded with curl -T, which learns of a refusal before it sends the body', async () => {
    const file = `${scratchPath()}.xml`;
    writeFileSync(file, `<a>${'<b/>'.repeat(300_000)}</a>`);
    const curl = async (...args) =>
      (
        await promisify(execFile)('curl', [
          '-s',
          '--noproxy',
          '*',
          '-w',
          '\n%{http_code} %{size_upload}',
          '-T',
          file,
          ...args,
        ])
      ).stdout;
    expect(await curl(files.url('folder/'))).toMatch(/"uri":"folder\/.*\.xml".*\n201 1200007$/);
    expect(await curl('-H', 'If-None-Match: *', files.url('folder/'))).toMatch(/\n412 0$/);
  });
});

describe('a client that stops reading', () => {
  const server = useServer(anyStore, { idleTimeoutMs: 300, maxRequests: 1 });
  const files = filesOf(server);

  it('is disconnected, and no longer counts towards --max-requests', async () => {
    await files.put('long', `<a><!--${'.'.repeat(30 << 20)}--></a>`);
    const [response] = await once(request(files.url('long'), { agent: false }).end(), 'response');
    response.on('error', () => {});
    await vi.waitFor(async () => expect((await files.head('long')).status).toBe(200), {
      timeout: 20_000,
      interval: 200,
    });
    await expect(response.toArray()).rejects.toThrow('aborted');
  });

  it('is disconnected during a GraphQL reply too', async () => {
    const report = vi.spyOn(Telemetry.prototype, 'report');
    const query = encodeURIComponent('query Long { document(collection: "c", uri: "long") { xml } }');
    const [response] = await once(request(`${server.url}/graphql?query=${query}`, { agent: false }).end(), 'response');
    response.on('error', () => {});
    await vi.waitFor(() => expect(report.mock.calls.map(([trace]) => trace.operation)).toContain('Long'), 20_000);
    report.mockRestore();
    await expect(response.toArray()).rejects.toThrow('aborted');
  });
});

import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../support/server.ts';

const PUT =
  'mutation ($c: String!, $source: SourceInput!, $ifVersion: Int) { putDocument(collection: $c, source: $source, ifVersion: $ifVersion) { uri version xml encoding } }';
const PUT_MANY =
  'mutation ($c: String!, $sources: [SourceInput!]!) { putDocuments(collection: $c, sources: $sources) { uri version } }';

onEachStore('documents', (newStore) => {
  const server = useServer(newStore, { maxDocumentBytes: 100_000, maxRequestBytes: 1_000_000 });
  const summary = async (name) =>
    (
      await server.data(
        'query ($name: String!) { collection(name: $name) { documentCount levels { name namespace levels count } paths { path count } } }',
        { name },
      )
    ).collection;

  it('gives back the text that went in, also after a restart', async () => {
    const xml = `<?xml version='1.0'  encoding="ISO-8859-1" ?>\r\n<!DOCTYPE r PUBLIC "-//X//EN" 'r.dtd' [\r\n<!ENTITY e "é">]><!-- c -->\n<r  a = 'x&#10;' ><![CDATA[<]]>&e;&#x41;<b\n/></r\t>\n<?p?> `;
    const before = Date.now();
    await server.put('exact', { string: xml, bytes: Buffer.from(xml, 'latin1') });
    await server.restart();
    const fields = 'collection xml encoding updatedAt doctype { name publicId systemId } root { text }';
    const fromBytes = await server.document('exact', 'bytes', fields);
    expect(fromBytes).toMatchObject({
      collection: 'exact',
      xml,
      encoding: 'ISO-8859-1',
      root: { text: '<éA' },
      doctype: { name: 'r', publicId: '-//X//EN', systemId: 'r.dtd' },
    });
    expect(Date.parse(fromBytes.updatedAt)).toBeGreaterThanOrEqual(before);
    expect(await server.document('exact', 'string', fields)).toEqual({ ...fromBytes, encoding: 'UTF-8' });
  });

  it('takes files, named by their file names', async () => {
    const files = {
      'sources.0.file': new File(['<b/>'], 'naïve 문서.xml'),
      'sources.1.file': new File(['<a/>'], 'ignored.xml'),
    };
    const { data } = await server.upload(
      PUT_MANY,
      { c: 'files', sources: [{ file: null }, { uri: 'a.xml', file: null }] },
      files,
    );
    expect(data.putDocuments).toEqual([
      { uri: 'naïve 문서.xml', version: 1 },
      { uri: 'a.xml', version: 1 },
    ]);
    expect(await server.document('files', 'naïve 문서.xml', 'xml')).toEqual({ xml: '<b/>' });
  });

  it('counts versions, and honours ifVersion', async () => {
    const put = (xml, ifVersion) => ({ c: 'versions', source: { uri: 'a', xml }, ifVersion });
    expect((await server.failure(PUT, put('<v0/>', 1))).code).toBe('CONFLICT');
    expect((await server.data(PUT, put('<v1/>', 0))).putDocument).toMatchObject({ version: 1, xml: '<v1/>' });
    expect((await server.data(PUT, put('<v2/>'))).putDocument).toMatchObject({ version: 2, xml: '<v2/>' });
    expect(await server.failure(PUT, put('<no/>', 1))).toMatchObject({
      code: 'CONFLICT',
      message: 'a is at version 2, but ifVersion is 1',
    });
    expect(
      (await server.failure('mutation { deleteDocument(collection: "versions", uri: "a", ifVersion: 1) }')).code,
    ).toBe('CONFLICT');
    expect(await server.string('versions', 'name(/*)')).toBe('v2');
    expect([
      await server.delete('versions', 'a'),
      await server.delete('versions', 'a'),
      await server.delete('nowhere', 'a'),
    ]).toEqual([true, false, false]);
    expect(await server.document('versions', 'a', 'uri')).toBeNull();
  });

  it('gives each of many racing writers its own version', async () => {
    const puts = await Promise.all(
      Array.from({ length: 20 }, (_, n) => server.data(PUT, { c: 'race', source: { uri: 'a', xml: `<n>${n}</n>` } })),
    );
    const byVersion = puts.map((put) => put.putDocument).sort((a, b) => a.version - b.version);
    expect(byVersion.map((put) => put.version)).toEqual(Array.from({ length: 20 }, (_, n) => n + 1));
    expect(puts.map((put) => put.putDocument.xml)).toEqual(puts.map((_, n) => `<n>${n}</n>`));
    expect(await server.document('race', 'a', 'xml')).toEqual({ xml: byVersion[19].xml });
  });

  it('stores all of a batch or none', async () => {
    const sources = [
      { uri: 'good', xml: '<a/>' },
      { uri: 'bad', xml: '<a>\n<b></a>' },
    ];
    const message = 'bad: line 2, column 4: expected </b>, found </a>';
    expect(await server.failure(PUT_MANY, { c: 'batch', sources })).toEqual({
      code: 'MALFORMED_XML',
      message,
      uri: 'bad',
      line: 2,
      column: 4,
    });
    expect((await server.failure(PUT_MANY, { c: 'batch', sources: [sources[0], sources[0]] })).code).toBe(
      'BAD_USER_INPUT',
    );
    expect(await summary('batch')).toBeNull();
  });

  it.each([
    { uri: 'a' },
    { xml: '<a/>' },
    { uri: '', xml: '<a/>' },
    { uri: 'a\nb', xml: '<a/>' },
    { uri: 'a', xml: '<a/>', base64: 'PGEvPg==' },
    { uri: 'a', base64: '<a/>' },
    ...['PGEv!g==', 'PGEvPŧ==', 'PGE=PGEv', 'PGEvPg=A', 'PGEvPg=!'].map((base64) => ({ uri: 'a', base64 })),
  ])('refuses the source %j', async (source) =>
    expect((await server.failure(PUT, { c: 'refused', source })).code).toBe('BAD_USER_INPUT'),
  );

  it('takes a document of just the size limit, and refuses a larger one in every form', async () => {
    const sized = (bytes) => `<a/>${' '.repeat(bytes - 4)}`;
    const upload = (xml) =>
      server.upload(PUT, { c: 'sizes', source: { file: null } }, { 'source.file': new File([xml], 'file') });
    for (const xml of [sized(100_001), sized(300_000)]) {
      expect((await upload(xml)).errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
      for (const form of [{ xml }, { base64: btoa(xml) }])
        expect((await server.failure(PUT, { c: 'sizes', source: { uri: 'a', ...form } })).code).toBe('LIMIT_EXCEEDED');
    }
    expect(await server.failure(PUT, { c: 'sizes', source: { uri: 'a', xml: sized(1_000_001) } })).toMatchObject({
      message: expect.stringContaining('--max-request-bytes'),
    });
    expect(await summary('sizes')).toBeNull();
    expect((await upload(sized(100_000))).data.putDocument.xml).toHaveLength(100_000);
  });

  it('stores nothing of an upload that is cut off after a well-formed beginning', async () => {
    const part = (name, content) => `--b\r\nContent-Disposition: form-data; name=${name}\r\n\r\n${content}\r\n`;
    const operations = JSON.stringify({ query: PUT, variables: { c: 'cut', source: { file: null } } });
    const body =
      part('operations', operations) +
      part('map', '{"0":["variables.source.file"]}') +
      part('0; filename=f', `<a/>${' '.repeat(200)}`);
    const socket = connect(new URL(server.url).port, '127.0.0.1').resume();
    socket.end(
      `POST /graphql HTTP/1.1\r\nHost: localhost\r\nApollo-Require-Preflight: 1\r\nContent-Type: multipart/form-data; boundary=b\r\nContent-Length: ${body.length + 50}\r\n\r\n${body}`,
    );
    await once(socket, 'close');
    await server.put('cut', { later: '<a/>' });
    expect((await summary('cut')).documentCount).toBe(1);
  });

  it('keeps the level table and the path table right as documents come and go', async () => {
    await server.put('tables', {
      a: '<r><n k="1"><n/></n></r>',
      b: '<r><n/><n/><gone/></r>',
      c: '<r/>',
      d: '<r/>',
      e: '<t xmlns="urn:t" xmlns:p="urn:p"><p:n/></t>',
    });
    await server.delete('tables', 'b');
    const { documentCount, levels, paths } = await summary('tables');
    expect(documentCount).toBe(4);
    expect(levels).toEqual([
      { name: 'n', namespace: null, levels: [1, 2], count: 2 },
      { name: 'n', namespace: 'urn:p', levels: [1], count: 1 },
      { name: 'r', namespace: null, levels: [0], count: 3 },
      { name: 't', namespace: 'urn:t', levels: [0], count: 1 },
    ]);
    expect(paths.map(({ path, count }) => `${count} ${path}`)).toEqual([
      '1 /Q{urn:t}t',
      '1 /Q{urn:t}t/p:n',
      '3 /r',
      '1 /r/n',
      '1 /r/n/@k',
      '1 /r/n/n',
    ]);
    for (const { path, count } of paths) expect(await server.string('tables', `count(${path})`)).toBe(`${count}`);
  });

  it('lists documents in code-point order, by prefix and by DOCTYPE', async () => {
    await server.put('listed', { 'b/𠮷': '<r/>', a: '<!DOCTYPE r SYSTEM "r.dtd"><r/>', c: '<r/>' });
    await server.put('listed', { 'b/ｚ': '<!DOCTYPE r><r/>', B: '<r/>' });
    const list = async (args) =>
      (
        await server.data(
          `{ collection(name: "listed") { documents(${args}) { totalCount nodes { uri } pageInfo { endCursor } } } }`,
        )
      ).collection.documents;
    const uris = async (args) => (await list(args)).nodes.map((document) => document.uri);
    expect(await uris('first: 9')).toEqual(['B', 'a', 'b/ｚ', 'b/𠮷', 'c']);
    expect(await uris(`first: 2, after: "${(await list('first: 2')).pageInfo.endCursor}"`)).toEqual(['b/ｚ', 'b/𠮷']);
    expect(await uris('uriPrefix: "b/", last: 1')).toEqual(['b/𠮷']);
    expect([await uris('doctype: "r"'), await uris('doctype: "r.dtd"')]).toEqual([['a', 'b/ｚ'], ['a']]);
  });

  it('creates and deletes collections', async () => {
    const names = async () => (await server.data('{ collections { name } }')).collections.map(({ name }) => name);
    expect(await server.data('mutation { putCollection(name: "brief") { name documentCount } }')).toEqual({
      putCollection: { name: 'brief', documentCount: 0 },
    });
    await server.put('brief', { a: '<a/>' });
    expect(await names()).toContain('brief');
    expect(
      await server.data('mutation { first: deleteCollection(name: "brief") again: deleteCollection(name: "brief") }'),
    ).toEqual({ first: true, again: false });
    expect(await names()).not.toContain('brief');
    expect((await server.failure('{ select(collection: "brief", xpath: "/") { totalCount } }')).code).toBe('NOT_FOUND');
    expect(await server.put('brief', { a: '<b/>' })).toEqual([{ uri: 'a', version: 1 }]);
  });
});

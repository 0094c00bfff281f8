import { createHash } from 'node:crypto';
import { createClient } from 'graphql-ws';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import WebSocket from 'ws';
import { onEachStore, TestServer, useServer } from '../../../support/server.ts';

const VERSION =
  'query ($collection: String!, $version: Int) { document(collection: $collection, uri: "a.xml", version: $version) { version xml } }';
const append = (server, collection, xml, uri = 'a.xml') =>
  server.data(
    `mutation { editDocument(collection: "${collection}", uri: "${uri}", edits: [{insert: {target: {xpath: "/*"}, position: LAST, xml: "${xml}"}}]) { applied } }`,
  );
const versionsOf = async (server, collection, fields = 'version kind summary') =>
  (await server.data(`{ versions(collection: "${collection}", uri: "a.xml") { ${fields} } }`)).versions;
const xmlAt = async (server, collection, version) => (await server.data(VERSION, { collection, version })).document.xml;

/** Resolves once the server has the subscription. */
async function subscribe(server, collection, after = null) {
  const client = createClient({
    url: `${server.url.replace('http', 'ws')}/graphql`,
    webSocketImpl: WebSocket,
    retryAttempts: 0,
  });
  onTestFinished(() => client.dispose());
  const opened = vi.spyOn(server.database.feed, 'open');
  const feed = { changes: [], errors: [], close: () => client.dispose() };
  client.subscribe(
    {
      query:
        'subscription ($collection: String!, $after: String) { changes(collection: $collection, after: $after) { cursor uri kind version } }',
      variables: { collection, after },
    },
    {
      next: ({ data, errors }) => (errors ? feed.errors.push(...errors) : feed.changes.push(data.changes)),
      error: (errors) => feed.errors.push(...[errors].flat()),
      complete() {},
    },
  );
  await eventually(() =>
    expect(
      opened.mock.settledResults.filter(({ type }) => type !== 'incomplete').length + feed.errors.length,
    ).toBeGreaterThan(0),
  );
  opened.mockRestore();
  return feed;
}
const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });
const brief = ({ kind, uri, version }) => `${kind} ${uri} ${version}`;

onEachStore('history', (newStore) => {
  const server = useServer(newStore);

  it('reads, lists and restores earlier versions, also after a restart', async () => {
    const latin1 = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1');
    await server.put('h', { '0.xml': '<other/>', 'a.xml': latin1 });
    await append(server, 'h', '<b/>');
    await server.put('h', { 'a.xml': '<c/>' });
    await append(server, 'h', '<d/>');
    await server.restart();
    expect(await versionsOf(server, 'h')).toEqual([
      { version: 4, kind: 'EDIT', summary: ['insert LAST /c'] },
      { version: 3, kind: 'PUT', summary: [] },
      { version: 2, kind: 'EDIT', summary: ['insert LAST /a'] },
      { version: 1, kind: 'PUT', summary: [] },
    ]);
    const { document } = await server.data(
      '{ document(collection: "h", uri: "a.xml", version: 2) { root { document { version } select(xpath: "//*") { nodes { name oetid } } } } }',
    );
    expect(document.root).toEqual({
      document: { version: 2 },
      select: {
        nodes: [
          { name: 'a', oetid: '11' },
          { name: 'b', oetid: '1111' },
        ],
      },
    });
    expect(await xmlAt(server, 'h', 3)).toBe('<c/>');

    const restore = (ifVersion) =>
      `mutation { restoreDocument(collection: "h", uri: "a.xml", version: 1, ifVersion: ${ifVersion}) { version xml encoding sha256 } }`;
    expect((await server.failure(restore(3))).code).toBe('CONFLICT');
    expect((await server.data(restore(4))).restoreDocument).toEqual({
      version: 5,
      xml: latin1.toString('latin1'),
      encoding: 'ISO-8859-1',
      sha256: createHash('sha256').update(latin1).digest('hex'),
    });
    expect((await versionsOf(server, 'h'))[0]).toEqual({ version: 5, kind: 'PUT', summary: ['restore version 1'] });
    expect(await server.failure(VERSION, { collection: 'h', version: 6 })).toMatchObject({
      code: 'NOT_FOUND',
      message: 'a.xml has no version 6; the latest is 5',
    });
  });

  it('brings back a deleted document, but not one of a deleted collection', async () => {
    await server.put('d', { 'a.xml': '<a/>', 'b.xml': '<b/>' });
    await append(server, 'd', '<b/>');
    await server.delete('d', 'a.xml');
    await server.delete('d', 'b.xml');
    expect(await versionsOf(server, 'd', 'version')).toEqual([{ version: 2 }, { version: 1 }]);
    await server.data('mutation { restoreDocument(collection: "d", uri: "a.xml", version: 1) { version } }');
    expect(await versionsOf(server, 'd', 'version')).toEqual([{ version: 3 }, { version: 2 }, { version: 1 }]);
    expect([await xmlAt(server, 'd', null), await xmlAt(server, 'd', 2)]).toEqual(['<a/>', '<a><b/></a>']);
    await server.data('mutation { deleteCollection(name: "d") putCollection(name: "d") { name } }');
    expect(await versionsOf(server, 'd')).toEqual([]);
  });

  it('tells a document from an earlier one of the same URI and version', async () => {
    const { writer } = server.database;
    const put = async (options) =>
      (await writer.putDocuments('k', [{ uri: 'a.xml', content: '<a/>' }], options)).result[0];
    const { key } = await put();
    await server.delete('k', 'a.xml');
    const again = await put();
    await expect(put({ ifVersion: 1, ifKey: key })).rejects.toMatchObject({ code: 'CONFLICT' });
    expect((await put({ ifVersion: 1, ifKey: again.key })).version).toBe(2);
  });

  it('refuses to restore what the schema no longer allows', async () => {
    await server.put('s', { 'a.xml': '<old/>' });
    await server.put('s', { 'a.xml': '<a/>' });
    await server.data(
      'mutation { putSchema(name: "s", files: [{uri: "s.dtd", xml: "<!ELEMENT a EMPTY>"}]) { name } putCollection(name: "s", schema: "s") { name } }',
    );
    expect(
      (await server.failure('mutation { restoreDocument(collection: "s", uri: "a.xml", version: 1) { version } }'))
        .code,
    ).toBe('INVALID_DOCUMENT');
  });

  describe('retention', () => {
    const HOUR = 3_600_000;
    const strict = useServer(newStore, { historyVersions: 40, historyMs: 10 * HOUR });

    it('keeps just what the settings say, through compaction and garbage collection', async () => {
      let skipped = 0;
      const passTime = async (hours) => {
        for (let round = 0; round < 3; round++) {
          skipped += (hours * HOUR) / 3;
          strict.database.engine.now = () => Date.now() + skipped;
          strict.database.maintenance.visitAll();
          await strict.database.maintenance.idle();
        }
        await strict.restart();
        strict.database.engine.now = () => Date.now() + skipped;
      };
      const owners = () => strict.database.engine.store.listOwners('r');
      await strict.put('r', { 'a.xml': '<a></a>' });
      const feed = await subscribe(strict, 'r');
      const [first] = (await owners()).filter((owner) => !owner.includes('.')).sort();
      for (let version = 2; version <= 100; version++) await append(strict, 'r', 'x');
      await eventually(() => expect(feed.changes).toHaveLength(99));
      await passTime(3);
      expect(await owners()).not.toContain(first);
      expect(await versionsOf(strict, 'r', 'version')).toHaveLength(41);
      for (let version = 60; version <= 100; version++)
        expect(await xmlAt(strict, 'r', version)).toBe(`<a>${'x'.repeat(version - 1)}</a>`);
      expect(await strict.failure(VERSION, { collection: 'r', version: 59 })).toMatchObject({
        code: 'NOT_FOUND',
        message: expect.stringContaining('--history-versions'),
      });

      await passTime(30);
      expect((await owners()).filter((owner) => owner.endsWith('.log'))).toEqual([]);
      expect(await versionsOf(strict, 'r')).toEqual([{ version: 100, kind: 'EDIT', summary: [] }]);
      expect((await strict.failure(VERSION, { collection: 'r', version: 99 })).code).toBe('NOT_FOUND');
      const [behind, upToDate] = [
        await subscribe(strict, 'r', feed.changes[0].cursor),
        await subscribe(strict, 'r', feed.changes[98].cursor),
      ];
      await append(strict, 'r', 'y');
      await eventually(() => expect(upToDate.changes.map(brief)).toEqual(['EDIT a.xml 101']));
      await eventually(() => expect(behind.errors).toMatchObject([{ extensions: { code: 'NOT_FOUND' } }]));
    });
  });

  describe('the feed', () => {
    it('tells of every commit through any gateway, in order, and resumes after any change', async () => {
      const second = await new TestServer().start(server.settings);
      onTestFinished(() => second.close());
      await server.put('f', { 'before.xml': '<a/>' });
      const feed = await subscribe(server, 'f');
      const many = Array.from({ length: 2001 }, (_, index) => `${1000 + index}.xml`);
      await second.put('f', { 'a.xml': '<a/>' });
      await append(server, 'f', '<b/>');
      await second.put('f', Object.fromEntries(many.map((uri) => [uri, '<a/>'])));
      await append(second, 'f', '<b/>', many[1500]);
      await second.delete('f', 'a.xml');
      const expected = [
        'PUT a.xml 1',
        'EDIT a.xml 2',
        ...many.map((uri) => `PUT ${uri} 1`),
        `EDIT ${many[1500]} 2`,
        'DELETE a.xml 2',
      ];
      await eventually(() => expect(feed.changes.map(brief)).toEqual(expected));
      for (const index of [0, 1001, 1500, 2002]) {
        const resumed = await subscribe(second, 'f', feed.changes[index].cursor);
        await eventually(() => expect(resumed.changes).toEqual(feed.changes.slice(index + 1)));
        await resumed.close();
      }
      await second.data('mutation { deleteCollection(name: "f") }');
      await eventually(() =>
        expect(feed.changes.slice(expected.length).map(({ kind }) => kind)).toEqual(Array(2002).fill('DELETE')),
      );

      const foreign = await subscribe(server, 'other', feed.changes[0].cursor);
      await eventually(() => expect(foreign.errors).toMatchObject([{ extensions: { code: 'BAD_USER_INPUT' } }]));
    });

    it('reads nothing ahead for a subscriber that stalls, and forgets one that leaves', async () => {
      const { feed, engine } = server.database;
      const events = await feed.open('slow', undefined, new AbortController().signal);
      const reads = vi.spyOn(engine.blocks, 'stateIfKept');
      for (let round = 0; round < 20; round++) await server.put('slow', { 'a.xml': '<a/>' });
      expect(reads).not.toHaveBeenCalled();
      for (let version = 1; version <= 20; version++) expect((await events.next()).value.version).toBe(version);

      const waiting = await subscribe(server, 'quiet');
      await eventually(() => expect(feed.watches.has('quiet')).toBe(true));
      await waiting.close();
      await eventually(() => expect(feed.watches.has('quiet')).toBe(false));
    });
  });
});

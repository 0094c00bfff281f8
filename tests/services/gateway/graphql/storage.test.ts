// The `storage` field, which `xylem inspect` prints. Its tables are checked against XPath and against a fresh upload.

import { beforeAll, expect, it } from 'vitest';
import { ask, codesOf, createKey } from '../../../support/http.ts';
import { onEachStore, useServer } from '../../../support/server.ts';

const NODE = 'uri segment kind name namespace oetid level start end value';
const PAGE = 'totalCount pageInfo { hasNextPage endCursor }';

onEachStore('storage', (newStore) => {
  const server = useServer(newStore, { maxReplyBytes: 1 << 20 });
  const queryOf = (scope, field, fields) => `{ storage(${scope}) { rows: ${field} { ${PAGE} nodes { ${fields} } } } }`;
  const page = async (...parts) => (await server.data(queryOf(...parts))).storage.rows;
  const rows = async (...parts) => (await page(...parts)).nodes;
  const levels = async (scope, args = 'first: 1000') =>
    (await rows(scope, `levels(${args})`, 'name namespace level count')).map(
      ({ name, namespace, level, count }) => `${name}${namespace ? `{${namespace}}` : ''} ${level}: ${count}`,
    );
  const edit = (collection, uri, edits) =>
    server.data(`mutation { editDocument(collection: "${collection}", uri: "${uri}", edits: [${edits}]) { applied } }`);

  // Two segments of uploads, of which the first has lost a document to a deletion and another to edits.
  const MIXED = 'collection: "mixed"';
  beforeAll(async () => {
    // Otherwise a merge would tidy that up, at a time of its own choosing.
    await server.database.maintenance.stop();
    await server.put('mixed', {
      'a.xml': '<r><x id="1"><x/></x></r>',
      'deleted.xml': '<r><x/><gone><x/></gone></r>',
      'edited.xml': '<r><old><x>one</x></old><x id="2"/><!--end--></r>',
    });
    await server.put('mixed', {
      'ns1.xml': '<p:r xmlns:p="urn:one"><p:x p:id="3"/><x/></p:r>',
      'ns2.xml': '<r xmlns="urn:one"><x/></r>',
    });
    await server.delete('mixed', 'deleted.xml');
    await edit(
      'mixed',
      'edited.xml',
      '{ insert: { target: { xpath: "/r" }, position: FIRST, xml: "<x><y>é</y></x>" } }',
    );
    await edit('mixed', 'edited.xml', '{ rename: { target: { xpath: "//old" }, name: "new" } }');
  });

  it('gives the level table of the live documents', async () => {
    expect(await levels(MIXED)).toEqual([
      'new 1: 1',
      'r 0: 2',
      'p:r{urn:one} 0: 2',
      'x 1: 4',
      'x 2: 2',
      'p:x{urn:one} 1: 2',
      'y 2: 1',
      '@id 2: 2',
      '@p:id{urn:one} 2: 1',
    ]);
    expect(await levels(`${MIXED}, uri: "a.xml"`)).toEqual(['r 0: 1', 'x 1: 1', 'x 2: 1', '@id 2: 1']);
  });

  it.each([
    ['name: "x"', ['x 1: 4', 'x 2: 2', 'p:x{urn:one} 1: 2']],
    ['name: "p:x"', ['p:x{urn:one} 1: 2']],
    ['name: "Q{urn:one}x"', ['p:x{urn:one} 1: 2']],
    ['name: "x", namespace: ""', ['x 1: 4', 'x 2: 2']],
    ['name: "@p:id"', ['@p:id{urn:one} 2: 1']],
    ['name: "id"', []],
    ['name: "gone"', []],
    ['name: "old"', []],
    ['name: ""', []],
  ])('finds the lists of %s', async (args, expected) => {
    expect(await levels(MIXED, args)).toEqual(expected);
  });

  it('has in each list the nodes that XPath finds at that level', async () => {
    for (const level of [1, 2]) {
      const listed = await rows(MIXED, `postings(name: "x", namespace: "", level: ${level})`, 'uri oetid level');
      const { nodes } = await server.select('mixed', `${'/*'.repeat(level)}/Q{}x`, 'nodes { document { uri } oetid }');
      expect(listed.map(({ uri, oetid }) => `${uri} ${oetid}`).sort()).toEqual(
        nodes.map(({ document, oetid }) => `${document.uri} ${oetid}`),
      );
    }
  });

  it('gives paths that select as many nodes as they count', async () => {
    const paths = await rows(MIXED, 'paths', 'path count');
    const summary = await server.data('{ collection(name: "mixed") { paths { path count } } }');
    expect(paths.toSorted((a, b) => (a.path < b.path ? -1 : 1))).toEqual(summary.collection.paths);
    expect((await rows(`${MIXED}, uri: "a.xml"`, 'paths', 'path level')).map(Object.values)).toEqual([
      ['/r', 0],
      ['/r/x', 1],
      ['/r/x/@id', 2],
      ['/r/x/x', 2],
    ]);
  });

  it('labels an edited document as it would a fresh upload of its text', async () => {
    await server.put('fresh', { 'edited.xml': (await server.document('mixed', 'edited.xml', 'xml')).xml });
    const nodesIn = (collection) =>
      rows(`collection: "${collection}", uri: "edited.xml"`, 'nodes', NODE.replace('segment', ''));
    const edited = await nodesIn('mixed');
    expect(edited).toEqual(await nodesIn('fresh'));
    expect(edited.map(({ oetid, level, start, end, name, value }) => [oetid, level, start, end, name, value])).toEqual([
      [null, -1, 0, 10, '/', null],
      ['11', 0, 1, 10, 'r', null],
      ['1111', 1, 2, 4, 'x', null],
      ['111111', 2, 3, 4, 'y', null],
      [null, 3, 4, 4, 'text()', 'é'],
      ['1121', 1, 5, 7, 'new', null],
      ['112111', 2, 6, 7, 'x', null],
      [null, 3, 7, 7, 'text()', 'one'],
      ['1132', 1, 8, 9, 'x', null],
      [null, 2, 9, 9, '@id', '2'],
      [null, 1, 10, 10, 'comment()', 'end'],
    ]);
  });

  it('lists the segments, with sizes that add up to their blocks', async () => {
    const fields =
      'id documentCount deletedCount base deltaCount storedBytes { total nodes text postings values terms other }';
    const segments = await rows(MIXED, 'segments', fields);
    expect(segments).toMatchObject([
      { documentCount: 1, deletedCount: 2, base: null },
      { documentCount: 2, deletedCount: 0, base: null },
      { documentCount: 1, deletedCount: 0, base: segments[0].id, deltaCount: 2 },
    ]);
    const { store } = server.database.engine;
    const addresses = (await store.listBlocks('mixed', [segments[1].id])).map(({ address }) => address);
    const { total, ...parts } = segments[1].storedBytes;
    expect(total).toBe(Buffer.concat(await store.readBlocks(addresses)).length);
    expect(Object.values(parts).reduce((sum, bytes) => sum + bytes)).toBe(total);
    // The text of the two documents, which is too short to be compressed, and the block's header.
    expect(parts.text).toBe(48 + 27 + 9);
  });

  it('lists a base that no document is left in, since it is still stored', async () => {
    await server.put('alone', { 'a.xml': '<a/>' });
    await edit('alone', 'a.xml', '{ setValue: { target: { xpath: "/a" }, value: "1" } }');
    const [base, edited] = await rows('collection: "alone"', 'segments', 'id documentCount deletedCount base');
    expect([base.documentCount, base.deletedCount, edited.base]).toEqual([0, 1, base.id]);
  });

  it('pages across segments, and stays on the snapshot of its cursor', async () => {
    for (const uri of ['1', '2', '3']) await server.put('paged', { [uri]: '<r><e/><e/><e/></r>' });
    const read = (args) => page('collection: "paged"', `postings(name: "e", level: 1, ${args})`, 'uri oetid');
    const labelsOf = ({ nodes }) => nodes.map(({ uri, oetid }) => `${uri} ${oetid}`);
    const first = await read('first: 3, skip: 2');
    expect(labelsOf(first)).toEqual(['1 1133', '2 1111', '2 1122']);
    await server.delete('paged', '1');
    const rest = await read(`after: "${first.pageInfo.endCursor}"`);
    expect(labelsOf(rest)).toEqual(['2 1133', '3 1111', '3 1122', '3 1133']);
    expect(rest).toMatchObject({ totalCount: 9, pageInfo: { hasNextPage: false } });
    expect(await read('skip: 6')).toMatchObject({ totalCount: 6, nodes: [] });
  });

  it('shows only the start of a long value, and refuses a page that is too large for a reply', async () => {
    const long = `<r><a>${'😀'.repeat(81)}</a><b>${'é'.repeat(100_000)}</b>${'<c/>'.repeat(9000)}</r>`;
    await server.put('long', { 'long.xml': long });
    const scope = 'collection: "long", uri: "long.xml"';
    const values = (await rows(scope, 'nodes(first: 6)', 'value')).flatMap(({ value }) => value ?? []);
    expect(values).toEqual([`${'😀'.repeat(80)}…`, `${'é'.repeat(80)}…`]);
    expect(await server.failure(queryOf(scope, 'nodes(first: 9000)', 'start'))).toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
  });

  it.each([
    ['collection: "nowhere"', 'paths', 'NOT_FOUND'],
    [`${MIXED}, uri: "deleted.xml"`, 'nodes', 'NOT_FOUND'],
    [`${MIXED}, uri: "deleted.xml"`, 'segments', 'NOT_FOUND'],
    [MIXED, 'nodes', 'BAD_USER_INPUT'],
    [MIXED, 'paths(skip: -1)', 'BAD_USER_INPUT'],
    [MIXED, 'paths(after: "nonsense")', 'BAD_USER_INPUT'],
  ])('refuses (%s) %s', async (scope, field, code) => {
    expect(await server.failure(queryOf(scope, field, '__typename'))).toMatchObject({ code });
  });

  it("shows a key only its own collections, also with another collection's cursor", async () => {
    const { endCursor } = (await page(MIXED, 'paths(first: 1)', 'path')).pageInfo;
    const key = await createKey(server, 'read', ['fresh']);
    const codes = async (scope, field) => codesOf(await ask(server, key, queryOf(scope, field, 'path')));
    await expect.poll(() => codes(MIXED, 'paths'), { timeout: 5000 }).toEqual(['FORBIDDEN']);
    expect(await codes('collection: "fresh"', 'paths')).toEqual([]);
    expect(await codes('collection: "fresh"', `paths(after: "${endCursor}")`)).toEqual(['BAD_USER_INPUT']);
  });
});

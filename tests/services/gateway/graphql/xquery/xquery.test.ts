import { beforeAll, describe, expect, it } from 'vitest';
import { connect } from '../../../../support/http.ts';
import { onEachStore, useServer } from '../../../../support/server.ts';
import { xqueryClient } from '../../../../support/xquery-api.ts';

onEachStore('the xquery field', (newStore) => {
  const server = useServer(newStore);
  const { run, text, failure } = xqueryClient(server);
  const tasksFor = async (work) => {
    // A merge in the background would be counted too.
    await server.database.maintenance.idle();
    const { pool } = server.database.engine;
    const before = pool.taskCount;
    await work();
    return pool.taskCount - before;
  };

  beforeAll(async () => {
    await server.put('books', { 'b.xml': '<book id="2" by="bo"><title>Bees</title></book>' });
    await server.put('books', { 'a.xml': '<book id="1" by="al"><title>Ants</title></book>' });
    await server.put('people', { 'all.xml': '<people><p id="al">Al</p><p id="bo">Bo</p></people>' });
  });

  describe('its context', () => {
    it('is every document of the collection', async () => {
      expect(await text('//title/string(), count(collection())', { collection: 'books' })).toBe('Ants Bees 2');
    });

    it('is one document with `uri`', async () => {
      const args = { collection: 'books', uri: 'b.xml' };
      expect(await text('//title/string(), document-uri(.), count(collection())', args)).toBe('Bees books/b.xml 2');
      expect(await failure('1', { ...args, uri: 'c.xml' })).toMatchObject({ code: 'NOT_FOUND', uri: 'c.xml' });
      expect(await failure('1', { ...args, collection: 'none' })).toMatchObject({ code: 'NOT_FOUND' });
    });

    it('is absent if there is no such collection', async () => {
      expect(await text('1 + 1')).toBe('2');
      expect(await failure('//a')).toMatchObject({ code: 'XQUERY_ERROR', errorCode: 'XPDY0002' });
      expect((await failure('//a', { collection: 'boks' })).message).toContain('There is no collection boks');
    });
  });

  it('gives every view of the result from one task', async () => {
    const query = '1, 0.1, 9007199254740993, <a>b</a>, true()';
    const fields = `totalCount n: totalCount ...F ... { serialized } plan { step }
      head: items(first: 1) { nodes { t: type } pageInfo { hasNextPage } }
      items { nodes { type } nodes { ... on Item { string json node { id } } } pageInfo { hasNextPage } }`;
    const request = `query ($query: String!) { xquery(query: $query) { ${fields} } } fragment F on XQueryResult { json }`;
    let found = null;
    expect(await tasksFor(async () => (found = await server.data(request, { query })))).toBe(1);
    expect(found.xquery).toEqual({
      totalCount: 5,
      n: 5,
      json: [1, 0.1, '9007199254740993', '<a>b</a>', true],
      serialized: '1 0.1 9007199254740993<a>b</a>true',
      plan: [],
      head: { nodes: [{ t: 'xs:integer' }], pageInfo: { hasNextPage: true } },
      items: {
        nodes: [
          { type: 'xs:integer', string: '1', json: 1, node: null },
          { type: 'xs:decimal', string: '0.1', json: 0.1, node: null },
          { type: 'xs:integer', string: '9007199254740993', json: '9007199254740993', node: null },
          { type: 'element()', string: 'b', json: '<a>b</a>', node: null },
          { type: 'xs:boolean', string: 'true', json: true, node: null },
        ],
        pageInfo: { hasNextPage: false },
      },
    });
  });

  it('makes only what is selected', async () => {
    const query = 'map { "a": [1, (2, 3)] }, true#0';
    expect(await run(query, 'totalCount serialized @skip(if: true) items { nodes { type string json } }')).toEqual({
      totalCount: 2,
      items: {
        nodes: [
          { type: 'map(*)', string: null, json: { a: [1, [2, 3]] } },
          { type: 'function(*)', string: null, json: null },
        ],
      },
    });
    expect(await run(query, 'totalCount')).toEqual({ totalCount: 2 });
    for (const fields of ['serialized', 'serialized json'])
      expect(await failure(query, {}, fields)).toMatchObject({ code: 'XQUERY_ERROR', errorCode: 'SENR0001' });
    const endless = 'for $i in 1 to 10000000000 return $i * 2';
    expect((await run(endless, 'items(first: 2) { nodes { json } }')).items.nodes).toEqual([{ json: 2 }, { json: 4 }]);
  });

  it('gives a long result intact, over HTTP and over a WebSocket', async () => {
    const line = '"é\\🌳\n';
    const query = `query ($variables: JSON) { long: xquery(query: "(1 to 40000) ! ($line || .)", variables: $variables) {
      serialized again: serialized json totalCount } short: xquery(query: "1") { json } }`;
    const json = Array.from({ length: 40_000 }, (_, index) => `${line}${index + 1}`);
    const serialized = json.join(' ');
    const data = { long: { serialized, again: serialized, json, totalCount: 40_000 }, short: { json: [1] } };
    expect(await server.data(query, { variables: { line } })).toEqual(data);
    const client = await connect(server);
    expect(await client.run(query, { variables: { line } })).toEqual({ data });
    client.socket.close();
  });

  it('shows in the plan that a path uses the indexes', async () => {
    const books = Array.from({ length: 500 }, (_, id) => `<book id="${id}"><title/></book>`);
    await server.put('shelf', { 'a.xml': `<shelf>${books.join('')}</shelf>` });
    const { plan } = await run('//book[@id = $id]/title', 'serialized plan { operator }', {
      collection: 'shelf',
      variables: { id: '2' },
    });
    expect(plan.map(({ operator }) => operator).join()).toContain('value index');
  });

  it('switches off the rewrites that the query names', async () => {
    const join = 'for $book in //book, $p in collection("people")//p where $p/@id = $book/@by return string($p)';
    const outcome = async (names) => {
      const query = `declare option xylem:disable-rewrites "${names}"; ${join}`;
      const { json, plan } = await run(query, 'json plan { operator }', { collection: 'books' });
      expect(json).toEqual(['Al', 'Bo']);
      return plan.some(({ operator }) => operator.includes('hash join'));
    };
    expect(await Promise.all(['', 'hoist joins', 'all'].map(outcome))).toEqual([true, false, false]);
    expect((await failure('declare option xylem:disable-rewrites "join"; 1')).message).toMatch(/joins.*found 'join'/);
    expect((await failure('declare option xylem:rewrites "all"; 1')).message).toContain('xylem:disable-rewrites');
  });

  it('takes variables and namespaces, and keeps no value from an earlier run', async () => {
    const query = 'declare variable $day as xs:date external; $day + xs:dayTimeDuration("P1D"), sum($n), $m?k, <p:a/>';
    const argsWith = (n, uri) => ({
      variables: { day: '2024-02-28', n, m: { k: 'v' } },
      namespaces: [{ prefix: 'p', uri }],
    });
    expect(await text(query, argsWith([1, 2], 'urn:1'))).toBe('2024-02-29 3 v<p:a xmlns:p="urn:1"/>');
    expect(await text(query, argsWith([3, 4], 'urn:1'))).toBe('2024-02-29 7 v<p:a xmlns:p="urn:1"/>');
    expect(await text(query, argsWith([], 'urn:2'))).toBe('2024-02-29 0 v<p:a xmlns:p="urn:2"/>');
    expect(await failure('1', { variables: [1] })).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  it('reports an error with its code and place', async () => {
    expect(await failure('1,\n  "a" + 1')).toMatchObject({ code: 'XQUERY_ERROR', errorCode: 'XPTY0004', line: 2 });
    expect(await failure('1 +')).toMatchObject({ code: 'XQUERY_ERROR', errorCode: 'XPST0003', line: 1, column: 4 });
  });

  it('gives stored nodes of any collection as XmlNodes', async () => {
    const query = 'for $b in //book return ($b/title, doc("people/all.xml")//p[@id = $b/@by])';
    const fields = 'items { nodes { node { id xml path value(xpath: "$v") document { collection uri } } } }';
    const { items } = await run(query, fields, { collection: 'books', variables: { v: 'inherited', list: [] } });
    const nodes = items.nodes.map(({ node }) => node);
    expect(nodes.map(({ xml, path, document }) => [xml, path, document.collection, document.uri])).toEqual([
      ['<title>Ants</title>', '/book/title[1]', 'books', 'a.xml'],
      ['<p id="al">Al</p>', '/people/p[1]', 'people', 'all.xml'],
      ['<title>Bees</title>', '/book/title[1]', 'books', 'b.xml'],
      ['<p id="bo">Bo</p>', '/people/p[2]', 'people', 'all.xml'],
    ]);
    expect(nodes[1].value).toBe('inherited');
    expect(await server.data('query ($id: ID!) { node(id: $id) { text } }', nodes[3])).toEqual({
      node: { text: 'Bo' },
    });
  });

  it('keeps later pages on the snapshots and the clock of the first', async () => {
    await server.put('paged', { 'a.xml': '<a><n>1</n><n>2</n><n>3</n></a>' });
    const query = '(collection("paged")//n, collection("books")//title) ! (. || " " || current-dateTime())';
    const pageAfter = (cursor) =>
      run(
        query,
        `totalCount items(first: 2, after: ${JSON.stringify(cursor)}) {
          nodes { string } pageInfo { hasPreviousPage hasNextPage endCursor } }`,
      );
    const first = await pageAfter(null);
    await server.put('paged', { 'a.xml': '<a/>' });
    const second = await pageAfter(first.items.pageInfo.endCursor);
    const time = first.items.nodes[0].string.slice(2);
    expect(second).toMatchObject({
      totalCount: 5,
      items: {
        nodes: [{ string: `3 ${time}` }, { string: `Ants ${time}` }],
        pageInfo: { hasPreviousPage: true, hasNextPage: true },
      },
    });
    expect((await pageAfter(second.items.pageInfo.endCursor)).items.pageInfo.hasNextPage).toBe(false);
    expect((await pageAfter(null)).totalCount).toBe(2);
    expect(await failure('1', {}, 'items(after: "x") { nodes { type } }')).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  describe('other collections', () => {
    it('cost a second task only the first time, and are never stale', async () => {
      const query = 'try { count(collection("late")) } catch * { "none" }';
      expect(await tasksFor(async () => expect(await text(query)).toBe('none'))).toBe(2);
      await server.put('late', { 'a.xml': '<a/>' });
      expect(await tasksFor(async () => expect(await text(query)).toBe('1'))).toBe(1);
    });

    it('cost a few tasks however many names are computed', async () => {
      await server.put('c77', { 'a.xml': '<a/>' });
      const query = '(1 to 500)[doc-available("c" || . || "/a.xml")]';
      expect(await tasksFor(async () => expect(await text(query)).toBe('77'))).toBeLessThanOrEqual(5);
      expect(await tasksFor(async () => expect(await text(query)).toBe('77'))).toBe(1);
    });

    it('may have any name, and doc() takes back what document-uri() gives', async () => {
      const places = [
        ['x', 'y/z.xml'],
        ['x/y', 'z.xml'],
        ['x%2Fy', 'z.xml'],
        ['my books', 'a b%20c.xml'],
        ['my books', 'a b c.xml'],
        ['urn:é?#100%', 'http://example.org/../a?b#c'],
      ];
      for (const [index, [collection, uri]] of places.entries())
        await server.put(collection, { [uri]: `<d>${index}</d>` });
      for (const [index, [collection, uri]] of places.entries()) {
        const query = 'doc(document-uri(.)) is ., exists(collection($name)[. is doc(base-uri(.))][d = $n]), string(.)';
        expect(await text(query, { collection, uri, variables: { name: collection, n: index } })).toBe(
          `true true ${index}`,
        );
      }
      await server.put('x/y', { 'only.xml': '<d>deep</d>' });
      const written =
        '("x/y/z.xml", "x/y/only.xml", "my books/a b c.xml", "my%20books/a%20b%20c.xml") ! string(doc(.))';
      expect(await text(written)).toBe('0 deep 4 4');
    });

    it('are all that a query can read', async () => {
      for (const address of [`${server.url}/health`, 'file:///etc/hostname', '/etc/hostname', '\x7fkeys/a', ''])
        expect(await failure('doc($address)', { variables: { address } })).toMatchObject({ errorCode: 'FODC0002' });
      expect(await failure('collection("&#x7f;keys")')).toMatchObject({ errorCode: 'FODC0002' });
    });
  });
});

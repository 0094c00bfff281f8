import { beforeAll, expect, it, vi } from 'vitest';
import { clientAt, openShop, orderXml, putModel } from '../../../support/models.ts';
import { onEachStore, useServer } from '../../../support/server.ts';

onEachStore('reading through a model', (newStore) => {
  const server = useServer(newStore);
  let shop;
  const numbers = async (args, variables, declared = '') =>
    (await shop.data(`query ${declared} { orders(${args}) { nodes { number } } }`, variables)).orders.nodes.map(
      ({ number }) => number,
    );

  beforeAll(async () => {
    shop = await openShop(server);
  });

  it('gives typed values, nested lists and links', async () => {
    const { order } = await shop.data(`{ order(number: "A-1") {
      __typename placed paid total buyer { city } _document { collection uri version }
      lines(orderBy: { count: DESC }) { sku count price product { title } }
      dear: lines(where: { price: { gt: 1 } }, first: 1) { sku }
    } }`);
    expect(order).toEqual({
      __typename: 'Order',
      placed: '2026-01-05',
      paid: true,
      total: '19.6',
      buyer: { city: 'Graz' },
      _document: { collection: 'orders', uri: 'a1.xml', version: 1 },
      lines: [
        { sku: 'ash', count: 6, price: '0.1', product: { title: 'Ash beam' } },
        { sku: 'oak', count: 2, price: '9.5', product: { title: 'Oak plank' } },
      ],
      dear: [{ sku: 'oak' }],
    });
    expect(await shop.data('{ order(number: "A-9") { id } }')).toEqual({ order: null });
  });

  it('gives Markup as text, as XML and as a tree', async () => {
    const { order } = await shop.data('{ order(number: "A-2") { note { text xml tree } } }');
    const text = (value) => ({ type: 'text', value });
    expect(order.note).toEqual({
      text: 'Use birch & glue',
      xml: '<note xmlns="urn:example:shop">Use <b lang="en">birch</b> &amp; glue<!--why--></note>',
      tree: {
        type: 'element',
        name: 'note',
        attributes: {},
        children: [
          text('Use '),
          { type: 'element', name: 'b', attributes: { lang: 'en' }, children: [text('birch')] },
          text(' & glue'),
          { type: 'comment', value: 'why' },
        ],
      },
    });
  });

  it('answers several root fields, with their links and totals, in one task', async () => {
    const query = `{ a: orders { sum { total } nodes { lines { product { title } } } } b: order(number: "A-2") { id } }`;
    await shop.data(query);
    const run = vi.spyOn(server.database.engine.pool, 'run');
    await shop.data(query);
    expect(run.mock.calls.map(([name]) => name).filter((name) => name !== 'rewrite')).toEqual(['readModel']);
    run.mockRestore();
  });

  it('takes a null or unset operand for no condition, wherever it is', async () => {
    const all = ['A-1', 'A-2', 'A-3'];
    for (const where of [
      '{ number: { eq: $v } }',
      '{ not: { number: { eq: $v } } }',
      '{ or: [{ number: { eq: $v } }] }',
      '{ buyer: { city: { startsWith: $v } } }',
      '{ lines: { some: { sku: { eq: $v } }, none: { sku: { eq: $v } } } }',
    ])
      for (const variables of [{}, { v: null }])
        expect(await numbers(`where: ${where}, search: $v`, variables, '($v: String)'), where).toEqual(all);
    expect(await numbers('where: { or: [{ number: { eq: null } }, { paid: { eq: true } }] }')).toEqual(['A-1']);
    expect(await numbers('where: { number: { in: [] } }')).toEqual([]);
    expect(await numbers('where: { lines: { none: {} } }')).toEqual(['A-3']);
  });

  it('takes an unset variable for no condition where it stands for a whole filter', async () => {
    const { orders } = await shop.data(`query ($sku: StringFilter) {
      orders(where: { lines: { some: { sku: $sku }, none: { sku: $sku } } }) { totalCount } }`);
    expect(orders.totalCount).toBe(3);
  });

  it('gives the objects of a link from a list in the order of that list', async () => {
    await server.put('tracks', { 'a.xml': '<r><t n="a"><next>c</next><next>b</next></t><t n="b"/><t n="c"/></r>' });
    const tracks = await putModel(
      server,
      'tracks',
      `type Track @from(collection: "tracks", xpath: "//t") {
        n: String @key  next: [String!]!  queue: [Track!]! @link(from: "next", to: "n") }`,
    );
    expect((await tracks.data('{ track(n: "a") { queue { n } } }')).track.queue).toEqual([{ n: 'c' }, { n: 'b' }]);
  });

  it('keeps a value a value', async () => {
    for (const v of ["' or '1'='1", '"]|//*["', '<a>&amp;', '\ud800', '$x'])
      expect(await numbers('where: { number: { eq: $v } }', { v }, '($v: String)')).toEqual([]);
  });

  it('orders by code point, or by a locale', async () => {
    const by = 'orderBy: [{ buyer: { name: ASC } }]';
    expect(await numbers(by)).toEqual(['A-3', 'A-1', 'A-2']);
    expect(await numbers(`${by}, locale: "de"`)).toEqual(['A-2', 'A-3', 'A-1']);
    expect(await numbers(`${by}, locale: "sv"`)).toEqual(['A-3', 'A-1', 'A-2']);
  });

  it('searches with stems, typos, and for any of the words', async () => {
    expect(await numbers('search: "birches"')).toEqual([]);
    expect(await numbers('search: "the birches", language: "en"')).toEqual(['A-2', 'A-1']);
    expect(await numbers('search: "brich", typos: 1')).toEqual(['A-2', 'A-1']);
    expect(await numbers('search: "birch zeppelin", match: ANY')).toEqual(['A-2', 'A-1']);
  });

  it('ranks a search by its boosts, and shows the field that matches', async () => {
    const { orders } = await shop.data(
      '{ orders(search: "BIRCH") { totalCount edges { score snippet { text matched } node { number } } } }',
    );
    expect(orders.edges.map(({ node }) => node.number)).toEqual(['A-2', 'A-1']);
    expect(orders.edges[0].score).toBeGreaterThan(orders.edges[1].score);
    expect(orders.edges[1].snippet).toEqual([
      { text: 'Zoë ', matched: false },
      { text: 'Birch', matched: true },
    ]);
    expect(await numbers('search: "graz"')).toEqual([]);
    expect(await numbers('search: "ärne glu*"')).toEqual(['A-2']);
    expect(await numbers('search: "birch -glue"')).toEqual(['A-1']);
    expect(await numbers('search: "birch", orderBy: { number: ASC }')).toEqual(['A-1', 'A-2']);
    expect(await numbers('search: " "')).toHaveLength(3);
  });

  it('searches all the text of a type that has no marks, attributes included', async () => {
    const found = async (search) =>
      (await shop.data(`{ products(search: "${search}") { edges { snippet { text } node { code } } } }`)).products
        .edges;
    expect(await found('beam')).toMatchObject([{ node: { code: 'ash' } }]);
    await server.put('catalogue', { 'more.xml': '<product code="yew-wood"/>' });
    expect(await found('ye*')).toEqual([{ snippet: [{ text: 'yew' }, { text: '-wood' }], node: { code: 'yew-wood' } }]);
  });

  it('finds an object by its id after edits elsewhere, and only as what it is', async () => {
    await server.put('orders', {
      'b.xml': orderXml('B', '2026-05-01', 'Cy', 'Lyon', [
        ['oak', 1, 1],
        ['ash', 7, 1],
      ]),
    });
    const { order } = await shop.data('{ order(number: "B") { id lines { id } } }');
    const find = async (id) =>
      (
        await shop.data(
          'query ($id: ID!) { node(id: $id) { __typename ... on Line { n: count } ... on Order { number } } }',
          { id },
        )
      ).node;
    await server.data(
      `mutation { editDocument(collection: "orders", uri: "b.xml", edits: [{ delete: { xpath: "/*/*[@sku='oak']" } }]) { __typename } }`,
    );
    expect(await find(order.lines[1].id)).toEqual({ __typename: 'Line', n: 7 });
    expect(await find(order.lines[0].id)).toBeNull();
    expect(await find(order.id)).toEqual({ __typename: 'Order', number: 'B' });
    for (const type of ['Line', 'Product', 'Unknown']) {
      const parts = JSON.parse(Buffer.from(order.id, 'base64url')).with(1, type);
      expect(await find(Buffer.from(JSON.stringify(parts)).toString('base64url'))).toBeNull();
    }
    await server.delete('orders', 'b.xml');
    expect(await find(order.id)).toBeNull();
    expect(await shop.failure('{ node(id: "x") { id } }')).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  it('pages through the snapshot of the first page', async () => {
    const page = async (args) =>
      (await shop.data(`{ orders(orderBy: { number: DESC }, ${args}) { nodes { number } pageInfo { endCursor } } }`))
        .orders;
    const { endCursor } = (await page('first: 1')).pageInfo;
    await server.put('orders', { 'z.xml': orderXml('Z', '2026-05-01', 'Cy', 'Lyon', []) });
    expect((await page(`after: "${endCursor}"`)).nodes).toEqual([{ number: 'A-2' }, { number: 'A-1' }]);
    const both = await shop.data(
      `{ now: orders { totalCount } before: orders(orderBy: { number: DESC }, after: "${endCursor}") { totalCount } }`,
    );
    expect(both).toEqual({ now: { totalCount: 4 }, before: { totalCount: 3 } });
    await server.delete('orders', 'z.xml');
    expect(await shop.failure(`{ orders(after: "${endCursor}") { totalCount } }`)).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('another `where`'),
    });
  });

  it.each([
    ['first: -1', 'BAD_USER_INPUT'],
    ['offset: -1', 'BAD_USER_INPUT'],
    ['first: 1000000', 'LIMIT_EXCEEDED'],
    ['after: "x"', 'BAD_USER_INPUT'],
    ['locale: "no such"', 'BAD_USER_INPUT'],
    ['search: "?!"', 'BAD_USER_INPUT'],
    ['orderBy: { placed: ASC, number: ASC }', 'BAD_USER_INPUT'],
    ['where: { placed: { eq: "2026-02-30" } }', 'GRAPHQL_VALIDATION_FAILED'],
    ['where: { total: { eq: "1e3" } }', 'GRAPHQL_VALIDATION_FAILED'],
  ])('refuses %s', async (args, code) => {
    expect(await shop.failure(`{ orders(${args}) { totalCount } }`)).toMatchObject({ code });
  });

  it('refuses a filter that is nested without end', async () => {
    const body = `{"query":"query ($w: OrderFilter) { orders(where: $w) { totalCount } }","variables":{"w":${'{"not":'.repeat(20000)}{}${'}'.repeat(20000)}}}`;
    expect((await shop.request('', {}, { body })).errors).toMatchObject([{ extensions: { code: 'LIMIT_EXCEEDED' } }]);
  });

  it('reports a value that is not of its type at its field, and leaves it out of filters and totals', async () => {
    await server.put('odd', { a: '<r><i n="1" k="a"/><i n="many" k="b"/><i n="" k="c"/><i n="3000000000"/></r>' });
    const odd = await putModel(
      server,
      'odd',
      `type Item @from(collection: "odd", xpath: "/r/i") { n: Int k: String! twice: Int @xpath(select: "xs:integer(@n) * 2") }`,
    );
    const { data, errors } = await odd.request('{ items(first: 3) { nodes { n twice } sum { n } } }');
    expect(data.items).toEqual({
      nodes: [
        { n: 1, twice: 2 },
        { n: null, twice: null },
        { n: null, twice: null },
      ],
      sum: { n: 1 },
    });
    expect(errors.map(({ path, extensions }) => [path.join('.'), extensions.code])).toEqual([
      ['items.nodes.1.n', 'INVALID_DOCUMENT'],
      ['items.nodes.1.twice', 'XQUERY_ERROR'],
      ['items.nodes.2.twice', 'XQUERY_ERROR'],
    ]);
    expect(errors[0].message).toBe('a, at /r/i[2]: Item.n is "many", which is not a valid Int');
    expect(await odd.data('{ items(where: { n: { exists: false } }) { totalCount } }')).toEqual({
      items: { totalCount: 3 },
    });
    expect(await odd.request('{ items { nodes { k } } }')).toMatchObject({
      data: null,
      errors: [{ path: ['items', 'nodes', 3, 'k'], message: expect.stringContaining('Item.k is required') }],
    });
  });

  it('keeps decimals exact at any size, and reads dates as they are written', async () => {
    const rows = [
      ['9007199254740993.1', '2024-02-29T23:30:00.50-02:00'],
      ['0.00000000000000000002', '-0044-03-15'],
      ['-1', '2026-12-31T24:00:00'],
    ];
    await server.put('exact', { a: `<r>${rows.map(([n, at]) => `<i n="${n}" at="${at}"/>`).join('')}</r>` });
    const exact = await putModel(
      server,
      'exact',
      'type Item @from(collection: "exact", xpath: "//i") { n: Decimal at: DateTime day: Date @xpath(select: "@at") }',
    );
    const query = `{
      all: items(orderBy: { at: ASC }) { sum { n } nodes { at day } groups(by: { at: YEAR }) { keys } }
      large: items(where: { n: { gt: 9007199254740993.09 } }) { totalCount }
      small: items(where: { n: { lt: "1" } }) { avg { n } }
    }`;
    expect(await exact.data(query)).toEqual({
      all: {
        sum: { n: '9007199254740992.10000000000000000002' },
        nodes: [
          { at: '-0044-03-15T00:00:00Z', day: '-0044-03-15' },
          { at: '2024-03-01T01:30:00.5Z', day: '2024-02-29' },
          { at: '2027-01-01T00:00:00Z', day: '2026-12-31' },
        ],
        groups: [{ keys: ['-0044'] }, { keys: ['2024'] }, { keys: ['2027'] }],
      },
      large: { totalCount: 1 },
      small: { avg: { n: '-0.49999999999999999999' } },
    });
  });

  it('follows types that contain themselves, and fields that lead out of their object', async () => {
    await server.put('book', {
      a: '<book><s t="Trees"><p>oak</p><s t="Leaves"><p>green ash</p></s></s><s t="Roots"/></book>',
    });
    const book = await putModel(
      server,
      'book',
      `type Section @from(collection: "book", xpath: "//s") {
        t: String p: [Markup!]! s: [Section!]! up: Section @xpath(select: "parent::s")
        isOld: Boolean @xpath(select: "current-date() > xs:date('2000-01-01')")
      }`,
    );
    const titles = async (args) =>
      (await book.data(`{ sections(${args}) { nodes { t } } }`)).sections.nodes.map(({ t }) => t);
    expect(await titles('where: { isOld: { eq: true } }')).toEqual(['Trees', 'Leaves', 'Roots']);
    expect(await titles('where: { up: { t: { eq: "Trees" } } }')).toEqual(['Leaves']);
    expect(await titles('search: "\\"green ash\\""')).toEqual(['Leaves', 'Trees']);
    expect(await titles('search: "oak"')).toEqual(['Trees']);
  });

  it('fails a list whose @from fails, but not for a document that has been deleted', async () => {
    await server.put('picky', { a: '<i n="2"/>', b: '<i n="x"/>', c: '<i n="3"/>', d: '<i n="4"/>', e: '<i n="0"/>' });
    const picky = await putModel(
      server,
      'picky',
      'type Item @from(collection: "picky", xpath: "/i[xs:int(@n) > 1]") { n: Int }',
    );
    expect(await picky.failure('{ items { totalCount } }')).toMatchObject({
      code: 'XQUERY_ERROR',
      errorCode: 'FORG0001',
    });
    await server.delete('picky', 'b');
    expect(await picky.data('{ items { sum { n } } }')).toEqual({ items: { sum: { n: 9 } } });
  });

  it('describes only the first hundred of many failures', async () => {
    await server.put('bad', { a: `<r>${'<i n="x"/>'.repeat(500)}</r>` });
    const bad = await putModel(server, 'bad', 'type Item @from(collection: "bad", xpath: "//i") { n: Int }');
    const { data, errors } = await bad.request('{ items(first: 500) { nodes { n } } }');
    expect(data.items.nodes).toEqual(Array(500).fill({ n: null }));
    expect(errors).toHaveLength(101);
  });

  it('spans collections, calls modules, and reads other documents', async () => {
    await server.data('mutation ($source: String!) { putModule(source: $source) { namespace } }', {
      source: 'module namespace m = "urn:m"; declare function m:shout($s) { <b>{ upper-case($s) }</b> };',
    });
    await server.put('rss', { a: '<rss><item><title>one</title></item></rss>' });
    await server.put('atom', { a: '<feed><entry><title>two</title><state>in-press</state></entry></feed>' });
    const news = await putModel(
      server,
      'news',
      `extend schema @namespace(prefix: "m", uri: "urn:m")
      enum State { IN_PRESS @value(is: "in-press") }
      type Story @from(collection: "rss", xpath: "//item") @from(collection: "atom", xpath: "(//entry)[1]") @from(collection: "none", xpath: "/a") {
        state: State
        loud: Markup @xpath(select: "m:shout(title)")
        wood: [String!] @xpath(select: "doc('catalogue/all.xml')//@code")
      }`,
    );
    expect((await news.data('{ stories { nodes { state loud { xml } wood(last: 1) } } }')).stories.nodes).toEqual([
      { state: 'IN_PRESS', loud: { xml: '<b>TWO</b>' }, wood: ['ash'] },
      { state: null, loud: { xml: '<b>ONE</b>' }, wood: ['ash'] },
    ]);
  });

  it('takes any names for types and fields', async () => {
    await server.put('names', { a: '<r constructor="1" exists="2" nodes="3"><sum toString="4"/></r>' });
    const names = await putModel(
      server,
      'names',
      `type R @from(collection: "names", xpath: "/r") { constructor: Int exists: Int nodes: Int sum: RGroup groups: [IntFilter!] }
      type RGroup { toString: Int } type IntFilter { valueOf: Int }`,
    );
    const { rs } = await names.data(`{ rs(where: { exists: { eq: 2 } }, orderBy: { constructor: ASC }) {
      nodes { __proto__: constructor groups(first: 1) { valueOf } } sum { nodes sum { toString } } } }`);
    expect(JSON.stringify(rs)).toBe('{"nodes":[{"__proto__":1,"groups":[]}],"sum":{"nodes":3,"sum":{"toString":4}}}');
    const query = 'query ($w: RFilter, $o: [ROrder!]) { rs(where: $w, orderBy: $o) { totalCount } }';
    expect(await names.data(query, { w: { nodes: { eq: 3 } }, o: [{ nodes: 'ASC' }] })).toEqual({
      rs: { totalCount: 1 },
    });
  });

  it('serves the draft of a collection with no set-up', async () => {
    const { orders } = await clientAt(server, 'collections/orders').data('{ orders(last: 1) { nodes { number } } }');
    expect(orders.nodes).toEqual([{ number: 'A-3' }]);
  });
});

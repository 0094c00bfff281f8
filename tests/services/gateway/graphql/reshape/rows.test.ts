import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Oracle } from '../../../../support/oracles/libxml2.ts';
import { anyStore, onEachStore, useServer } from '../../../../support/server.ts';
import { columnsOf, download, rowParameters } from './support.ts';

const ROWS = `query ($collection: String!, $xpath: String!, $columns: [ColumnInput!]!, $first: Int, $after: String) {
  rows(collection: $collection, xpath: $xpath, columns: $columns, first: $first, after: $after) {
    totalCount nodes pageInfo { hasNextPage endCursor }
  }
}`;
const STAFF = `<staff unit="R&amp;D">
  <agent id="007"><name>James</name><name>Jim</name><pay>12.50</pay><note/></agent>
  <agent id="008"><name>Bill <i>the</i> Kid</name></agent>
</staff>`;

const linesOf = (text) => text.split('\n').slice(0, -1).map(JSON.parse);
const jsonLines = async (...args) => linesOf(await (await download(args[0], args[1], 'rows.jsonl', args[2])).text());

onEachStore('rows', (newStore) => {
  const server = useServer(newStore);
  const rows = async (collection, xpath, columns, paging) =>
    (await server.data(ROWS, { collection, xpath, columns: columnsOf(columns), ...paging })).rows;
  beforeAll(() => server.put('staff', { 'a.xml': STAFF }));

  it('gives strings for nodes, and other types only where the XPath has them', async () => {
    const columns = { id: '@id', name: 'name', note: 'note', pay: 'pay * 2', paid: 'boolean(pay)', unit: '../@unit' };
    const expected = [
      { id: '007', name: 'James', note: '', pay: 25, paid: true, unit: 'R&D' },
      { id: '008', name: 'Bill the Kid', note: null, pay: null, paid: false, unit: 'R&D' },
    ];
    expect((await rows('staff', '//agent', columns)).nodes).toEqual(expected);
    expect(await jsonLines(server, 'staff', rowParameters('//agent', columns))).toEqual(expected);
  });

  it('agrees with libxml2 on every axis', async () => {
    const paths = ['ancestor::*/@*', 'preceding::name', 'following::*', '/staff/@unit', './/text()', 'name | ../@unit'];
    const oracle = new Oracle(STAFF);
    const expected = oracle
      .evaluate('//*')
      .map((node) => paths.map((path) => (node.eval(`boolean(${path})`) ? node.eval(`string(${path})`) : null)));
    const { nodes } = await rows('staff', '//*', Object.fromEntries(paths.map((path) => [path, path])));
    expect(nodes.map(Object.values)).toEqual(expected);
    oracle.dispose();
  });

  it('reads every page from the same snapshot', async () => {
    await server.put('paged', { 'a.xml': '<a><n>1</n><n>2</n><n>3</n></a>' });
    const first = await rows('paged', '//n', { n: '.' }, { first: 2 });
    await server.put('paged', { 'a.xml': '<a/>' });
    const second = await rows('paged', '//n', { n: '.' }, { after: first.pageInfo.endCursor });
    expect([first.totalCount, first.pageInfo.hasNextPage, second.pageInfo.hasNextPage]).toEqual([3, true, false]);
    expect([...first.nodes, ...second.nodes]).toEqual([{ n: '1' }, { n: '2' }, { n: '3' }]);
  });

  it('takes any column name, and names the column at fault', async () => {
    const ask = (columns) => ({ collection: 'staff', xpath: '/*', columns });
    const { rows } = await server.data(ROWS, ask([{ name: '__proto__', xpath: '@unit' }]));
    expect(JSON.stringify(rows.nodes)).toBe('[{"__proto__":"R&D"}]');
    expect(await server.failure(ROWS, ask([{ name: 'pay', xpath: 'a[' }]))).toMatchObject({
      code: 'INVALID_XPATH',
      message: expect.stringContaining('the column pay'),
      column: 3,
    });
    for (const names of [[], [''], ['a', 'a']])
      expect((await server.failure(ROWS, ask(names.map((name) => ({ name, xpath: '.' }))))).code).toBe(
        'BAD_USER_INPUT',
      );
  });

  it('writes CSV that a spreadsheet opens as text in any script', async () => {
    const numbers = ['-2.5', '+1.5', '-.5', '-1.5e3', '+33', '-1E-3', '-5.', '-5%'];
    const values = [
      '한글',
      'a,"b"',
      'x&#10;y',
      '=1+1',
      '+33 1',
      '-2+3',
      '@SUM(A1)',
      ' =A1',
      '&#9;x',
      'a;=1',
      '-e3',
      ...numbers,
      '',
    ];
    await server.put('표/1', { 'a.xml': `<a>${values.map((value) => `<v>${value}</v>`).join('')}</a>` });
    const response = await download(server, '표/1', 'rows.csv', rowParameters('//v', { '@v': '.', n: '-1', z: 'z' }));
    const fields = [
      '한글',
      '"a,""b"""',
      '"x\ny"',
      "'=1+1",
      "'+33 1",
      "'-2+3",
      "'@SUM(A1)",
      "' =A1",
      `"'\tx"`,
      '"a;=1"',
    ];
    expect(Buffer.from(await response.arrayBuffer()).toString()).toBe(
      `\ufeff'@v,n,z\r\n${[...fields, "'-e3", ...numbers, '""'].map((field) => `${field},-1,\r\n`).join('')}`,
    );
    expect(response.headers.get('content-type')).toBe('text/csv; charset=utf-8');
    expect(response.headers.get('content-disposition')).toContain(encodeURIComponent('표_1-rows.csv'));
  });

  it('keeps the header of an empty result, and a row whose only cell is null', async () => {
    const csv = async (xpath) => (await download(server, 'staff', 'rows.csv', rowParameters(xpath, { z: 'z' }))).text();
    expect([await csv('//none'), await csv('/staff')]).toEqual(['z\r\n', 'z\r\n""\r\n']);
  });

  it('takes namespaces, variables and a URI', async () => {
    await server.put('spaced', {
      'a.xml': '<a xmlns="urn:x?a=b"><n>1</n><n>2</n></a>',
      'b.xml': '<a xmlns="urn:x?a=b"><n>3</n></a>',
    });
    const parameters = [
      ...rowParameters('//x:n[. > $least]', { two: ". = '2'" }),
      ['namespace', 'x=urn:x?a=b'],
      ['variables', '{"least": 1}'],
      ['uri', 'a.xml'],
    ];
    expect(await jsonLines(server, 'spaced', parameters)).toEqual([{ two: true }]);
  });

  it.each([
    ['none', 'xpath=/*&column=a=.', 404, 'NOT_FOUND'],
    ['staff', 'xpath=/*&column=a=.&uri=none', 404, 'NOT_FOUND'],
    ['staff', 'xpath=/*[&column=a=.', 400, 'INVALID_XPATH'],
    ['staff', 'xpath=count(/*)&column=a=.', 400, 'INVALID_XPATH'],
    ['staff', "xpath=/*&column=a=matches(.,'(')", 400, 'INVALID_XPATH'],
    ['staff', 'column=a=.', 400, 'BAD_USER_INPUT'],
    ['staff', 'xpath=/*', 400, 'BAD_USER_INPUT'],
    ['staff', 'xpath=/*&column=a', 400, 'BAD_USER_INPUT'],
    ['staff', 'xpath=/*&xpath=/&column=a=.', 400, 'BAD_USER_INPUT'],
    ['staff', 'xpath=/*&column=a=.&variables={', 400, 'BAD_USER_INPUT'],
  ])('refuses %s?%s before the first byte', async (collection, parameters, status, code) => {
    const response = await download(server, collection, 'rows.csv', parameters);
    expect([response.status, (await response.json()).errors[0].extensions.code]).toEqual([status, code]);
  });
});

describe('the size of a reply', () => {
  const server = useServer(anyStore, { maxReplyBytes: 100_000 });
  beforeAll(() => server.put('default', { a: `<a>${'x'.repeat(60_000)}</a>` }));
  const PARTS = {
    rows: 'rows(xpath: "/a", columns: [{ name: "a", xpath: "." }]) { nodes }',
    composition: 'compose(composition: { root: "r", parts: [{ xpath: "/a" }] }) { xml }',
    text: 'select(xpath: "/a") { nodes { text } }',
    value: 'select(xpath: "/a") { nodes { value(xpath: ".") } }',
  };

  it.each(Object.keys(PARTS))('is one limit that %s shares with the other fields of the request', async (name) => {
    await server.data(`{ ${PARTS[name]} }`);
    for (const other of Object.values(PARTS))
      expect((await server.failure(`{ a: ${PARTS[name]} b: ${other} }`)).message).toContain('--max-reply-bytes');
  });
});

describe('a long download', () => {
  const server = useServer(anyStore, { maxReplyBytes: 1 << 20, maxRequests: 2 });
  const DOCUMENTS = 60;
  const PER_DOCUMENT = 10_000;
  const name = (index) => `${index}`.padStart(2, '0');
  const tasks = () => server.database.engine.pool.taskCount;
  const wide = rowParameters('//n', { text: `concat(., '${'x'.repeat(400)}')` });

  // Two segments whose URIs interleave. A download selects its rows in windows, and these are too many for one.
  beforeAll(async () => {
    for (const parity of [0, 1]) {
      const indexes = Array.from({ length: DOCUMENTS / 2 }, (_, half) => 2 * half + parity);
      const documents = indexes.map((index) => {
        const declaration = index === DOCUMENTS - 1 ? ' xmlns:p="urn:p" p:last="yes" flags="?"' : '';
        return [name(index), `<d id="${name(index)}"${declaration}>${'<n>1</n>'.repeat(PER_DOCUMENT)}</d>`];
      });
      await server.put('long', Object.fromEntries(documents));
    }
    await server.delete('long', name(7));
  }, 60_000);
  const ids = Array.from({ length: DOCUMENTS }, (_, index) => name(index)).filter((id) => id !== name(7));

  it('keeps result order and the meaning of prefixes from window to window', async () => {
    const found = await jsonLines(
      server,
      'long',
      rowParameters('/d[not(@p:no)]/n[last()]', { id: '../@id', last: '../@p:last' }),
    );
    expect(found).toEqual(ids.map((id) => ({ id, last: id === ids.at(-1) ? 'yes' : null })));
  });

  it('counts positions through the whole collection', async () => {
    expect(await jsonLines(server, 'long', rowParameters('(//d)[2]/n[1]', { id: '../@id' }))).toEqual([{ id: '01' }]);
  });

  it('waits for a slow client, and stops when the client disconnects', async () => {
    const settle = async () => {
      for (let before = -1; before !== tasks(); await sleep(500)) before = tasks();
    };
    const client = new AbortController();
    const start = tasks();
    await download(server, 'long', 'rows.csv', wide, { signal: client.signal });
    await settle();
    const whileWaiting = tasks();
    // The whole file is 240 MB, in some 450 chunks.
    expect(whileWaiting - start).toBeLessThan(60);
    client.abort();
    await settle();
    expect(tasks() - whileWaiting).toBeLessThan(3);
  });

  it('counts as a request under way until its client disconnects', async () => {
    const client = new AbortController();
    const held = [];
    while (held.length < 2) held.push(await download(server, 'long', 'rows.csv', wide, { signal: client.signal }));
    expect(held.map(({ status }) => status)).toEqual([200, 200]);
    expect((await server.failure('{ __typename }')).message).toContain('--max-requests');
    expect((await download(server, 'long', 'tables.sql')).status).toBe(503);
    client.abort();
    await vi.waitFor(async () => {
      expect(await (await fetch(`${server.url}/metrics`)).text()).toContain('\nxylem_requests_in_flight 0\n');
    }, 20_000);
  });

  it('breaks the connection if an error occurs after the reply has begun', async () => {
    const response = await download(
      server,
      'long',
      'rows.csv',
      rowParameters('/d', { a: '.', b: '.', ok: "matches('', 'a', @flags)" }),
      // Under `Connection: close`, Node's fetch takes any end of the connection for the end of the body.
      { headers: {} },
    );
    expect(response.status).toBe(200);
    await expect(response.text()).rejects.toThrow('terminated');
  });

  it('applies --max-reply-bytes to a page of rows, but not to a download', async () => {
    const request = { collection: 'long', xpath: '/d', columns: columnsOf({ a: '.', b: '.' }) };
    expect((await server.failure(ROWS, request)).code).toBe('LIMIT_EXCEEDED');
    expect(await jsonLines(server, 'long', rowParameters('/d', { a: '.', b: '.' }))).toHaveLength(ids.length);
  });

  it('outlasts the time limit of a query, on the snapshot that it began with', async () => {
    const parameters = rowParameters('/d/n[position() <= 1000]', { text: `concat(../@id, '${'x'.repeat(400)}')` });
    const response = await download(server, 'long', 'rows.jsonl', parameters);
    await server.delete('long', ids.at(-1));
    const now = performance.now.bind(performance);
    const { queryTimeoutMs } = server.database.engine.settings;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + queryTimeoutMs);
    onTestFinished(() => clock.mockRestore());
    const found = linesOf(await response.text());
    expect([found.length, found.at(-1).text.slice(0, 2)]).toEqual([ids.length * 1000, ids.at(-1)]);
  });
});

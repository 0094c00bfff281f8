import { describe, expect, it, vi } from 'vitest';
import { codesOf, send } from '../../support/http.ts';
import { anyStore, onEachStore, useServer } from '../../support/server.ts';

const server = useServer(anyStore, { workers: 1 });

it('answers small queries before a large upload that came first has been parsed', async () => {
  await server.put('c', { small: '<a>tea</a>' });
  const ask = () => server.string('c', '/a', 'uri: "small"');
  await ask();

  const order = [];
  const { pool } = server.database.engine;
  const run = pool.run.bind(pool);
  const parsing = new Promise((resolve) => {
    vi.spyOn(pool, 'run').mockImplementation((name, ...rest) => {
      if (name !== 'parse') return run(name, ...rest);
      resolve();
      return run(name, ...rest).finally(() => order.push('parsed'));
    });
  });
  const upload = send(
    server,
    'PUT',
    '/collections/c/documents/large',
    {},
    `<a>${'<b c="1">x</b>'.repeat(1_500_000)}</a>`,
  );
  await parsing;
  for (let count = 0; count < 3; count++) order.push(await ask());
  order.push((await upload).status);
  expect(order).toEqual(['tea', 'tea', 'tea', 'parsed', 201]);
  vi.restoreAllMocks();
});

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const LIST = `<r>${times(10_000, (index) => `<e v="${index}"/>`).join('')}</r>`;
/** This XPath visits every combination of three nodes, which would take days. */
const ENDLESS =
  '//e[count(../e[count(preceding::e[@v = position()]) = position()] | .) = count(following::e[position() = @v])]';

onEachStore('beside heavy requests', (newStore) => {
  const server = useServer(newStore, { workers: 2, queryTimeoutMs: 600_000 });
  const slow = (alias) => `a${alias}: select(collection: "list", xpath: "${ENDLESS}") { totalCount }`;

  it.each([
    ['one with four slow aliases', [`{ ${times(4, slow).join(' ')} }`]],
    ['eight slow ones', times(8, () => `{ ${slow(0)} }`)],
  ])('small reads, uploads and edits are served: %s', async (_, queries) => {
    await server.put('list', { list: LIST });
    const leaving = new AbortController();
    let ended = 0;
    const { pool } = server.database.engine;
    const before = pool.taskCount;
    const heavy = queries.map((query) => server.request(query, {}, { signal: leaving.signal }).finally(() => ended++));
    await vi.waitFor(() => expect(pool.taskCount - before).toBeGreaterThanOrEqual(4), 20_000);

    await server.put('list', { small: '<a>tea</a>' });
    await server.data(
      'mutation { editDocument(collection: "list", uri: "small", edits: [{ setValue: { target: { xpath: "/a" }, value: "milk" } }]) { applied } }',
    );
    expect(await server.string('list', '/a')).toBe('milk');
    expect(ended).toBe(0);
    leaving.abort();
    await Promise.allSettled(heavy);
    await vi.waitFor(() => expect(pool.queued.queries).toBe(0), 20_000);
  });
});

onEachStore('an edit with a slow XPath', (newStore) => {
  const server = useServer(newStore, { workers: 2, queryTimeoutMs: 600_000 });
  const EDIT = `mutation ($xpath: String!) { editDocument(collection: "c", uri: "list", edits: [
    { setAttribute: { target: { xpath: "/r" }, name: "n", value: "1" } }, { delete: { xpath: $xpath } }]) { document { version } } }`;
  const started = async () => {
    const run = vi.spyOn(server.database.engine.pool, 'run');
    await vi.waitFor(() => expect(run.mock.calls.map(([name]) => name)).toContain('commit'), 20_000);
    return run;
  };

  it("does not hold up its collection's other writes", async () => {
    await server.put('c', { list: LIST });
    const leaving = new AbortController();
    const [spied, endless] = [started(), server.request(EDIT, { xpath: ENDLESS }, { signal: leaving.signal })];
    (await spied).mockRestore();
    expect(await server.put('c', { other: '<a/>' })).toEqual([{ uri: 'other', version: 1 }]);
    leaving.abort();
    await Promise.allSettled([endless]);
  });

  it('changes the right nodes, even if its document changes while they are being found', async () => {
    await server.put('c', { list: LIST });
    const xpath = '//e[position() < 3000][count(preceding::e[@v = position() - 1]) < 2][@v != 2]';
    const [spied, edit] = [started(), server.data(EDIT, { xpath })];
    const run = await spied;
    await server.put('c', { other: '<a/>' });
    await vi.waitFor(() => expect(run.mock.calls.map(([name]) => name)).toContain('findTargets'), 20_000);
    await server.put('c', { list: '<r><x/><e v="0"/><e v="1"/><e v="2"/></r>' });
    await edit;
    run.mockRestore();
    expect((await server.document('c', 'list', 'xml')).xml).toBe('<r n="1"><x/><e v="2"/></r>');
  });
});

describe('a large reply', () => {
  const nested = (first, fields) =>
    `{ select(collection: "list", xpath: "//e", first: 10000) { nodes { select(xpath: "../e", first: ${first}) { nodes { ${fields} } } } } }`;

  it.each([
    ['--max-reply-bytes', nested(10_000, 'name')],
    ['--max-query-cost', nested(100, times(50, (index) => `n${index}: name`).join(' '))],
  ])('that is past %s is refused before the main thread has any of it', async (flag, query) => {
    await server.put('list', { list: LIST });
    const { pool } = server.database.engine;
    const run = pool.run.bind(pool);
    const delivered = [];
    const spy = vi.spyOn(pool, 'run').mockImplementation(async (name, ...rest) => {
      const output = await run(name, ...rest);
      if (name === 'readFields') delivered.push(output.bytes);
      return output;
    });
    const reply = await server.request(query);
    spy.mockRestore();
    expect([codesOf(reply), delivered]).toEqual([['LIMIT_EXCEEDED'], []]);
    expect(reply.errors[0].message).toContain(flag);
  });

  it('reports a limit a bounded number of times, however many fields it fails', async () => {
    await server.put('list', { list: LIST });
    const query = `{ select(collection: "list", xpath: "//e", first: 10000) { nodes { value(xpath: "string-join(//@v)") } } }`;
    const { data, errors } = await server.request(query);
    expect([data.select.nodes.length, errors.length, new Set(codesOf({ errors }))]).toEqual([
      10_000,
      100,
      new Set(['LIMIT_EXCEEDED']),
    ]);
    expect(errors[0].path).toEqual(['select', 'nodes', expect.any(Number), 'value']);
  });

  it('comes whole and in order', async () => {
    await server.put('list', { list: LIST });
    const { data } = await server.request(nested(8, 'v: attribute(name: "v")'));
    const pages = data.select.nodes.map(({ select }) => select.nodes.map(({ v }) => v).join());
    expect([pages.length, new Set(pages)]).toEqual([10_000, new Set(['0,1,2,3,4,5,6,7'])]);
  });

  it('keeps a long text intact', async () => {
    const text = '"𠮷\\\n'.repeat(1_200_000);
    await server.put('long', { a: `<a>${text}</a>` });
    expect((await server.texts('long', '/a'))[0] === text).toBe(true);
  });
});

import { expect, it } from 'vitest';
import { CORPUS, corpusFiles, readCorpus } from '../../../../support/corpus.ts';
import { Oracle } from '../../../../support/oracles/libxml2.ts';
import { anyStore, onEachStore, useServer } from '../../../../support/server.ts';
import { columnsOf, examplesIn } from './support.ts';

const PUT = `mutation ($mappings: [ViewMappingInput!]!) {
  putView(name: "v", fields: [{ name: "id" }, { name: "n", type: NUMBER }], mappings: $mappings) { name } }`;
const ROWS = `query ($where: [ViewFilter!], $after: String) { view(name: "v") {
  rows(where: $where, first: 2, after: $after) { totalCount nodes { values node { path } } pageInfo { endCursor } plan { operator } } } }`;
const mappings = [
  { collection: 'one', xpath: '//i', columns: columnsOf({ id: 'id | @id', n: '@n' }) },
  { collection: 'two', xpath: '/t/@k/..', columns: columnsOf({ id: '@k' }) },
];

onEachStore('views', (newStore) => {
  const server = useServer(newStore);
  const rows = async (variables) => (await server.data(ROWS, variables)).view.rows;

  it('filters through the value index, survives a restart, and reads every page from the same snapshots', async () => {
    const items = Array.from({ length: 3000 }, (_, n) => `<i n="${n}"><id>k${n}</id><id>k7</id></i>`);
    await server.put('one', { a: `<l>${items.join('')}</l>` });
    await server.put('two', { a: '<t k="k7"/>' });
    await server.data(PUT, { mappings });
    await server.restart();
    const found = await rows({ where: [{ field: 'id', equals: 'k7' }] });
    expect(found.nodes).toEqual([
      { values: { id: 'k7', n: 7 }, node: { path: '/l/i[8]' } },
      { values: { id: 'k7', n: null }, node: { path: '/t' } },
    ]);
    expect(JSON.stringify(found.plan)).toContain('value index');
    expect((await rows({ where: [{ field: 'n', atLeast: 9, lessThan: '100' }] })).totalCount).toBe(91);
    const { pageInfo } = await rows({});
    await server.delete('one', 'a');
    const next = await rows({ after: pageInfo.endCursor });
    expect([next.totalCount, next.nodes.map(({ values }) => values.n)]).toEqual([3001, [2, 3]]);
  });

  it("keeps numbers exact, and warns of values that are not of their field's type", async () => {
    const cells = [
      ['9007199254740993', 'TRUE', '2026-02-30'],
      ['9007199254740992', 'False', '2026-02-28'],
      ['+09007199254740993.50', 'yes', ''],
      ['1.50', '1', '28.2.2026'],
      ['-1e999', '0', ''],
    ];
    await server.put('typed', { a: `<l>${cells.map(([n, b, d]) => `<i n="${n}" b="${b}" d="${d}"/>`).join('')}</l>` });
    await server.data(
      `mutation ($columns: [ColumnInput!]!) { putView(name: "typed", mappings: [{ collection: "typed", xpath: "//i", columns: $columns }],
        fields: [{ name: "n", type: NUMBER }, { name: "b", type: BOOLEAN }, { name: "d", type: DATE_TIME }]) { name } }`,
      { columns: columnsOf({ n: '@n', b: '@b', d: '@d' }) },
    );
    const query = `query ($where: [ViewFilter!]) { view(name: "typed") {
      rows(where: $where, orderBy: [{ field: "n" }]) { nodes { values } warnings } } }`;
    const { nodes, warnings } = (await server.data(query)).view.rows;
    expect(nodes.map(({ values }) => [values.n, values.b])).toEqual([
      ['-0.1e1000', false],
      [1.5, true],
      [9007199254740992, false],
      ['9007199254740993', true],
      ['9007199254740993.5', null],
    ]);
    expect(warnings).toEqual([
      'd is null in 2 rows, whose values are not a DATE_TIME: "28.2.2026" in a at /l/i[4]; "2026-02-30" in a at /l/i[1]',
      'b is null in 1 row, whose value is not a BOOLEAN: "yes" in a at /l/i[3]',
    ]);
    const matching = async (filter) =>
      (await server.data(query, { where: [{ field: 'n', ...filter }] })).view.rows.nodes.map(({ values }) => values.n);
    expect(await matching({ in: ['9007199254740993.0', 1.5] })).toEqual([1.5, '9007199254740993']);
    expect(await matching({ greaterThan: '9007199254740993', lessThan: 1e18 })).toEqual(['9007199254740993.5']);
    const rounded = await server.failure(query, { where: [{ field: 'n', equals: 2 ** 53 }] });
    expect(rounded.message).toContain('give it as a string');
  });

  it('refuses invalid filters and XPaths, and deletes a view', async () => {
    for (const filter of [{ field: 'z', equals: 1 }, { field: 'n', equals: 'x' }, { field: 'n' }])
      expect((await server.failure(ROWS, { where: [filter] })).code).toBe('BAD_USER_INPUT');
    for (const xpath of ['//p:i', '//[', '1'])
      expect((await server.failure(PUT, { mappings: [{ ...mappings[0], xpath }] })).code).toBe('INVALID_XPATH');
    expect(await server.data('mutation { a: deleteView(name: "v") b: deleteView(name: "v") }')).toEqual({
      a: true,
      b: false,
    });
  });
});

const server = useServer(anyStore);

it.skipIf(!CORPUS)("reads real RSS 1.0, RSS 2.0 and Atom through the manual's view", async () => {
  const files = corpusFiles('real/feeds');
  await server.put('feeds', Object.fromEntries(files.map((file) => [file, readCorpus(file)])));
  await server.data(examplesIn('graphql').find((example) => example.includes('putView')));
  const expected = files.flatMap((file) => {
    const oracle = new Oracle(readCorpus(file));
    const rows = oracle.evaluate("//*[local-name() = 'item' or local-name() = 'entry']").map((item) => ({
      title: item.eval("string(*[local-name() = 'title'])"),
      link: expect.stringMatching(/^http/),
      date: new Date(
        item.eval("string(*[contains(' pubDate date updated ', concat(' ', local-name(), ' '))])"),
      ).toISOString(),
    }));
    oracle.dispose();
    return rows;
  });
  const { nodes } = (await server.data('{ view(name: "news") { rows { nodes { values } } } }')).view.rows;
  expect(nodes).toHaveLength(expected.length);
  expect(nodes.map(({ values }) => values)).toEqual(expect.arrayContaining(expected));
});

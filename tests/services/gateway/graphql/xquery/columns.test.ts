// Columns in a real server: across workers, edits, deletions and a small cache.

import { expect, it, onTestFinished } from 'vitest';
import { onEachStore, TestServer } from '../../../../support/server.ts';

const XQUERY = `query ($query: String!) { xquery(query: $query, collection: "c") {
  serialized plan { step operator entriesRead segmentsSkipped } } }`;
const SEGMENTS = 6;
const EACH = 400;

onEachStore('columns', (newStore) => {
  /** The days rise from one segment to the next. */
  async function loaded(settings) {
    const server = await new TestServer().start({ ...newStore(), workers: 2, ...settings });
    onTestFinished(() => server.close());
    for (let segment = 0; segment < SEGMENTS; segment++) {
      const numbers = Array.from({ length: EACH }, (_, index) => segment * EACH + index);
      await server.put(
        'c',
        Object.fromEntries(numbers.map((n) => [`${10_000 + n}`, `<o day="${n}"><sum>${n % 7}.1</sum></o>`])),
      );
    }
    const ask = async (query) => (await server.data(XQUERY, { query })).xquery;
    return { server, ask };
  }

  const NEWEST = '(for $o in /o order by xs:integer($o/@day) descending return string($o/@day))[position() <= 3]';
  const TOTAL = 'sum(/o/xs:decimal(sum))';

  it.each([undefined, 1 << 20])('are never stale, with a cache of %s bytes', async (cacheBytes) => {
    const { server, ask } = await loaded({ cacheBytes });
    const answers = async () => [(await ask(NEWEST)).serialized, (await ask(TOTAL)).serialized];
    expect(await answers()).toEqual(['2399 2398 2397', '7437']);
    await server.delete('c', '12399');
    await server.data(`mutation { editDocument(collection: "c", uri: "10000", edits: [
      { setValue: { target: { xpath: "/o/@day" }, value: "5000" } }, { setValue: { target: { xpath: "//sum" }, value: "0.125" } }]) { document { version } } }`);
    expect(await answers()).toEqual(['5000 2398 2397', '7431.925']);
  });

  it('rule out segments by their least and greatest values', async () => {
    const { ask } = await loaded();
    const stepOf = async (query, operator) => (await ask(query)).plan.find((step) => step.operator.includes(operator));
    expect(await stepOf(NEWEST, 'top k')).toMatchObject({ segmentsSkipped: SEGMENTS - 1, entriesRead: EACH });
    // Each worker waits to be asked twice before it builds a column for a filter.
    for (let turn = 0; turn < 4; turn++) await ask('count(/o[@day < 10])');
    expect(await stepOf('count(/o[@day < 20])', 'column')).toMatchObject({
      segmentsSkipped: SEGMENTS - 1,
      entriesRead: EACH,
    });
  });

  it('give the same when idle workers take some of the segments', async () => {
    const { server, ask } = await loaded();
    const slow = (test) => `declare variable $least := 2.5;
      declare function local:slow($n) { if (sum((1 to 300) ! (. * $n)) >= 0) then xs:decimal($n) else 0.5 }; ${test}`;
    await expect
      .poll(
        async () =>
          (await ask(slow('count(/o[exists(local:slow(sum)[. > $least])])'))).plan.some(({ operator }) =>
            operator.includes('parallel'),
          ),
        { timeout: 60_000 },
      )
      .toBe(true);
    expect((await ask(slow('count(/o[exists(local:slow(sum)[. > $least])])'))).serialized).toBe('1371');
    expect((await ask(slow('sum(/o/local:slow(sum))'))).serialized).toBe('7437');
    const failing = slow('count(/o[exists(local:slow(sum)) and 1 idiv (2399 - @day) > 0])');
    expect(await server.failure(XQUERY, { query: failing })).toMatchObject({ errorCode: 'FOAR0001' });
  });

  it('filter and sort a view, around the values that it cannot read', async () => {
    const { server } = await loaded();
    await server.put('c', {
      odd: '<o day="soon"><sum>6.1</sum></o>',
      huge: '<o day="9007199254740993"><sum>6.1</sum></o>',
    });
    await server.data(`mutation { putView(name: "v", fields: [{ name: "day", type: NUMBER }, { name: "sum", type: NUMBER }],
      mappings: [{ collection: "c", xpath: "/o", columns: [{ name: "day", xpath: "@day" }, { name: "sum", xpath: "sum" }] }]) { name } }`);
    const { rows } = (
      await server.data(`{ view(name: "v") { rows(where: [{ field: "sum", greaterThan: 6 }], orderBy: [{ field: "day", descending: true }], first: 3) {
      totalCount warnings nodes { values } plan { step operator } } } }`)
    ).view;
    expect([rows.totalCount, rows.nodes.map(({ values }) => values.day)]).toEqual([
      344,
      ['9007199254740993', 2393, 2386],
    ]);
    expect(rows.warnings).toEqual([expect.stringContaining('day is null in 1 row')]);
    expect(rows.plan.slice(-2)).toEqual([
      { step: 'where sum', operator: 'column' },
      { step: 'order by day', operator: expect.stringContaining('top k') },
    ]);
  });
});

import { beforeAll, expect, it } from 'vitest';
import { onEachStore, useServer } from '../../../support/server.ts';

const FEED = `<feed xmlns="urn:atom">
  <entry from="2024-03-01" to="2024-02-01"><title>Tea</title></entry>
  <entry from="2025-06-01" to="2025-07-01"><title>Milk</title></entry>
</feed>`;

onEachStore('hints', (newStore) => {
  const server = useServer(newStore);
  beforeAll(() => server.put('default', { feed: FEED }));
  const evaluate = async (xpath, variables) =>
    (
      await server.data(
        'query ($xpath: String!, $variables: JSON) { evaluate(xpath: $xpath, variables: $variables) { string hints } }',
        {
          xpath,
          variables,
        },
      )
    ).evaluate;

  it.each([
    ['count(//entry)', 'entry is in the namespace urn:atom', '2'],
    ['concat(name(/*), string(/feed/entry/title))', 'title is in the namespace urn:atom', 'feedTea'],
    ['count(//*:entri)', 'The documents have entry, not entri', '2'],
    ["count(//*[@from > '2025-01-01'])", 'A date such as', '1'],
    ['count(//*[@from < @to])', 'A date such as 2024-03-01 is none', '1'],
    ['count(//*[@from >= 2024])', '>= compares numbers', '2'],
    ['count(//*[$day <= @from])', '<= compares numbers', '1'],
    ['string(//*:entry[$n])', '$n is a string and not a position', 'Milk'],
  ])('repair %s', async (xpath, reason, repaired) => {
    const variables = { n: '2', day: '2025-06-01' };
    const { hints } = await evaluate(xpath, variables);
    expect(hints).toEqual([expect.stringContaining(reason)]);
    expect(await evaluate(hints[0].split('Try: ')[1], variables)).toEqual({ string: repaired, hints: [] });
  });

  it('name what there is, where a name is like none', async () => {
    expect((await server.select('default', '//nothing', 'hints')).hints).toEqual([
      'No element is named nothing. The documents have: entry, feed, title.',
    ]);
  });

  it('warn of a string as a position though there are results', async () => {
    const found = await server.select('default', '//*:entry[$n]', 'totalCount hints', 'variables: { n: "1" }');
    expect(found).toEqual({ totalCount: 2, hints: [expect.stringContaining('[number($n)]')] });
  });

  it('reach rows, their columns, and the units of a search', async () => {
    const columns = '[{ name: "t", xpath: "title" }, { name: "f", xpath: "@from" }]';
    const found = await server.data(`{
      none: rows(xpath: "//entry", columns: ${columns}) { hints }
      some: rows(xpath: "//*:entry", columns: ${columns}) { hints }
      search(text: "tea", within: "//entry") { hints }
      absent: search(text: "coffee", within: "//*:entry") { hints }
    }`);
    const entry = ['entry is in the namespace urn:atom. Try: //*:entry'];
    expect(found).toEqual({
      none: { hints: entry },
      some: { hints: ['The column t: title is in the namespace urn:atom. Try: *:title'] },
      search: { hints: entry },
      absent: { hints: [] },
    });
  });

  it('are not needed on a node that is fetched by its id, which can bind namespaces', async () => {
    const [{ id }] = (await server.select('default', '/*', 'nodes { id }')).nodes;
    const query = `query ($id: ID!, $atom: [NamespaceInput!]) {
      outer: node(id: $id, namespaces: $atom, variables: { n: 1 }) { value(xpath: "a:entry[$n]") own: value(xpath: "a:entry[$n]", variables: { n: 2 }) }
      inner: node(id: $id) { select(xpath: "a:entry", namespaces: $atom) { nodes { value(xpath: "a:title") } } }
    }`;
    expect(await server.data(query, { id, atom: [{ prefix: 'a', uri: 'urn:atom' }] })).toEqual({
      outer: { value: 'Tea', own: 'Milk' },
      inner: { select: { nodes: [{ value: 'Tea' }, { value: 'Milk' }] } },
    });
  });
});
